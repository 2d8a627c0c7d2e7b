"""The Python end of vba/Macro.bas: start, poll, then finish or cancel."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from xladdin.addin.orders import Orders
from xladdin.addin.wire import Rows, explained
from xladdin.errors import InputError, XladdinError
from xladdin.excel import survey
from xladdin.excel.buttons import new_file
from xladdin.excel.job import Job
from xladdin.excel.notices import tell
from xladdin.excel.placement import place
from xladdin.excel.survey import Found, Reported
from xladdin.excel.waiting import LOST
from xladdin.progress import Listener
from xladdin.report.sheet import Sheet

if TYPE_CHECKING:
    from xladdin.excel.next_day import Proposal

POLL_SECONDS = 0.05
"""The longest that Excel waits for an answer, and so ignores its user."""
NOT_REWRITTEN = "the last valuation did not rewrite this sheet."

Outcome: TypeAlias = "list[Sheet] | str | Proposal"
"""Result sheets, a message, or what Next day would change."""


@dataclass(frozen=True)
class _Run:
    task: str
    job: Job[Outcome]
    date1904: bool


_runs: list[_Run] = []
"""The one run in hand, if any."""


def start(
    task: str,
    path: str,
    book: str,
    folder: str,
    offered: Reported,
    sheets: Reported,
    packs: Reported,
) -> bool:
    cancel()
    found = survey.read_inputs(book, folder, offered, sheets, packs)
    file = new_file(path, ".json") if path else None
    job = Job(partial(_work, task, found, file))
    _runs.append(_Run(task, job, found.tables[0].grid.date1904))
    return True


def poll() -> list[bool | str]:
    job = _current().job
    return [job.wait(POLL_SECONDS), job.status()]


def cancel() -> bool:
    while _runs:
        _runs.pop().job.cancel()
    return True


def cells_to_change() -> str:
    """As "Terms:B4/Ledger:A9": no sheet's name can hold either sign."""
    edits = proposal.in_workbook if (proposal := _proposal()) else []
    return "/".join(f"{edit.grid.sheet}:{edit.address}" for edit in edits)


def question(cells: Reported, sheets: Reported, structure_protected: bool) -> str:
    """What the user must agree to before `finish`. Empty if that will only report a failure."""
    proposal = _proposal()
    return proposal.question(cells, sheets, structure_protected) if proposal else ""


def finish(sheets: Reported, structure_protected: bool) -> Rows:
    """The orders for a job that has ended, given the workbook as it is by now."""
    run = _current()
    _runs.clear()
    orders = Orders(date1904=run.date1904)
    try:
        outcome = run.job.result()
        if not isinstance(outcome, list | str):
            return outcome.carry_out(orders).sent()
    except Exception as error:
        return _failed(orders, run.task, error).sent()
    if isinstance(outcome, str):
        return tell(orders, "Inputs", outcome).sent()
    placement = place(outcome, sheets, structure_protected)
    if reasons := placement.obstacles:
        return tell(orders, "Not written", "\n".join(["Nothing was written.", *reasons])).sent()
    _written(orders, placement.sheets)
    return (tell(orders, "Notes", "\n".join(placement.notes)) if placement.notes else orders).sent()


def _work(task: str, found: Found, file: Path | None, progress: Listener) -> Outcome:
    # Imported here, so that Excel stays usable while the optimiser loads.
    from xladdin.excel import tasks

    case = tasks.read(found)
    if task == "next day":
        return tasks.next_day(case, found, file, progress)
    if file:
        return tasks.snapshot(case, file, progress)
    return tasks.check(case, found) if task == "check" else tasks.value(case, found, progress)


def _current() -> _Run:
    if not _runs:
        raise XladdinError(LOST)
    return _runs[0]


def _proposal() -> "Proposal | None":
    job = _current().job
    outcome = None if job.failure else job.result()
    return None if isinstance(outcome, list | str) else outcome


def _written(orders: Orders, sheets: list[Sheet]) -> Orders:
    orders.add("stale", NOT_REWRITTEN)
    for sheet in sheets:
        orders.write(sheet)
    for sheet in sheets:
        orders.vouch_for(sheet)
    return orders.add("show", sheets[0].name, "A1")


def _failed(orders: Orders, task: str, error: Exception) -> Orders:
    reason = explained(error)
    if task == "value":
        orders.add("stale", f"the last valuation failed. {reason}")
    cells = [each.cell for each in error.problems] if isinstance(error, InputError) else []
    if first := next(filter(None, cells), None):
        sheet, _, address = first.rpartition("!")
        orders.add("show", sheet[1:-1].replace("''", "'") if sheet[0] == "'" else sheet, address)
    return tell(orders, "Problems", reason)
