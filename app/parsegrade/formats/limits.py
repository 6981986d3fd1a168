"""How much input the readers take."""

from dataclasses import dataclass

MOST_BYTES = 32 * 2**20
MOST_SENTENCES = 50_000
MOST_CANDIDATES = 100
MOST_QUERIES = 1_000
MOST_META_BYTES = 16 * 2**10
MOST_META_LEVELS = 20


@dataclass(frozen=True)
class Limits:
    """The service's defaults. None is no bound.

    Passing one of the first three refuses the whole input; passing one of the last two makes only
    that tree invalid. `max_bytes` holds both before and after decompression.
    """

    max_bytes: int | None = MOST_BYTES
    max_sentences: int | None = MOST_SENTENCES
    max_candidates: int | None = MOST_CANDIDATES
    max_words: int = 400
    max_depth: int = 500

    @property
    def max_nodes(self) -> int:
        """Of one tree, with its traces or empty nodes: several times what a real one has."""
        return 10 * self.max_words + self.max_depth

    @property
    def max_lines(self) -> int | None:
        """Each line costs time, and no real format averages under eight bytes a line."""
        return None if self.max_bytes is None else 1000 + self.max_bytes // 8

    @property
    def max_parses(self) -> int | None:
        """In all. Each costs memory, and real ones average well over 64 bytes."""
        return None if self.max_bytes is None else 1000 + self.max_bytes // 64


SERVICE = Limits()

LOCAL = Limits(max_bytes=None, max_sentences=None, max_candidates=None)
"""For the user's own files, which stream."""

TRUSTED = Limits(None, None, None, max_words=100_000, max_depth=100_000)
"""For gold trees, and for parses that have passed other limits already."""
