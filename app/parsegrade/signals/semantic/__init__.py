"""Semantic filters over relational conjunctions (Yates, Schoenmackers & Etzioni 2006)."""
