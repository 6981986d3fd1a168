"""A pretrained transformer with our adapters: fetching it, quantising it and running it."""
