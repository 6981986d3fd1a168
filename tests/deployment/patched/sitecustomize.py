"""Two changes to the processes that have this folder on PYTHONPATH."""

import sys

# Celery spawns its processes, as it does on macOS.
if sys.orig_argv[-1] == "worker":
    import billiard

    billiard.set_start_method("spawn")

# A request that waits is answered only if a worker's announcement arrives.
if "serve" in sys.orig_argv:
    from parsegrade.api import waiting

    waiting._POLL_SECONDS = 3600
