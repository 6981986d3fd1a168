"""Rule n-grams against a grammar (Dickinson & Smith 2011)."""
