"""Work shared among processes on this machine.

The standard pools will not do: when one worker dies they hang or fail all the work in hand, and
they cannot say which piece killed it. Workers are spawned, as Windows requires, and start once.
"""

import multiprocessing
import os
import signal
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from xladdin.errors import XladdinError

Item = TypeVar("Item")
Answer = TypeVar("Answer")
Executor = Callable[
    [Callable[[Item], Answer], Sequence[Item]],
    Generator[tuple[int, Answer | XladdinError], None, None],
]
"""`on_local_cores` or `on_cluster`, with the last argument given."""

MOST_WORKERS = 60
"""Windows cannot wait on many more pipes than this."""
_ATTEMPTS = 2
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return min(len(usable(0)) if usable else os.cpu_count() or 1, MOST_WORKERS)


def on_local_cores(
    work: Callable[[Item], Answer], items: Sequence[Item], workers: int
) -> Generator[tuple[int, Answer | XladdinError], None, None]:
    """Each item's position and answer, as they finish. An item whose worker dies is tried again."""
    waiting, deaths = deque(range(len(items))), Counter[int | None]()
    crew: list[_Worker] = []
    try:
        busy = _hire(crew, work, min(workers, len(items)))
        while busy:
            for worker in _reporting(busy):
                position = worker.position
                try:
                    answer = worker.pipe.recv()
                except (EOFError, OSError):
                    busy.remove(worker)
                    deaths[position] += 1
                    if position is None and deaths[None] > _ATTEMPTS * workers:
                        raise XladdinError("The worker processes do not start.") from None
                    if position is not None and deaths[position] < _ATTEMPTS:
                        waiting.appendleft(position)
                    elif position is not None:
                        yield position, worker_died()
                    busy += _hire(crew, work, min(1, len(waiting)))
                    continue
                if waiting:
                    worker.position = waiting.popleft()
                    worker.send(items[worker.position])
                else:
                    busy.remove(worker)
                if position is not None:
                    yield position, answer
    finally:
        for worker in crew:
            worker.stop()


def worker_died() -> XladdinError:
    return XladdinError(
        "Each worker that tried this valuation died. It may need more memory: "
        "use fewer workers or a coarser Granularity."
    )


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.position: int | None = None
        """Of the item in hand. None until the worker has said that it is ready."""
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        with far_end, _one_thread_each():
            self._process.start()

    def send(self, message: object) -> None:
        with suppress(OSError):  # A death shows on the next read.
            self.pipe.send(message)

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _hire(crew: list[_Worker], work: Callable[[Any], Any], count: int) -> list[_Worker]:
    for _ in range(count):
        crew.append(_Worker())
        crew[-1].send(work)
    return crew[len(crew) - count :]


def _reporting(busy: list[_Worker]) -> list[_Worker]:
    # On Windows, Ctrl+C is only noticed between waits.
    ready = wait([worker.pipe for worker in busy], timeout=0.5)
    return [worker for worker in busy if worker.pipe in ready]


def _serve(pipe: Connection) -> None:
    """A worker's life. It ends by itself when the command that started it has gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, ConnectionError):
        work = pipe.recv()
        pipe.send(None)
        while True:
            pipe.send(work(pipe.recv()))


@contextmanager
def _one_thread_each() -> Iterator[None]:
    """BLAS reads its thread count as it loads, so a worker must inherit the limit."""
    unset = [name for name in _THREAD_LIMITS if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    try:
        yield
    finally:
        for name in unset:
            del os.environ[name]
