"""The change in total between two cases, by cause.

Each cause is applied on top of those before it and the storage is valued again, so the changes
add up by construction.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import pandas as pd

from xladdin.errors import InfeasibleError, InputError, Problem
from xladdin.inputs.files.load import load
from xladdin.model.case import Case
from xladdin.model.wording import day_text, volume_text
from xladdin.progress import Listener
from xladdin.results import charts
from xladdin.results.cache import cached
from xladdin.results.spec import TableSpec
from xladdin.results.units import measured
from xladdin.results.valuation import Valuation
from xladdin.studies.causes import INVENTORY, SETTINGS, TERMS, TIME, Change, same_problem
from xladdin.studies.scenarios import Figures, gap_warning, named
from xladdin.studies.snapshot import saved_total

UNCHANGED = "Unchanged."
_REPRODUCED = 1e-9
"""A saved total within this share of today's counts as the same."""


@dataclass(frozen=True)
class End:
    """One of the two cases, valued now."""

    result: Valuation
    saved_total: float | None = None
    """What its snapshot says, if it is one."""
    source: str = ""


@dataclass(frozen=True)
class CauseApplied:
    name: str
    reached: Figures
    note: str = ""


def explain(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """From the case that the setting Compare with names, to this one."""
    path = result.case.settings.compare_with
    if path is None:
        message = "it is blank. Name the earlier snapshot or workbook that explain starts from."
        raise InputError(Problem("Compare with", message))
    return explanation(open_end(path, progress), End(result), progress)


def open_end(path: Path, progress: Listener | None) -> End:
    """Two files are in play, so an error names its own."""
    try:
        result = cached(Valuation, load(path))
        result.mark.value(named(progress, path.name))
        return End(result, saved_total(path), str(path))
    except InputError as error:
        problems = (
            problem
            if path.name in problem.place
            else replace(problem, place=f"{path}, {problem.place}")
            for problem in error.problems
        )
        raise InputError(*problems) from None
    except InfeasibleError as error:
        raise InfeasibleError(f"{path}: {error}") from None


def explanation(before: End, after: End, progress: Listener | None = None) -> pd.DataFrame:
    """The first row holds the first total, the last the second, and those between the changes."""
    start, finish = Figures.of(before.result), Figures.of(after.result)
    first, last = _headline("Before", before), _headline("After", after)
    steps = [first]
    if first.reached != start:
        steps.append(CauseApplied("Before not reproduced", start, _not_reproduced(before)))
    steps += _steps_between(before.result, after.result, progress)
    if last.reached != finish:
        steps.append(CauseApplied("After not reproduced", last.reached, _not_reproduced(after)))
    rows = [_row(first, None), *(_row(b, a) for a, b in pairwise(steps)), _row(last, None)]
    return pd.DataFrame(rows, columns=["step", "change", "value", "gap", "status", "note"])


def _headline(name: str, end: End) -> CauseApplied:
    """A snapshot's own total stands: it is the figure that was reported."""
    figures, saved = Figures.of(end.result), end.saved_total
    if saved is not None and not math.isclose(saved, end.result.total, rel_tol=_REPRODUCED):
        figures = Figures(total=saved, status="as saved")
    case = end.result.case
    note = f"As of {day_text(case.market.valuation_date)}, inputs {case.fingerprint[:12]}"
    return CauseApplied(name, figures, f"{note}, from {end.source}." if end.source else f"{note}.")


def _not_reproduced(end: End) -> str:
    return f"The inputs in {end.source} no longer give its saved total. Run xladdin verify on it."


def _row(step: CauseApplied, previous: CauseApplied | None) -> tuple[object, ...]:
    now, change, note = step.reached, None, step.note
    if previous and now.total is not None and previous.reached.total is not None:
        change = now.total - previous.reached.total
        note = f"{note} {gap_warning(previous.reached, now)}".strip()
    return step.name, change, now.total, now.gap, now.status, note or None


def _steps_between(
    before: Valuation, after: Valuation, progress: Listener | None
) -> list[CauseApplied]:
    if before.case.market.valuation_date <= after.case.market.valuation_date:
        return list(_steps(before, after, progress))
    # Time cannot run backwards over days that a case no longer has, so the walk is undone instead.
    steps = list(_steps(after, before, progress))
    starts = [Figures.of(after), *(step.reached for step in steps[:-1])]
    undone = [replace(step, reached=start) for step, start in zip(steps, starts, strict=True)]
    note = f"After has the earlier date, so the steps run backwards. {undone[0].note}"
    return [*reversed(undone[1:]), replace(undone[0], note=note)]


def _steps(
    earlier: Valuation, later: Valuation, progress: Listener | None
) -> Iterator[CauseApplied]:
    change = Change(earlier.case, later.case)
    applied: list[str] = []
    current = earlier
    while remaining := [cause for cause in change.causes() if cause not in applied]:
        obstacle = ""
        for group in _groups(remaining):
            name = _joined(group)
            try:
                case = change.case_with([*applied, *group])
                reached = _valued(case, (current, later), named(progress, name))
                break
            except (InfeasibleError, InputError) as error:
                obstacle = obstacle or f"{group[0]} cannot be changed alone. {_reason(error)}"
        note = UNCHANGED if reached is current else _remarks(change, group)
        counts = [len(result.replication.periods) for result in (current, reached)]
        if case.settings.auto_granularity and TIME not in group and counts[0] != counts[1]:
            note += " Auto went from {} periods to {}, which is part of this change.".format(
                *counts
            )
        yield CauseApplied(name, Figures.of(reached), f"{obstacle} {note}".strip())
        applied, current = [*applied, *group], reached


def _groups(remaining: list[str]) -> Iterator[list[str]]:
    """The next cause alone, then with what may make it possible. The last group always is."""
    first, *rest = remaining
    for partners in ([], [INVENTORY], [TERMS], [INVENTORY, TERMS]):
        if set(partners) <= set(rest):
            yield [first, *partners]
    if SETTINGS in rest:
        yield [cause for cause in remaining if cause != SETTINGS]
    yield remaining


def _valued(case: Case, known: tuple[Valuation, ...], progress: Listener | None) -> Valuation:
    for result in known:
        if same_problem(case, result.case):
            return result
    result = Valuation(case)
    result.mark.value(progress)
    return result


def _reason(error: InfeasibleError | InputError) -> str:
    text = error.problems[0].message if isinstance(error, InputError) else str(error)
    return text[0].upper() + text[1:]


def _joined(causes: list[str]) -> str:
    """ "Time, inventory and terms". A hub's name keeps its capitals."""
    first, *rest = causes
    names = [first, *(name if name.endswith(" curve") else name.lower() for name in rest)]
    return f"{', '.join(names[:-1])} and {names[-1]}" if rest else first


def _remarks(change: Change, group: list[str]) -> str:
    earlier, later = change.earlier.contract, change.later.contract
    remarks = []
    if TIME in group and (gone := len(earlier.days) - len(change.days_left)):
        remarks.append(f"{gone} gas {'day has' if gone == 1 else 'days have'} passed.")
    if INVENTORY in group and earlier.initial_inventory != later.initial_inventory:
        stocks = (volume_text(contract.initial_inventory) for contract in (earlier, later))
        remarks.append(
            "Stock from {} to {}; the cash for that gas is in neither total.".format(*stocks)
        )
    if TERMS in group and change.terms_come_first:
        remarks.append("A hub or some gas days have gone, so this comes before the curves.")
    if len(group) == 1 < len(change.curves) and group[0] in change.curves.values():
        remarks.append("One hub moved alone also moves the basis: read the curves together.")
    return " ".join(remarks)


EXPLAIN_TABLE = TableSpec(
    "Explain",
    "What is at risk",
    "The change in total since the earlier case, by cause.",
    explain,
    engine="replication",
    measures=measured(money="change value"),
    charts=charts.waterfall,
    costly=True,
    reads_a_file=True,
)
