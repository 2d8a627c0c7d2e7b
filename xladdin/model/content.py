"""The identity of anything made of dataclasses, tuples, arrays and plain values."""

import hashlib
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from functools import cache

import numpy as np


def content_digest(item: object) -> str:
    """SHA-256 of every field that is not declared with `compare=False`.

    Its arrays become read-only, so that a digest which is kept stays true.
    """
    return hashlib.sha256(b"|".join(_leaves(item))).hexdigest()


@cache
def _compared(kind: type) -> tuple[str, ...]:
    return tuple(f.name for f in fields(kind) if f.compare) if is_dataclass(kind) else ()


def _leaves(item: object) -> Iterator[bytes]:
    kind: type = type(item)
    if names := _compared(kind):
        item = tuple(getattr(item, name) for name in names)
    if isinstance(item, tuple):
        yield b"%d" % len(item)
        for part in item:
            yield from _leaves(part)
    elif isinstance(item, np.ndarray):
        item.flags.writeable = False
        yield str(item.shape).encode() + (item.astype(float) + 0.0).tobytes()
    else:
        yield ascii(float(item) + 0.0 if isinstance(item, int | float) else str(item)).encode()
