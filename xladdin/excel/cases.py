"""Cells to a case, without reading the same cells twice."""

import hashlib
from collections import OrderedDict
from collections.abc import Sequence
from pathlib import Path

from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.reader import read_case
from xladdin.model.case import Case

CACHE_SIZE = 32

_cases: OrderedDict[bytes, Case] = OrderedDict()


def case_from(grids: Sequence[Grid], folder: str, *, options: bool = True) -> Case:
    """For worksheet functions, which Excel calls again and again, and from one thread."""
    key = hashlib.sha256(repr((grids, folder, options)).encode(errors="replace")).digest()
    if key not in _cases:
        _cases[key] = read_case(grids, None if options else {"Options": "None"}, Path(folder))
        if len(_cases) > CACHE_SIZE:
            _cases.popitem(last=False)
    _cases.move_to_end(key)
    return _cases[key]
