"""Grades syntactic parses without a gold tree."""
