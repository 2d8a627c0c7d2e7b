"""Full revaluations under each scenario. Simulated figures share their random numbers."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from xladdin.errors import CancelledError, InfeasibleError, InputError, Problem, XladdinError
from xladdin.model.case import BASE, Case, Scenario
from xladdin.model.wording import volume_text
from xladdin.progress import Listener
from xladdin.results import charts
from xladdin.results.engines import Engines, Method
from xladdin.results.marks import Mark, ReplicationMark, revalued
from xladdin.results.spec import TableSpec
from xladdin.results.units import measured
from xladdin.results.valuation import Valuation
from xladdin.studies.edits import term_of
from xladdin.studies.figures import COLUMNS, Figures, named
from xladdin.studies.shocks import shocked, touches, what_misses


def scenarios(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """The base case, then a row per scenario. One that cannot be valued says why in its row."""
    case = _as_asked(result)
    if not case.scenarios:
        message = "this case has none. Add a scenarios table with a row for each shift."
        raise InputError(Problem("scenarios", message))
    base = Figures.of(result.mark, result.asked, progress)
    marked = names_a_mark([case], case.scenarios)
    rows = [{"scenario": BASE, **base.cells(None, marked=marked)}]
    for scenario in case.scenarios:
        figures, listener = base, named(progress, scenario.name)
        try:
            if touches(case, scenario):
                figures = under(case, scenario, base.method, listener)
        except CancelledError:
            raise
        except XladdinError as error:
            figures = Figures(note=str(error))
        remark = what_misses(case, scenario)
        rows.append({"scenario": scenario.name, **figures.cells(base, remark, marked)})
    return scenario_frame(rows, ["scenario", *COLUMNS])


def under(case: Case, scenario: Scenario, base: Method, progress: Listener | None) -> Figures:
    """It keeps the base case's paths, and its periods unless a term is edited."""
    method, terms = base, {term_of(shock) for shock in scenario.shocks if shock.term}
    if terms:
        method = replace(method, period_starts=())
    if "Paths" in terms:
        method = replace(method, paths=tuple((name, None) for name, _ in base.paths))
    mark = revalued(shocked(case, scenario), method)
    figures = Figures.of(mark, case.settings.extra_tables, progress)
    return replace(figures, note=other_periods(case, base, ReplicationMark(mark.engines), progress))


def other_periods(case: Case, base: Method, moved: Mark, progress: Listener | None) -> str:
    """Says if Auto's periods are part of a change, and how large a part where that can be told."""
    if not base.period_starts or moved.method().period_starts in ((), base.period_starts):
        return ""
    part, edited = "part", moved.engines.case
    if np.array_equal(case.contract.days, edited.contract.days):
        with suppress(InfeasibleError):
            kept = type(moved)(Engines(edited, base)).value(progress)
            part = volume_text(float(f"{moved.value().value - kept.value:.4g}"))
    return f"Auto chose other periods, which is {part} of this change."


def names_a_mark(cases: Iterable[Case], scenarios: Iterable[Scenario]) -> bool:
    """Whether the tables have columns for the marked value."""
    terms = (term_of(shock) for scenario in scenarios for shock in scenario.shocks)
    return any(case.settings.mark for case in cases) or "Mark" in terms


def scenario_frame(rows: list[dict[str, Any]], columns: list[str]) -> pd.DataFrame:
    """Columns that only some cases have go before the note, which is last."""
    further = dict.fromkeys(name for row in rows for name in row if name not in columns)
    return pd.DataFrame(rows, columns=[*columns[:-1], *further, columns[-1]])


def _as_asked(result: Valuation) -> Case:
    """The case, as if Extra tables named all that was asked for."""
    case = result.case
    asked = replace(case, settings=replace(case.settings, extra_tables=tuple(sorted(result.asked))))
    return asked.read_from(case.tables, case.price_sources, case.typed)


_ESTIMATED_COLUMNS = (
    f"{figure}{part}"
    for figure in ("dynamic", "rolling", "upper_bound", "marked")
    for part in ("", "_error", "_change", "_change_error")
)
SCENARIOS_TABLE = TableSpec(
    "Scenario values",
    "What is at risk",
    "A full revaluation under each scenario.",
    scenarios,
    engine="replication",
    measures=measured(
        money="intrinsic time_value total change bound trades with_trades with_trades_change "
        "marked_with_trades_change " + " ".join(_ESTIMATED_COLUMNS)
    ),
    charts=charts.scenarios,
    costly=True,
    follows_mark=True,
    details=(
        *("intrinsic", "time_value", "bound", "gap", "trades", "with_trades"),
        *("dynamic", "dynamic_error", "rolling", "rolling_error"),
    ),
)
