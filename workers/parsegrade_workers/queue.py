"""What the API needs of a queue."""

from collections.abc import Callable
from typing import Protocol


class Queue(Protocol):
    """Carries wake-ups to the workers, and announcements back. Either may be lost or repeated."""

    def wake(self, batches: int) -> None:
        """Tell the workers of so many new batches. Never blocks and never fails."""

    def listen(self, announce: Callable[[str], None]) -> None:
        """From now on, call `announce` from any thread with the job id of each stored batch."""

    def is_up(self) -> bool:
        """Whether wake-ups can be sent. May block for a few seconds."""
