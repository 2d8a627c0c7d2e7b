"""A valued book as tables, and what a reader of its totals must be told."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, fields, replace
from math import fsum
from typing import Any

import pandas as pd

from xladdin.model.case import BASE, Case, Scenario, Shock
from xladdin.model.gap import relative_gap
from xladdin.model.wording import day_text
from xladdin.results.marks import mark_name
from xladdin.studies.book.profit import value_at_risk
from xladdin.studies.book.runs import (
    DYNAMIC_COLUMNS,
    HEDGE_COLUMNS,
    MARKED_COLUMNS,
    POSITION_COLUMNS,
)
from xladdin.studies.book.valuing import Book, Valued
from xladdin.studies.figures import COLUMNS, Figures
from xladdin.studies.scenarios import scenario_frame
from xladdin.studies.shocks import shock_touches, what_misses

_NAMED = 5


def storages(book: Book) -> pd.DataFrame:
    """A row per storage, with its base case."""
    rows = []
    for valued in book.storages:
        storage, base = valued.storage, valued.base
        cells = base.figures.cells(None, " ".join(base.notes), book.is_marked)
        row = {name: cell for name, cell in cells.items() if "change" not in name}
        if base.upper_bound:
            row["upper_bound"], row["upper_bound_error"] = base.upper_bound
        row |= {"storage": storage.name, "file": str(storage.path)}
        if not base.exit_status:
            row["checks"] = (
                f"fail: {'; '.join(base.failed_checks)}" if base.failed_checks else "pass"
            )
        if isinstance(storage.case, Case):
            row["valuation_date"] = storage.case.market.valuation_date.item()
            row["granularity"] = storage.case.settings.granularity_term
            row["inputs"] = storage.case.fingerprint[:12]
            row |= {"mark": mark_name(storage.case)} if book.is_marked else {}
        rows.append(row)
    figures = [name for name in COLUMNS if name not in ("change", "note")]
    about = ["checks", "valuation_date", "granularity", "inputs", "file", "note"]
    further = dict.fromkeys(
        n for row in rows for n in row if n not in ("storage", *figures, *about)
    )
    return pd.DataFrame(rows, columns=["storage", *figures, *further, *about])


def scenario_values(book: Book) -> pd.DataFrame:
    """A row per scenario and storage."""
    rows = []
    for index, scenario in enumerate(book.scenarios):
        for valued in book.storages:
            case, figures = valued.storage.case, valued.scenarios[index].figures
            remark = what_misses(case, scenario) if isinstance(case, Case) else ""
            if valued.base.exit_status:
                figures, remark = Figures(note="Its base case could not be valued."), ""
            cells = figures.cells(valued.base.figures, remark, book.is_marked)
            rows.append({"scenario": scenario.name, "storage": valued.storage.name, **cells})
    return scenario_frame(rows, ["scenario", "storage", *COLUMNS])


def scenario_totals(book: Book) -> pd.DataFrame:
    """The book under each scenario. A change compares the same storages before and after."""
    rows = [{"scenario": BASE} | _total(book, [v.base.figures for v in book.storages], False)]
    for index, scenario in enumerate(book.scenarios):
        figures = [valued.scenarios[index].figures for valued in book.storages]
        rows.append({"scenario": scenario.name} | _total(book, figures, True))
    return scenario_frame(rows, ["scenario", *COLUMNS[:-1], "storages", "note"])


def storage_hedges(book: Book) -> pd.DataFrame:
    """With the trades' columns if any storage has trades, and dynamic ones if all have those."""
    rows = [{"storage": v.storage.name, **row} for v in book.storages for row in v.base.hedges]
    columns = ["storage", *HEDGE_COLUMNS]
    if book.is_marked:
        columns += MARKED_COLUMNS
    if any(valued.base.figures.trades is not None for valued in book.storages):
        columns += POSITION_COLUMNS
    if rows and all(DYNAMIC_COLUMNS[0] in row for row in rows):
        columns += DYNAMIC_COLUMNS
    return pd.DataFrame(rows, columns=columns)


def hedges(book: Book) -> pd.DataFrame:
    """Summed by hub and month. A hub is the same hub in any letter case."""
    rows = storage_hedges(book).drop(columns="storage")
    spellings: dict[str, str] = {}
    hubs = [spellings.setdefault(hub.casefold(), hub) for hub in rows["hub"]]
    rows["hub"] = pd.Categorical(hubs, categories=list(spellings.values()))
    summed = rows.groupby(["hub", "month"], observed=True).sum(min_count=1)
    return summed.reset_index().astype({"hub": str})


