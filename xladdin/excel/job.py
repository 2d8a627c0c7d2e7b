"""Work on a thread of its own, so that Excel stays responsive and can cancel it."""

import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import Generic, TypeVar

from xladdin.errors import CancelledError
from xladdin.progress import Listener, Progress

T = TypeVar("T")


class Job(Generic[T]):
    def __init__(self, work: Callable[[Listener], T], *, cancelled: bool = False) -> None:
        self._started = time.monotonic()
        self._latest: Progress | None = None
        self._cancelled = cancelled
        self._outcome: Future[T] = Future()
        Thread(target=self._run, args=(work,), daemon=True).start()

    def wait(self, seconds: float) -> bool:
        """True once the work has ended, well or badly."""
        return bool(wait([self._outcome], seconds).done)

    def result(self) -> T:
        """What the work returned. Raises what it raised."""
        return self._outcome.result()

    @property
    def failure(self) -> BaseException | None:
        """What the work raised, once it has ended."""
        return self._outcome.exception()

    def cancel(self) -> None:
        """Returns at once. The work stops when it next reports progress."""
        self._cancelled = True

    def status(self) -> str:
        parts = ["working"]
        if progress := self._latest:
            parts = [progress.stage]
            if progress.share is not None:
                parts.append(f"{progress.share:.0%}")
            elif progress.round:
                parts.append(f"round {progress.round}")
            if progress.value is not None:
                decimals = 0 if abs(progress.value) >= 1000 else 4
                parts.append(f"value so far {progress.value:,.{decimals}f}")
        parts.append(f"{time.monotonic() - self._started:.0f} s")
        return f"xladdin: {', '.join(parts)}. Esc cancels."

    def _listen(self, progress: Progress) -> None:
        if self._cancelled:
            raise CancelledError("The valuation was cancelled.")
        self._latest = progress

    def _run(self, work: Callable[[Listener], T]) -> None:
        try:
            self._outcome.set_result(work(self._listen))
        except Exception as error:
            self._outcome.set_exception(error)
        finally:
            _stop_solver_threads()


def _stop_solver_threads() -> None:
    """On Windows, a thread that ends while its HiGHS workers live can deadlock the process."""
    # Not imported here: bad inputs never load it, and another thread may be part way through.
    if highs := getattr(sys.modules.get("highspy"), "Highs", None):
        highs.resetThreadScheduler(False)
