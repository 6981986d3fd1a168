"""Settings for a process that does nothing but grade or train. A library must not make them."""

import ctypes
import gc
import sys
from contextlib import suppress

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
_LARGEST_BLOCK = 2**25


def keep_freed_memory(most: int = 2**31 - 1) -> None:
    """glibc hands large blocks back to the kernel, and each batch would fault them in again."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            libc = ctypes.CDLL("libc.so.6")
            libc.mallopt(_TRIM_THRESHOLD, most)
            libc.mallopt(_MMAP_THRESHOLD, _LARGEST_BLOCK)


def settle() -> None:
    """Call once the models are loaded."""
    gc.freeze()  # Otherwise every full collection walks through them again.
    gc.set_threshold(100_000)  # Results are many small objects, which die by their counts.
    keep_freed_memory(2**27)
