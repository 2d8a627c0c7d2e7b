"""The change between two cases, by cause: in profit with a Mark or a ledger, and else in total.

Each cause is applied on top of those before it and the mark is valued again, so the changes add up
by construction. A cause that cannot move the mark costs no valuation.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import pandas as pd

from xladdin.errors import InfeasibleError, InputError, Problem
from xladdin.estimate import Estimate
from xladdin.inputs.files.load import load
from xladdin.model.case import Case
from xladdin.model.content import content_digest
from xladdin.model.wording import day_text, estimate_text
from xladdin.progress import Listener
from xladdin.results import charts
from xladdin.results.cache import cached
from xladdin.results.desk.pnl import profit_items
from xladdin.results.engines import SIMULATING, Method
from xladdin.results.marks import Mark, Proof, revalued
from xladdin.results.spec import TableSpec
from xladdin.results.units import measured
from xladdin.results.valuation import Valuation
from xladdin.studies.causes import (
    CORRELATION,
    INVENTORY,
    NEW_TRADES,
    SETTINGS,
    TERMS,
    VOLATILITY,
    Change,
    explains_profit,
)
from xladdin.studies.explain_notes import left_out, remarks, step_name
from xladdin.studies.figures import difference, gap_warning, named
from xladdin.studies.snapshot import saved_total

UNCHANGED = "Unchanged."
_REPRODUCED = 1e-9
"""Two figures within this share of each other count as the same."""


@dataclass(frozen=True)
class End:
    """One of the two cases, valued now."""

    result: Valuation
    saved_value: float | None = None
    """The marked value that its snapshot reports, if it is one."""
    source: str = ""


@dataclass(frozen=True)
class Standing:
    """Where the explanation stands after a step."""

    storage: Estimate
    proof: Proof
    cash_and_trades: float

    @classmethod
    def of(cls, mark: Mark, cash_and_trades: float, progress: Listener | None) -> "Standing":
        return cls(mark.value(progress), mark.proof(), cash_and_trades)

    @property
    def value(self) -> float:
        return self.storage.value + self.cash_and_trades


@dataclass(frozen=True)
class CauseApplied:
    name: str
    reached: Standing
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
        result = cached(_value_alone, load(path))
        result.mark.value(named(progress, path.name))
        figure = "marked_value" if result.case.settings.mark else "total"
        return End(result, saved_total(path, figure), str(path))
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


def _value_alone(case: Case) -> Valuation:
    return Valuation(case, revalued(case).engines)


def explanation(before: End, after: End, progress: Listener | None = None) -> pd.DataFrame:
    """The first row holds the first figure, the last the second, and those between the changes.

    Under a simulated mark, `error` is that of each change, and in the last row of them all.
    """
    ends = before.result, after.result
    profit = explains_profit(*(end.case for end in ends))
    start, finish = (
        Standing.of(end.mark, sum(profit_items(end.case).values()) if profit else 0.0, progress)
        for end in ends
    )
    first, last = _headline("Before", before, start), _headline("After", after, finish)
    last = replace(last, note=f"{last.note} {left_out(*ends)}".strip())
    steps = [first]
    if first.reached is not start:
        steps.append(CauseApplied("Before not reproduced", start, _not_reproduced(before)))
    if _moment(ends[0].case) <= _moment(ends[1].case):
        steps += _steps(*ends, start, progress)
    else:
        steps += _undone(list(_steps(*ends[::-1], finish, progress)), finish)
    if last.reached is not finish:
        steps.append(CauseApplied("After not reproduced", last.reached, _not_reproduced(after)))
    whole = {"change": None, "error": difference(finish.storage, start.storage).error}
    rows = [_row(first), *(_row(b, a) for a, b in pairwise(steps)), _row(last) | whole]
    error = ["error"] if any(end.mark.engine in SIMULATING for end in ends) else []
    return pd.DataFrame(rows, columns=["step", "change", "value", *error, "gap", "status", "note"])


def _moment(case: Case) -> tuple[object, ...]:
    """On one valuation date, the case whose ledger goes further is the later."""
    today = case.market.valuation_date
    return today, case.contract.days[0] if case.ledger else today


def _headline(name: str, end: End, standing: Standing) -> CauseApplied:
    """A snapshot's own value stands: it is the figure that was reported."""
    saved, case = end.saved_value, end.result.case
    if saved is not None and not math.isclose(saved, standing.storage.value, rel_tol=_REPRODUCED):
        moved = Estimate(standing.storage.samples - standing.storage.value + saved)
        standing = replace(standing, storage=moved, proof=Proof("as saved"))
    note = f"As of {day_text(case.market.valuation_date)}, inputs {case.fingerprint[:12]}"
    note += f", from {end.source}." if end.source else "."
    if error := standing.storage.error:
        note += f" The storage is marked at {estimate_text(standing.storage.value, error)}."
    return CauseApplied(name, standing, note)


