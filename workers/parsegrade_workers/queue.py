"""What the API needs of a queue."""

from typing import Protocol


class Queue(Protocol):
    """Wakes workers, and no more: a wake-up names no batch, so it may be lost or repeated."""

    def wake(self, batches: int) -> None:
        """Tell the workers of so many new batches. Never blocks and never fails."""

    def is_up(self) -> bool:
        """Whether wake-ups can be sent. May block for a few seconds."""
