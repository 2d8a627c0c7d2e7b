"""Array work on several cores. NumPy lets go of the interpreter while it computes."""

import os
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Block = TypeVar("Block")
Answer = TypeVar("Answer")

THREADS = 1 if os.environ.get("OMP_NUM_THREADS") == "1" else min(4, os.cpu_count() or 1)
"""A book's workers ask for one, as they have a core each."""


def map_blocks(
    work: Callable[[Block], Answer], blocks: Sequence[Block]
) -> Generator[Answer, None, None]:
    """In order. Blocks not yet started are dropped if the caller stops early."""
    if len(blocks) < 2 or THREADS == 1:
        yield from map(work, blocks)
        return
    pool = ThreadPoolExecutor(THREADS)
    try:
        yield from pool.map(work, blocks)
    finally:
        pool.shutdown(cancel_futures=True)
