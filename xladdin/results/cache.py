"""Equal inputs share one solve."""

from collections import OrderedDict
from threading import Lock
from typing import Any, TypeVar

from xladdin.model.case import Case
from xladdin.results.valuation import Valuation

CACHE_SIZE = 32
"""The most results held. One has no candidate prices, so even a daily one is a few megabytes."""

Kind = TypeVar("Kind", bound=Valuation)

_results: OrderedDict[tuple[object, ...], Any] = OrderedDict()
_lock = Lock()


def cached(
    kind: type[Kind],
    case: Case,
) -> Kind:
    key = (kind, case.fingerprint, case.digest, case.notes, case.history_cells.digest)
    with _lock:
        if key not in _results:
            _results[key] = kind(case)
        _results.move_to_end(key)
        while len(_results) > CACHE_SIZE:
            _results.popitem(last=False)
        return _results[key]
