"""Dependency schemes: which one a tree is in, and the way to UD v2 and back."""
