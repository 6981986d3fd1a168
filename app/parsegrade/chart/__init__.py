"""A best-first chart parser that a skeleton guides (Swift et al. 2004)."""
