"""Trees of both kinds, and what can be computed from a tree alone."""
