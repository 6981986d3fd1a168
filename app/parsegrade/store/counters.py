"""Counters summed over every process of a deployment, on whichever machine."""

import json
import math
from collections import defaultdict
from typing import TypeAlias

from sqlalchemy import Connection, Executable, func, select, text

from parsegrade.store.database import built_once, upsert
from parsegrade.store.tables import counters

BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1800, math.inf)
"""The upper bounds of every histogram, in seconds."""

Series: TypeAlias = list[tuple[dict[str, str], float]]

# A shard is taken for the whole transaction, so no writer waits for another, even a frozen one.
_FREE_SHARD = text(
    "SELECT shard FROM generate_series(0, 999) AS shard "
    "WHERE pg_try_advisory_xact_lock(hashtext('parsegrade counters'), shard) LIMIT 1"
)


class Tally:
    """Increments that are not yet in the database."""

    def __init__(self) -> None:
        self._amounts: dict[tuple[str, str], float] = defaultdict(float)

    def __bool__(self) -> bool:
        return bool(self._amounts)

    def add(self, name: str, amount: float = 1, /, **labels: str) -> None:
        self._amounts[name, json.dumps(labels, sort_keys=True)] += amount

    def observe(self, name: str, seconds: float, /, **labels: str) -> None:
        """Add to a histogram. Only the first bucket that fits is counted; readers accumulate."""
        bound = next(bound for bound in BUCKETS if seconds <= bound)
        self.add(f"{name}_bucket", le=str(bound), **labels)
        self.add(f"{name}_sum", seconds, **labels)

    def absorb(self, other: "Tally") -> None:
        for key, amount in other._amounts.items():
            self._amounts[key] += amount

    def clear(self) -> None:
        self._amounts.clear()

    def store(self, connection: Connection) -> None:
        shard = connection.scalar(_FREE_SHARD) if connection.dialect.name == "postgresql" else 0
        rows = [
            {"name": name, "labels": labels, "shard": shard, "value": amount}
            for (name, labels), amount in self._amounts.items()
        ]
        connection.execute(_increment(connection), rows)


@built_once
def _increment(connection: Connection) -> Executable:
    statement = upsert(connection, counters)
    increment = {"value": counters.c.value + statement.excluded.value}
    keys = ["name", "labels", "shard"]
    return statement.on_conflict_do_update(index_elements=keys, set_=increment)


def read_counters(connection: Connection) -> dict[str, Series]:
    keys = (counters.c.name, counters.c.labels)
    query = select(*keys, func.sum(counters.c.value)).group_by(*keys).order_by(*keys)
    totals: dict[str, Series] = defaultdict(list)
    for name, labels, value in connection.execute(query):
        totals[name].append((json.loads(labels), value))
    return totals
