"""Equal inputs share one solve, be it finished, under way or failed."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from copy import copy
from dataclasses import dataclass
from threading import Condition
from typing import Any, TypeVar

from xladdin.errors import CancelledError, XladdinError
from xladdin.inputs.tables.scenarios import typed_digest
from xladdin.model.case import Case
from xladdin.progress import Listener, Progress

CACHE_SIZE = 32
"""The most results held. One has no candidate prices, so even a daily one is a few megabytes."""
_LOOK_UP_SECONDS = 0.1
"""How often a waiter hears how the work is going, and so can cancel."""
_UNHEARD = Progress("working", 0, None, 0.0)

Answer = TypeVar("Answer")

_changed = Condition()
"""Guards every `Answers`, which can then be pickled and copied. No work is done under it."""


@dataclass
class _Work:
    ended: bool = False
    answer: Any = None
    refusal: XladdinError | None = None
    waiters: int = 0
    latest: Progress = _UNHEARD


class Answers:
    """Work by key. The first thread to ask does it, and any other waits for that.

    An `XladdinError` is kept like an answer, since equal inputs would meet it again. A cancellation
    is not, and nor is any other exception, such as a lack of memory.
    """

    def __init__(self, size: int | None = None) -> None:
        """At most `size` are kept. Those asked for longest ago go first."""
        self._size = size
        self._work: OrderedDict[Hashable, _Work] = OrderedDict()

    def get(
        self,
        key: Hashable,
        work: Callable[[Listener | None], Answer],
        progress: Listener | None = None,
    ) -> Answer:
        """`progress` can cancel only its own caller: work goes on while another waits for it."""
        while True:
            with _changed:
                if not (shared := self._work.get(key)):
                    shared = self._work[key] = _Work()
                    break
                self._work.move_to_end(key)
                if shared.ended:
                    if shared.refusal:
                        raise copy(shared.refusal)
                    answer: Answer = shared.answer
                    return answer
            self._wait(key, shared, progress)
        return self._do(key, shared, work, progress)

    def with_answer(self, key: Hashable, answer: object) -> "Answers":
        """A copy of the finished work, in which this key has this answer."""
        answers = Answers(self._size)
        with _changed:
            answers._work.update((k, work) for k, work in self._work.items() if work.ended)
        answers._work[key] = _Work(True, answer)
        return answers

    def _wait(self, key: Hashable, shared: _Work, progress: Listener | None) -> None:
        def is_over() -> bool:
            return shared.ended or self._work.get(key) is not shared

        with _changed:
            shared.waiters += 1
        try:
            while not is_over():
                if progress:
                    progress(shared.latest)
                with _changed:
                    _changed.wait_for(is_over, _LOOK_UP_SECONDS)
        finally:
            with _changed:
                shared.waiters -= 1

    def _do(
        self,
        key: Hashable,
        shared: _Work,
        work: Callable[[Listener | None], Answer],
        progress: Listener | None,
    ) -> Answer:
        cancelled: CancelledError | None = None

        def relay(latest: Progress) -> None:
            nonlocal cancelled
            shared.latest = latest
            if progress and not cancelled:
                try:
                    progress(latest)
                except CancelledError as error:
                    cancelled = error
            if cancelled and not shared.waiters:
                raise cancelled

        keep = False
        try:
            answer = shared.answer = work(relay if progress else None)
            keep = True
        except XladdinError as error:
            shared.refusal = copy(error)  # A copy has no traceback, which holds large arrays.
            keep = not isinstance(error, CancelledError)
            raise
        finally:
            self._end(key, shared, keep)
        if cancelled:
            raise cancelled
        return answer

    def _end(self, key: Hashable, shared: _Work, keep: bool) -> None:
        with _changed:
            if keep:
                shared.ended = True
                self._work.move_to_end(key)
            else:
                del self._work[key]
            if self._size and (excess := len(self._work) - self._size) > 0:
                for old in [k for k, work in self._work.items() if work.ended][:excess]:
                    del self._work[old]
            _changed.notify_all()


_results = Answers(CACHE_SIZE)


def cached(kind: Callable[[Case], Answer], case: Case) -> Answer:
    """The one valuation of these inputs. Formulas and the macro meet here."""
    key = kind, case.fingerprint, case.digest, case.notes, case.history_cells.digest
    first: Any = _results.get(key, lambda _: kind(case))
    result: Answer = first
    if (typed := typed_digest(case)) != typed_digest(first.case):
        # A scenario on a term depends on how the inputs were typed. No engine does.
        result = _results.get((key, typed), lambda _: type(first)(case, first.engines))
    return result
