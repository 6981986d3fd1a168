"""Assessments as text, one format a file."""
