"""Corpus counts: looking them up, and building an index of them."""
