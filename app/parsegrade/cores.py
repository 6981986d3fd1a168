"""How many cores this process may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def all_cores(root: Path = Path("/")) -> int:
    """Within its affinity and its control groups' quotas: a container sees all the host's cores."""
    seen = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([seen, *filter(None, map(_quota, _control_groups(root)))])


def _control_groups(root: Path) -> Iterator[Path]:
    """The folders of this process's groups, and of those above them, whose quotas also hold."""
    with suppress(OSError, ValueError):  # not Linux
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                mount = root / "sys/fs/cgroup" / ("cpu" if controllers else "")
                group = Path(name.lstrip("/"))
                yield from (mount / each for each in (group, *group.parents))


def _quota(group: Path) -> int | None:
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # versions 2 and 1
        with suppress(OSError, ValueError):
            text = " ".join((group / name).read_text() for name in names)
            allowed, period = map(int, text.split())
            return math.ceil(allowed / period) if allowed > 0 else None
    return None
