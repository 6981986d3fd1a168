"""Bytes to sentences and back, one format a file."""
