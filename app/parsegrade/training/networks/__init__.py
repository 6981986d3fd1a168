"""The critic and the members. Only this package imports torch."""
