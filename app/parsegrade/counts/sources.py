"""Opening counts wherever they are kept."""

from typing import TYPE_CHECKING

from parsegrade.counts.index import MappedIndex
from parsegrade.errors import ParsegradeError

if TYPE_CHECKING:
    from parsegrade.counts.postgres import PostgresCounts


def open_counts(location: str) -> "MappedIndex | PostgresCounts":
    """The counts at an index's path, or at a `postgresql://` URL, fit to grade with."""
    counts = open_any_counts(location)
    if not counts.total:
        raise ParsegradeError(
            "index-incomplete",
            "the count index has no single words, which grading needs; import the unigrams too",
        )
    return counts


def open_any_counts(location: str) -> "MappedIndex | PostgresCounts":
    if location.startswith(("postgresql://", "postgres://", "postgresql+")):
        from parsegrade.counts.postgres import PostgresCounts  # psycopg is slow to import.

        return PostgresCounts(location)
    if "://" in location:  # Not echoed, as it may hold a password.
        raise ParsegradeError("bad-counts-url", "counts must be at a path or a postgresql:// URL")
    return MappedIndex(location)
