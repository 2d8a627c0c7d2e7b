"""One valuation on several cores, while the calling thread reports progress."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from threading import Condition, Lock, Thread, get_ident
from typing import Any, Generic, TypeVar

from threadpoolctl import ThreadpoolController

from xladdin.engines import threads
from xladdin.engines.clock import PULSE, Clock
from xladdin.errors import CancelledError

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class _Task(Generic[Answer]):
    """Work that is done once, by whichever thread comes to it first."""

    def __init__(self, work: Callable[[], Answer]) -> None:
        self.work, self.result = work, Future[Answer]()


class Workers:
    """The calling thread and its helpers. None of them waits while there is work to begin.

    So a task may have tasks of its own, and no more threads than cores ever want the interpreter.
    Work that is not `shared` stays with the thread that asks: threads whose NumPy calls are all
    short lose more in handing the interpreter to each other than they gain.
    """

    def __init__(self, clock: Clock, helpers: int = 0) -> None:
        self.clock, self._caller, self._stopped = clock, get_ident(), False
        self._waiting: deque[_Task[Any]] = deque()
        self._changed = Condition()
        self._helpers = [Thread(target=self._help, daemon=True) for _ in range(helpers)]
        for helper in self._helpers:
            helper.start()

    def map(
        self, work: Callable[[Item], Answer], items: Sequence[Item], shared: bool = True
    ) -> list[Answer]:
        if not (shared and self._helpers):
            return list(map(work, items))
        others = [self._offer(partial(work, item)) for item in items[1:]]
        return [work(items[0]), *map(self._answer, others)]

    def ahead(
        self, work: Callable[[Item], Answer], items: Iterable[Item], shared: bool = True
    ) -> Iterator[Answer]:
        """In order. The next few are worked out while the caller uses each."""
        if not (shared and self._helpers):
            yield from map(work, items)
            return
        pending: deque[_Task[Answer]] = deque()
        for item in items:
            pending.append(self._offer(partial(work, item)))
            if len(pending) > len(self._helpers):
                yield self._answer(pending.popleft())
        while pending:
            yield self._answer(pending.popleft())

    def counted(self, items: Iterable[Item], work: float) -> Iterator[Item]:
        """Counts each item as this much of the stage's work."""
        for item in items:
            yield item
            self.count(work)

    def count(self, work: float) -> None:
        """This much of the stage's work has been done."""
        self.clock.done += work
        self.check()

    def check(self) -> None:
        """Long work calls this now and then, so that a cancelled valuation ends at once."""
        if self._stopped:
            raise CancelledError
        if get_ident() == self._caller:
            self.clock.pulse()

    def stop(self) -> None:
        with self._changed:
            self._stopped = True
            self._changed.notify_all()
        for helper in self._helpers:
            helper.join()

    def _offer(self, work: Callable[[], Answer]) -> _Task[Answer]:
        with self._changed:
            self._waiting.append(task := _Task(work))
            self._changed.notify_all()
        return task

    def _answer(self, task: _Task[Answer]) -> Answer:
        """While another thread has the task, this one takes the newest, which is the smallest."""
        while not task.result.done():
            self.check()
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or task.result.done(), PULSE / 4)
                if task.result.done() or not self._waiting:
                    continue
                chosen = task if task in self._waiting else self._waiting[-1]
                self._waiting.remove(chosen)
            self._run(chosen)
            chosen.result.result()  # A failure or a cancellation ends this work too.
        return task.result.result()

    def _help(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._stopped)
                if self._stopped:
                    return
                task = self._waiting.popleft()
            self._run(task)

    def _run(self, task: _Task[Any]) -> None:
        try:
            task.result.set_result(task.work())
        except BaseException as error:
            task.result.set_exception(error)
        with self._changed:
            self._changed.notify_all()


class _OneBlasThread:
    """The limit holds for the whole process, so the last of overlapping runs is to lift it."""

    def __init__(self) -> None:
        self._lock, self._runs, self._limit = Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._runs:
                self._limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
            self._runs += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._runs -= 1
            if not self._runs:
                self._limit.close()


@cache
def _libraries() -> ThreadpoolController:
    """Finding them takes longer than a small valuation. SciPy's must be loaded by then."""
    import scipy.linalg  # noqa: F401

    return ThreadpoolController()


one_blas_thread = _OneBlasThread()


@contextmanager
def worker_pool(clock: Clock) -> Iterator[Workers]:
    """Linear algebra keeps to one thread meanwhile, so no figure depends on the number of cores."""
    with one_blas_thread:
        workers = Workers(clock, threads.THREADS - 1)
        try:
            yield workers
        finally:
            workers.stop()
