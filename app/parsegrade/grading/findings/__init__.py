"""Each likely mistake as one finding: what is wrong, why, and what would be better."""
