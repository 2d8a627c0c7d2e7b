"""Keeps every call from Excel short. `Awaited` in vba/Bridge.bas is the other end.

Excel is frozen, and deaf to Esc, for as long as a COM call lasts. So the work goes on a thread,
and a call that it outlasts is answered with a ticket, with which the VBA asks again.
"""

import math
import os
import time
from collections.abc import Callable
from dataclasses import dataclass

from xladdin.addin.wire import TICKET_LENGTH, WAITING
from xladdin.errors import CancelledError, XladdinError
from xladdin.excel.job import Job
from xladdin.progress import Listener

PATIENCE = 0.1
"""The seconds for which one call waits for the work."""
SAME_RECALCULATION = 2.0
"""A solve asked for within these seconds of one that Esc stopped is stopped too. Otherwise a sheet
of fifty formulas would need fifty presses."""
STOPPED = "Esc stopped the calculation. Press Ctrl+Alt+F9 to calculate again."
LOST = "Python stopped during the run, perhaps for lack of memory. Try again."


@dataclass(frozen=True)
class _Call:
    job: Job[object]
    ended: Callable[[Exception | None], None]


_calls: dict[str, _Call] = {}
_last_stopped = -math.inf


def begin(
    work: Callable[[Listener], object],
    ended: Callable[[Exception | None], None] = lambda error: None,
    *,
    solves: bool = False,
) -> object:
    """The work's answer, or a ticket. `ended` hears how it went just before the VBA does."""
    unwanted = solves and time.monotonic() - _last_stopped < SAME_RECALCULATION
    ticket = os.urandom(TICKET_LENGTH // 2).hex()
    job = Job(work, cancelled=unwanted)  # It still answers if the figure is known already.
    _calls[ticket] = _Call(job, ended)
    if unwanted and (not job.wait(PATIENCE) or isinstance(job.failure, CancelledError)):
        stop()
        raise CancelledError(STOPPED)
    return wait(ticket)


def wait(ticket: str) -> object:
    if ticket not in _calls:
        raise XladdinError(LOST)
    call = _calls[ticket]
    if not call.job.wait(PATIENCE):
        return f"{WAITING}{ticket}{call.job.status()}"
    del _calls[ticket]
    return told(call.ended, call.job.result)


def told(ended: Callable[[Exception | None], None], work: Callable[[], object]) -> object:
    try:
        answer = work()
    except Exception as error:
        ended(error)
        raise
    ended(None)
    return answer


def stop() -> bool:
    """Esc was pressed. It takes no ticket, as the press may have cost the VBA its own."""
    global _last_stopped
    _last_stopped = time.monotonic()
    while _calls:
        _, call = _calls.popitem()
        call.job.cancel()
        call.ended(CancelledError(STOPPED))
    return True