def shocks(book: Book) -> pd.DataFrame:
    """The scenarios as they were read, with how many storages each row applies to."""
    rows = [
        (scenario.name, *(cell or None for cell in astuple(shock)), _touched(book, scenario, shock))
        for scenario in book.scenarios
        for shock in scenario.shocks
    ]
    table = pd.DataFrame(rows, columns=["scenario", *(f.name for f in fields(Shock)), "storages"])
    table["set_to"] = [shock.set_to for scenario in book.scenarios for shock in scenario.shocks]
    edits = ["term", "set_to", "relative_term_shift"]
    return table if table["term"].notna().any() else table.drop(columns=edits)


def warnings(book: Book) -> list[str]:
    """What nobody should read a total or a summed hedge without knowing."""
    return [*_warnings(book), *value_at_risk(book)[1]]


def _warnings(book: Book) -> Iterator[str]:
    if missing := [valued for valued in book.storages if valued.base.exit_status]:
        yield _leaves_out(book, missing)
    counted = [valued for valued in book.storages if not valued.base.exit_status]
    if failed := [valued.storage.name for valued in counted if valued.base.failed_checks]:
        yield f"Checks FAILED for {_some(failed)}."
    gaps = [
        scenario.name
        for index, scenario in enumerate(book.scenarios)
        if any(valued.scenarios[index].exit_status for valued in counted)
    ]
    if gaps:
        yield f"Some storages could not be valued under {_some(gaps)}."
    cases = {v.storage.name: v.storage.case for v in counted if isinstance(v.storage.case, Case)}
    if len(dates := sorted({case.market.valuation_date for case in cases.values()})) > 1:
        yield f"Valuation dates differ, from {day_text(dates[0])} to {day_text(dates[-1])}."
    first: dict[str, str] = {}
    twins = [(first.setdefault(case.fingerprint, name), name) for name, case in cases.items()]
    if same := [f"{one} and {other}" for one, other in twins if one != other]:
        yield f"Equal inputs, each counted: {_some(same)}."
    for name in ("dynamic", "rolling"):
        without = [v.storage.name for v in counted if name not in v.base.figures.draws]
        if 0 < len(without) < len(counted):
            yield f"The {name} values are not summed: Extra tables lacks them for {_some(without)}."
    if len(marks := dict.fromkeys(map(mark_name, cases.values()))) > 1:
        yield f"Marks differ, and are added as they are: {', '.join(marks)}."
    idle = [s.name for s in book.scenarios if not all(_touched(book, s, x) for x in s.shocks)]
    if idle and counted:
        yield f"A row of {_some(idle)} applies to no storage: check its hub and dates."


def _total(book: Book, figures: Sequence[Figures], compared: bool) -> dict[str, Any]:
    pairs = list(zip(book.storages, figures, strict=True))
    missing = [v for v, its in pairs if its.total is None or v.base.exit_status]
    counted = [(v.base.figures, its) for v, its in pairs if not any(v is m for m in missing)]
    before, after = _sum([base for base, _ in counted]), _sum([its for _, its in counted])
    if missing and counted:
        after = replace(after, status="incomplete")
    cells = after.cells(before if compared else None, _leaves_out(book, missing))
    return cells | {"storages": len(counted)} | _further_sums(counted, compared, book.is_marked)


def _further_sums(
    counted: Sequence[tuple[Figures, Figures]], compared: bool, marked: bool
) -> dict[str, float]:
    """A simulated figure is summed only if every storage has it.

    The storages' errors are added too, which is safe however their paths are correlated.
    """
    parts = [its.further(base if compared else None, marked) for base, its in counted]
    names = [name for name in next(iter(parts), {}) if all(name in part for part in parts)]
    return {
        name: fsum(part[name] or 0.0 for part in parts)
        for name in names
        if parts[0][name] is not None
    }


def _sum(parts: Sequence[Figures]) -> Figures:
    if not parts:
        return Figures()
    intrinsic, total, bound = (
        fsum(getattr(part, name) for part in parts) for name in ("intrinsic", "total", "bound")
    )
    statuses = {part.status for part in parts}
    status = next(s for s in ("time limit", "feasible", "optimal") if s in statuses)
    trades = [part.trades for part in parts if part.trades is not None]
    gap = relative_gap(total, bound)
    return Figures(intrinsic, total, bound, gap, status, trades=fsum(trades) if trades else None)


def _leaves_out(book: Book, missing: Sequence[Valued]) -> str:
    if not missing:
        return ""
    names = _some([valued.storage.name for valued in missing])
    return f"Leaves out {len(missing)} of {len(book.storages)} storages: {names}."


def _touched(book: Book, scenario: Scenario, shock: Shock) -> int:
    return sum(shock_touches(case, scenario, shock) for case in book.cases)


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more
