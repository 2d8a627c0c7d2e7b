"""The identity of anything made of dataclasses, tuples, arrays and plain values."""

import hashlib
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

import numpy as np


def content_digest(item: object) -> str:
    """SHA-256 of every field that is not declared with `compare=False`.

    Its arrays become read-only, so that a digest which is kept stays true.
    """
    leaves: list[bytes] = []
    _gather(item, leaves)
    return hashlib.sha256(b"|".join(leaves)).hexdigest()


@cache
def _compared(kind: type) -> tuple[str, ...]:
    return tuple(f.name for f in fields(kind) if f.compare) if is_dataclass(kind) else ()


def _gather(item: object, leaves: list[bytes]) -> None:
    kind: type = type(item)
    if isinstance(item, np.ndarray):
        item.setflags(write=False)
        numbers = item.astype(float, copy=False) + 0.0
        leaves.append(b"%r%b" % (item.shape, numbers.tobytes()))
    elif isinstance(item, int | float):
        leaves.append(b"%r" % (float(item) + 0.0))
    elif (names := _compared(kind)) or isinstance(item, tuple):
        parts: Any = [getattr(item, name) for name in names] or item
        leaves.append(b"%d" % len(parts))
        for part in parts:
            _gather(part, leaves)
    else:
        leaves.append(b"%a" % str(item))
