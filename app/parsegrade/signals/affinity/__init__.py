"""Affinity and paraphrase counts for head-argument pairs (Bansal & Klein 2011)."""
