"""Blocks of paths on several cores, while the calling thread reports progress."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Event, Lock
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from xladdin.engines import threads
from xladdin.engines.clock import PULSE, Clock
from xladdin.errors import CancelledError

Block = TypeVar("Block")
Answer = TypeVar("Answer")


class Workers:
    def __init__(self, pool: ThreadPoolExecutor, clock: Clock) -> None:
        self.clock, self._pool, self.stopped = clock, pool, Event()

    def map(self, work: Callable[[Block], Answer], blocks: Iterable[Block]) -> list[Answer]:
        futures = [self._pool.submit(work, block) for block in blocks]
        while wait(futures, PULSE / 4, "FIRST_EXCEPTION").not_done:
            self.clock.pulse()
            for future in futures:
                if future.done():
                    future.result()
        self.clock.pulse()
        return [future.result() for future in futures]

    def check(self) -> None:
        """Long work calls this now and then, so that a cancelled valuation ends at once."""
        if self.stopped.is_set():
            raise CancelledError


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
    pool = ThreadPoolExecutor(threads.THREADS)
    workers = Workers(pool, clock)
    with one_blas_thread:
        try:
            yield workers
        finally:
            workers.stopped.set()
            pool.shutdown(cancel_futures=True)