def _not_reproduced(end: End) -> str:
    return f"The inputs in {end.source} no longer give its saved total. Run xladdin verify on it."


def _row(step: CauseApplied, previous: CauseApplied | None = None) -> dict[str, object]:
    now, change, error, note = step.reached, None, None, step.note
    if previous:
        then = previous.reached
        change, storage = now.value - then.value, difference(now.storage, then.storage)
        doubt = gap_warning(storage.value, then.proof.shortfall, now.proof.shortfall)
        error, note = storage.error, f"{note} {doubt}".strip()
    figures = {"change": change, "value": now.value, "error": error, "gap": now.proof.gap}
    return {"step": step.name, **figures, "status": now.proof.status, "note": note or None}


def _undone(steps: list[CauseApplied], origin: Standing) -> list[CauseApplied]:
    """Time cannot run backwards over days that a case no longer has, so the walk is undone."""
    starts = [origin, *(step.reached for step in steps[:-1])]
    undone = [replace(step, reached=start) for step, start in zip(steps, starts, strict=True)]
    note = f"After has the earlier date, so the steps run backwards. {undone[0].note}"
    return [*reversed(undone[1:]), replace(undone[0], note=note)]


def _steps(
    earlier: Valuation, later: Valuation, standing: Standing, progress: Listener | None
) -> Iterator[CauseApplied]:
    change, applied = Change(earlier.case, later.case), list[str]()
    method = Method(paths=earlier.mark.method().paths)
    case, mark = earlier.case, earlier.mark
    while remaining := [cause for cause in change.causes() if cause not in applied]:
        obstacle = ""
        for group in _groups(remaining):
            name = step_name(group)
            try:
                moved = change.case_with([*applied, *group])
                cash = change.cash_and_trades(moved, [*applied, *group])
                known = (later.mark,) if moved is later.case else (mark, later.mark)
                new_mark = _known(revalued(moved, method), *known)
                reached = Standing.of(new_mark, cash, named(progress, name))
                break
            except (InfeasibleError, InputError) as error:
                obstacle = obstacle or f"{group[0]} cannot be changed alone. {_reason(error)}"
        note = remarks(change, group)
        same = new_mark.essence() == mark.essence()
        if same and math.isclose(reached.value, standing.value, rel_tol=1e-12):
            if group in ([VOLATILITY], [CORRELATION]) and _model(case) != _model(moved):
                note = "It changed, but the value that is explained does not depend on it."
            elif NEW_TRADES not in group or not note:
                note = UNCHANGED
        elif applied:
            old, new = (len(each.method().period_starts) for each in (mark, new_mark))
            if old and new and old != new:
                note += f" Auto went from {old} periods to {new}, which is part of this change."
        yield CauseApplied(name, reached, f"{obstacle} {note.strip()}".strip())
        applied, case, mark, standing = [*applied, *group], moved, new_mark, reached


def _groups(remaining: list[str]) -> Iterator[list[str]]:
    """The next cause alone, then with what may make it possible. The last group always is."""
    first, *rest = remaining
    for partners in ([], [INVENTORY], [TERMS], [INVENTORY, TERMS], [NEW_TRADES]):
        if set(partners) <= set(rest):
            yield [first, *partners]
    for kept_apart in ({NEW_TRADES, SETTINGS}, {SETTINGS}):
        if kept_apart & set(rest):
            yield [first, *(cause for cause in rest if cause not in kept_apart)]
    yield remaining


def _known(mark: Mark, *valued: Mark) -> Mark:
    """One that has been valued already, if this one would only repeat it."""
    essence = mark.essence()
    return next((other for other in valued if other.essence() == essence), mark)


def _model(case: Case) -> str:
    return content_digest((case.market.volatility, case.market.spot, case.market.factors))


def _reason(error: InfeasibleError | InputError) -> str:
    text = error.problems[0].message if isinstance(error, InputError) else str(error)
    return text[0].upper() + text[1:]


EXPLAIN_TABLE = TableSpec(
    "Explain",
    "What is at risk",
    "The change since the earlier case, by cause: in profit with a Mark or ledger, else in total.",
    explain,
    measures=measured(money="change value error"),
    charts=charts.waterfall,
    costly=True,
    reads_a_file=True,
    follows_mark=True,
    estimates=("change",),
)
