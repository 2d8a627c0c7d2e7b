"""Why cells failed, kept for XLADDIN_ERROR."""

from collections import OrderedDict

from xladdin.addin.wire import Place, explained

CACHE_SIZE = 2000
LONGEST = 4000
"""Characters of one reason. Check inputs lists any number of problems."""
UNKNOWN = (
    "No reason is on record. Recalculate the cell (F2, then Enter): if this stays, "
    "the error does not come from an xladdin function in that cell."
)

_reasons: OrderedDict[Place, tuple[str, str]] = OrderedDict()


def note(caller: Place | None, function: str, error: Exception | None) -> None:
    """How a call ended. Another function's success says nothing: one formula may call several."""
    if caller and error:
        remember(caller, function, explained(error))
    elif caller and _reasons.get(cell := _wherever_saved(caller), ("", ""))[0] == function:
        del _reasons[cell]


def remember(caller: Place, function: str, reason: str) -> None:
    caller = _wherever_saved(caller)
    _reasons[caller] = (function, reason if len(reason) <= LONGEST else reason[:LONGEST] + " ...")
    _reasons.move_to_end(caller)
    if len(_reasons) > CACHE_SIZE:
        _reasons.popitem(last=False)


def reason(cell: Place) -> str:
    """The latest reason for this cell, which may be part of an array formula."""
    found = (_reasons[caller][1] for caller in reversed(_reasons) if caller.covers(cell))
    return next(found, UNKNOWN)


def _wherever_saved(caller: Place) -> Place:
    return caller._replace(folder="", date1904=False)
