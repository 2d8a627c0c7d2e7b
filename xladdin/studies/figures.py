"""What is kept of a valuation that is one of many, and the changes between two of them."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xladdin.estimate import Estimate
from xladdin.progress import Listener
from xladdin.results.catalogue import VALUATION_TABLES
from xladdin.results.engines import Method
from xladdin.results.marks import SIMULATED_VALUES, Mark, ReplicationMark
from xladdin.results.trades import mark_to_market

ERROR = "error"
"""The status of a row that has no figures."""
COLUMNS = ("intrinsic", "time_value", "total", "change", "bound", "gap", "status", "note")


@dataclass(frozen=True)
class Figures:
    """When the valuation failed, the note says why."""

    intrinsic: float | None = None
    total: float | None = None
    bound: float | None = None
    gap: float | None = None
    status: str = ERROR
    note: str = ""
    trades: float | None = None
    """Their mark to market, if the case has any."""
    marked: list[float] = field(default_factory=list)
    """The draws behind the marked value: one, if it is not simulated."""
    draws: dict[str, list[float]] = field(default_factory=dict)
    """Behind each simulated figure, by its column's name."""
    period_starts: list[int] = field(default_factory=list)
    mark_paths: dict[str, int | None] = field(default_factory=dict)

    @classmethod
    def of(cls, mark: Mark, tables: Iterable[str], progress: Listener | None) -> "Figures":
        """With the simulated figures that these tables ask for."""
        engines = mark.engines
        wanted = {VALUATION_TABLES[name].engine for name in tables if name in VALUATION_TABLES}
        found = engines.replication(progress)
        return cls(
            intrinsic=float(found.intrinsic),
            total=float(found.total),
            bound=float(found.bound),
            gap=float(found.gap),
            status=found.status,
            trades=float(mark_to_market(engines.case).sum()) if engines.case.trades else None,
            marked=mark.value(progress).samples.tolist(),
            draws={
                name: value(engines, progress).samples.tolist()
                for name, value in SIMULATED_VALUES.items()
                if name in wanted
            },
            period_starts=list(ReplicationMark(engines).method().period_starts),
            mark_paths=dict(mark.method().paths),
        )

    @property
    def method(self) -> Method:
        paths = self.mark_paths | {name: 2 * len(pairs) for name, pairs in self.draws.items()}
        return Method(tuple(self.period_starts), tuple(paths.items()))

    def cells(
        self, base: "Figures | None", remark: str = "", marked: bool = False
    ) -> dict[str, Any]:
        """By column, with changes measured from `base`."""
        time_value = _less(self.total, self.intrinsic)
        change = _less(self.total, base.total) if base else None
        doubt = gap_warning(change, base.shortfall, self.shortfall) if base else ""
        note = " ".join(filter(None, (self.note, remark, doubt)))
        figures = (self.intrinsic, time_value, self.total, change, self.bound, self.gap)
        standard = zip(COLUMNS, (*figures, self.status, note or None), strict=True)
        return dict(standard) | self._with_trades(base) | self.further(base, marked)

    @property
    def shortfall(self) -> float:
        return _less(self.bound, self.total) or 0.0

    def further(self, base: "Figures | None", marked: bool) -> dict[str, float | None]:
        """The cells for the simulated figures and the mark, as far as there are any."""
        cells: dict[str, float | None] = {}
        for name, draws in self.draws.items():
            cells |= _estimated(name, draws, base.draws[name] if base else None)
        if marked and self.marked:
            cells |= _estimated("marked", self.marked, base.marked if base else None)
            hedges = (base.trades or 0.0) - (self.trades or 0.0) if base else None
            cells["marked_with_trades_change"] = _less(cells["marked_change"], hedges)
        return cells

    def _with_trades(self, base: "Figures | None") -> dict[str, float | None]:
        if self.trades is None or self.total is None:
            return {}
        both = self.total + self.trades
        before = base._with_trades(None).get("with_trades") if base else None
        change = _less(both, before)
        return {"trades": self.trades, "with_trades": both, "with_trades_change": change}


def difference(after: Estimate, before: Estimate) -> Estimate:
    """Draw by draw, as far as both have draws. The fewer paths are the first of the others."""
    count = max(len(after.samples), len(before.samples))
    return _padded(after, count) - _padded(before, count)


def _padded(figure: Estimate, count: int) -> Estimate:
    """The same mean and standard error, spread over `count` draws."""
    if (own := len(figure.samples)) == count:
        return figure
    deviations = (figure.samples - figure.value) * count / own
    return Estimate(figure.value + np.pad(deviations, (0, count - own)))


def gap_warning(change: float | None, shortfall_before: float, shortfall_after: float) -> str:
    """A rise is in doubt if the first value may be too low, and a fall if the second may be."""
    if change and abs(change) < (shortfall_before if change > 0 else shortfall_after):
        return "The change is within the gap to the bound."
    return ""


def named(progress: Listener | None, name: str) -> Listener | None:
    """The listener, told which of many valuations is reporting."""
    if progress is None:
        return None
    return lambda report: progress(replace(report, stage=f"{name}: {report.stage}"))


def _estimated(name: str, draws: list[float], base: list[float] | None) -> dict[str, float | None]:
    figure = Estimate(np.array(draws))
    change = difference(figure, Estimate(np.array(base))) if base else None
    return {
        name: figure.value,
        f"{name}_error": figure.error,
        f"{name}_change": change.value if change else None,
        f"{name}_change_error": change.error if change else None,
    }


def _less(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else first - second
