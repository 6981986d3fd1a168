"""The critic and the members. Only this package imports torch."""

import os

# Batches come in more shapes than oneDNN keeps compiled kernels for.
os.environ.setdefault("ONEDNN_PRIMITIVE_CACHE_CAPACITY", "32768")
os.environ.setdefault("LRU_CACHE_CAPACITY", "32768")
