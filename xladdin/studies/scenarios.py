"""Full revaluations under each scenario. Simulated figures share their random numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from xladdin.errors import CancelledError, InputError, Problem, XladdinError
from xladdin.estimate import Estimate
from xladdin.model.case import BASE, Case, Scenario
from xladdin.progress import Listener
from xladdin.results import charts
from xladdin.results.engines import Engines, Method
from xladdin.results.spec import TableSpec
from xladdin.results.trades import mark_to_market
from xladdin.results.units import measured
from xladdin.results.valuation import Valuation
from xladdin.studies.shocks import shocked, touches, what_misses

ERROR = "error"
"""The status of a row that has no figures."""
COLUMNS = ("intrinsic", "time_value", "total", "change", "bound", "gap", "status", "note")


@dataclass(frozen=True)
class Figures:
    """What is kept of one valuation. When it failed, the note says why."""

    intrinsic: float | None = None
    total: float | None = None
    bound: float | None = None
    gap: float | None = None
    status: str = ERROR
    note: str = ""
    trades: float | None = None
    """Their mark to market, if the case has any."""
    draws: dict[str, list[float]] = field(default_factory=dict)
    """Behind each simulated figure, by its column's name."""
    period_starts: list[int] = field(default_factory=list)

    @classmethod
    def of(cls, result: Valuation) -> "Figures":
        numbers = (result.intrinsic, result.total, result.bound, result.gap)
        intrinsic, total, bound, gap = map(float, numbers)
        return cls(intrinsic, total, bound, gap, result.status)

    @classmethod
    def of_base(cls, result: Valuation, progress: Listener | None) -> "Figures":
        """With the trades, the simulated figures, and what a scenario must keep the same."""
        simulated = {}
        if result.wants("rolling"):
            simulated["rolling"] = result.engines.rolling(progress)
        if result.wants("dynamic"):
            simulated["dynamic"] = result.engines.dynamic(progress).value
        auto = result.case.settings.auto_granularity
        starts = result.replication.periods.first.tolist() if auto else []
        return replace(cls._in_full(result, simulated), period_starts=starts)

    @classmethod
    def of_scenario(
        cls, case: Case, scenario: Scenario, method: Method, progress: Listener | None
    ) -> "Figures":
        moved = shocked(case, scenario)
        engines = Engines(moved, method)
        estimators = {"dynamic": engines.dynamic_value, "rolling": engines.rolling}
        simulated = {name: estimators[name](progress) for name, _ in method.paths}
        engines.replication(progress)
        return cls._in_full(Valuation(moved, engines), simulated)

    @classmethod
    def _in_full(cls, result: Valuation, simulated: Mapping[str, Estimate]) -> "Figures":
        return replace(
            cls.of(result),
            trades=float(mark_to_market(result.case).sum()) if result.case.trades else None,
            draws={name: figure.samples.tolist() for name, figure in simulated.items()},
        )

    @property
    def method(self) -> Method:
        paths = tuple((name, 2 * len(pairs)) for name, pairs in self.draws.items())
        return Method(tuple(self.period_starts), paths)

    def further(self, base: "Figures | None") -> dict[str, float | None]:
        """The cells for the trades and the simulated figures, as far as there are any."""
        cells: dict[str, float | None] = {}
        if self.trades is not None and self.total is not None:
            both = self.total + self.trades
            before = base.further(None).get("with_trades") if base else None
            cells = {"trades": self.trades, "with_trades": both}
            cells["with_trades_change"] = _less(both, before)
        for name, draws in self.draws.items():
            figure = Estimate(np.array(draws))
            change = figure - Estimate(np.array(base.draws[name])) if base else None
            cells |= {name: figure.value, f"{name}_error": figure.error}
            cells[f"{name}_change"] = change.value if change else None
            cells[f"{name}_change_error"] = change.error if change else None
        return cells

    def cells(self, base: "Figures | None", remark: str = "") -> dict[str, Any]:
        """By column, with changes measured from `base`."""
        time_value = _less(self.total, self.intrinsic)
        change = _less(self.total, base.total) if base else None
        doubt = gap_warning(base, self) if base else ""
        note = " ".join(filter(None, (self.note, remark, doubt)))
        figures = (self.intrinsic, time_value, self.total, change, self.bound, self.gap)
        standard = zip(COLUMNS, (*figures, self.status, note or None), strict=True)
        return dict(standard) | self.further(base)


def scenarios(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """The base case, then a row per scenario. One that cannot be valued says why in its row."""
    asked = replace(result.case.settings, extra_tables=tuple(sorted(result.asked)))
    case = replace(result.case, settings=asked)
    if not case.scenarios:
        message = "this case has none. Add a scenarios table with a row for each shift."
        raise InputError(Problem("scenarios", message))
    base = Figures.of_base(result, progress)
    rows = [{"scenario": BASE, **base.cells(None)}]
    for scenario in case.scenarios:
        figures, listener = base, named(progress, scenario.name)
        try:
            if touches(case, scenario):
                figures = Figures.of_scenario(case, scenario, base.method, listener)
        except CancelledError:
            raise
        except XladdinError as error:
            figures = Figures(note=str(error))
        rows.append({"scenario": scenario.name, **figures.cells(base, what_misses(case, scenario))})
    return scenario_frame(rows, ["scenario", *COLUMNS])


def scenario_frame(rows: list[dict[str, Any]], columns: list[str]) -> pd.DataFrame:
    """Columns that only some cases have go before the note, which is last."""
    further = dict.fromkeys(name for row in rows for name in row if name not in columns)
    return pd.DataFrame(rows, columns=[*columns[:-1], *further, columns[-1]])


def named(progress: Listener | None, name: str) -> Listener | None:
    """The listener, told which of many valuations is reporting."""
    if progress is None:
        return None
    return lambda report: progress(replace(report, stage=f"{name}: {report.stage}"))


def gap_warning(first: Figures, second: Figures) -> str:
    """Warns when two totals differ by less than one of them may be short of its optimum."""
    change = _less(second.total, first.total)
    if not change:
        return ""
    # A rise is in doubt if the first may be too low, a fall if the second may be.
    lower = first if change > 0 else second
    shortfall = _less(lower.bound, lower.total) or 0.0
    return "The change is within the gap to the bound." if abs(change) < shortfall else ""


def _less(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else first - second


_SIMULATED_COLUMNS = (
    f"{figure}{part}"
    for figure in ("dynamic", "rolling", "upper_bound")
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
        + " ".join(_SIMULATED_COLUMNS)
    ),
    charts=charts.scenarios,
    costly=True,
)
