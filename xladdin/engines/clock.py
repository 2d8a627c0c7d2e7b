"""The time limit and the progress reports of one valuation."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from xladdin.progress import Listener, Progress

PULSE = 0.25


class Clock:
    def __init__(self, limit: float | None, listener: Listener | None) -> None:
        self._started = perf_counter()
        self._listener = listener
        self._reported = 0.0
        self.watched = listener is not None
        self.limit = float("inf") if limit is None else limit
        self.deadline = self.limit
        """When the work in hand must stop, which may be early to leave time for the next step."""
        self.ran_out = False
        """Whether the limit cut any work short."""
        self.stage = ""
        self._work: float | None = None
        self.done = 0.0
        self.rounds = 0
        self.value: float | None = None
        self.scale = 1.0
        """What one unit of `value` is in the user's money."""

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._started

    @property
    def left(self) -> float:
        return self.deadline - self.elapsed

    def expired(self) -> bool:
        """Asked before more work: if there is no time for it, that is remembered."""
        expired = self.left <= 0
        self.ran_out |= expired
        return expired

    def allow(self, share: float) -> None:
        """Gives the next step this share of the time that remains."""
        self.deadline = share * self.limit + (1 - share) * self.elapsed

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For work without which there would be no result at all."""
        deadline, self.deadline = self.deadline, float("inf")
        try:
            yield
        finally:
            self.deadline = deadline

    def begin(self, stage: str, work: float | None = None) -> None:
        """With its `work`, in any unit, the stage reports `done` as a share of that."""
        self.stage, self._work, self.done = stage, work, 0.0
        self.report()

    def report(self) -> None:
        """Tells the listener, which may cancel the valuation by raising."""
        if self._listener:
            self._reported = self.elapsed
            value = self.value and self.value * self.scale
            share = min(self.done / self._work, 1.0) if self._work else None
            self._listener(Progress(self.stage, self.rounds, value, self._reported, share))

    def pulse(self) -> None:
        """Reports if it has not done so lately."""
        if self.elapsed > self._reported + PULSE:
            self.report()
