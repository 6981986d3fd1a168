"""With this folder on PYTHONPATH, Celery spawns its processes, as it does on macOS."""

import sys

if sys.orig_argv[-1] == "worker":
    import billiard

    billiard.set_start_method("spawn")
