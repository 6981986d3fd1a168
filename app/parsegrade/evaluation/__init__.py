"""The papers' measures, against gold trees."""
