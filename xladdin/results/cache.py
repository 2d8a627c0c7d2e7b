"""Equal inputs share one solve."""

from collections import OrderedDict
from threading import Lock
from typing import Any, TypeVar

from xladdin.model.case import Case
from xladdin.progress import Listener
from xladdin.results.valuation import Valuation

CACHE_SIZE = 32
"""The most results held. One has no candidate prices, so even a daily one is a few megabytes."""

Kind = TypeVar("Kind", bound=Valuation)

_results: OrderedDict[tuple[object, ...], Any] = OrderedDict()
_lock = Lock()


def cached(kind: type[Kind], case: Case, progress: Listener | None = None) -> Kind:
    key = (kind, case.fingerprint, case.digest, case.notes)
    with _lock:
        if key in _results:
            _results.move_to_end(key)
            return _results[key]
    result = kind.of(case, progress)
    with _lock:
        _results[key] = result
        while len(_results) > CACHE_SIZE:
            _results.popitem(last=False)
    return result
