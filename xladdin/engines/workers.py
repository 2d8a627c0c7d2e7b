"""Blocks of paths on several cores, while the calling thread reports progress."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Event, Lock, get_ident
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from xladdin.engines import threads
from xladdin.engines.clock import PULSE, Clock
from xladdin.errors import CancelledError

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Workers:
    """On one core there is no pool, and the calling thread does all the work."""

    def __init__(self, pool: ThreadPoolExecutor | None, clock: Clock) -> None:
        self.clock, self._pool, self.stopped = clock, pool, Event()
        self._caller = get_ident()

    def map(self, work: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        """The thread that asks does whatever no other has begun, so a worker may ask too."""
        if not self._pool:
            return list(map(work, items))
        others = [self._pool.submit(work, item) for item in items[1:]]
        own = {0: work(items[0])}
        for index, future in enumerate(others, 1):
            if future.cancel():
                own[index] = work(items[index])
        return [own[k] if k in own else self._result(others[k - 1]) for k in range(len(items))]

    def ahead(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> Iterator[Answer]:
        """In order. The next few are worked out while the caller uses each."""
        if not self._pool:
            yield from map(work, items)
            return
        pending: deque[Future[Answer]] = deque()
        for item in items:
            pending.append(self._pool.submit(work, item))
            if len(pending) > threads.THREADS:
                yield self._result(pending.popleft())
        while pending:
            yield self._result(pending.popleft())

    def counted(self, items: Iterable[Item], work: float) -> Iterator[Item]:
        """Counts each item as this much of the stage's work."""
        for item in items:
            yield item
            self.clock.done += work

    def check(self) -> None:
        """Long work calls this now and then, so that a cancelled valuation ends at once."""
        if self.stopped.is_set():
            raise CancelledError
        if get_ident() == self._caller:
            self.clock.pulse()

    def _result(self, future: Future[Answer]) -> Answer:
        while wait([future], PULSE / 4).not_done:
            self.check()
        self.check()
        return future.result()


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
    pool = ThreadPoolExecutor(threads.THREADS) if threads.THREADS > 1 else None
    workers = Workers(pool, clock)
    with one_blas_thread:
        try:
            yield workers
        finally:
            workers.stopped.set()
            if pool:
                pool.shutdown(cancel_futures=True)
