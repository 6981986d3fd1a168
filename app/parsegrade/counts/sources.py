"""Opening counts wherever they are kept."""

from typing import TYPE_CHECKING

from parsegrade.counts.index import MappedIndex

if TYPE_CHECKING:
    from parsegrade.counts.postgres import PostgresCounts


def open_counts(location: str) -> "MappedIndex | PostgresCounts":
    """The counts at an index's path, or at a `postgresql://` URL."""
    if location.startswith(("postgresql://", "postgres://", "postgresql+")):
        from parsegrade.counts.postgres import PostgresCounts  # psycopg is slow to import.

        return PostgresCounts(location)
    return MappedIndex(location)
