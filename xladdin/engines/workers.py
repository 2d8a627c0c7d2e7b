"""Blocks of paths on several cores, while the calling thread reports progress."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from threading import Event
from typing import TypeVar

from threadpoolctl import threadpool_limits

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


@contextmanager
def worker_pool(clock: Clock) -> Iterator[Workers]:
    """Linear algebra keeps to one thread meanwhile, so no figure depends on the number of cores."""
    pool = ThreadPoolExecutor(threads.THREADS)
    workers = Workers(pool, clock)
    with threadpool_limits(1, "blas"):
        try:
            yield workers
        finally:
            workers.stopped.set()
            pool.shutdown(cancel_futures=True)
