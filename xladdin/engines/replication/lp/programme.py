"""A PuLP problem under construction: its variables, its units and its three kinds of row."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pulp

from xladdin.arrays import Floats, Ints
from xladdin.engines.daily.reach import DailyFlows
from xladdin.engines.replication.legs import Legs
from xladdin.engines.replication.loss import days_kept
from xladdin.engines.replication.lp.entries import Entries
from xladdin.engines.replication.lp.loads import OptionLoads
from xladdin.model.case import Case
from xladdin.model.periods import Periods
from xladdin.model.ratchets import Direction

Expression = Any
"""A PuLP variable or affine expression, or a number."""


@dataclass(frozen=True)
class SolverUnits:
    """The solver's own units, in which its tolerances mean the same for any currency."""

    money: float
    position: Floats
    """Per leg: the position that one unit of its variable stands for, which is one of energy."""

    @staticmethod
    def of(legs: Legs) -> "SolverUnits":
        """The price of gas is about 100."""
        size = np.where(legs.energy == 0, 1.0, np.abs(legs.energy))
        price = float(np.abs(legs.value / size).mean()) if len(legs) else 0.0
        return SolverUnits((price or 1.0) / 100, 1 / size)


@dataclass(frozen=True)
class Alternative:
    """One way to satisfy an either-or constraint: a `<=` row that holds only when selected."""

    row: int
    slack: float
    """The most by which a feasible portfolio can break it, when another way is selected."""


@dataclass(frozen=True)
class Choice:
    alternatives: tuple[Alternative, ...]
    obstacle: tuple[object, ...] | None = None
    """Which part of which ratchet it is about, or None for a period's direction."""


@dataclass(eq=False)
class StorageLP:
    """Rows are *required*, or *alternatives* within a choice, or *cuts*.

    A cut holds for every portfolio that satisfies the choices. It changes no optimum, but it
    tightens the bound while choices are still open.
    """

    case: Case
    periods: Periods
    legs: Legs
    flows: DailyFlows
    units: SolverUnits
    with_options: bool
    problem: Any = field(default_factory=lambda: pulp.LpProblem("storage", pulp.LpMaximize))

    variables: list[Any] = field(default_factory=list)
    rows: list[Any] = field(default_factory=list)
    choices: list[Choice] = field(default_factory=list)
    cuts: list[int] = field(default_factory=list)
    costly_cuts: list[int] = field(default_factory=list)
    """Those that slow a large programme so much that they wait until they are needed."""
    index: dict[str, int] = field(default_factory=dict)
    """Each row's number, by name."""
    loads: list[OptionLoads] = field(default_factory=list)
    """One for each family of constraints."""

    firm: list[Any] = field(default_factory=list)
    """Per leg: the firm position that no option can cancel."""
    worst_case_flow: dict[Direction, list[Any]] = field(default_factory=dict)
    """Per period: the net flow in that direction under the worst exercise."""
    lower: list[Any] = field(default_factory=list)
    """Per period: the stock at its end under the worst exercise."""
    upper: list[Any] = field(default_factory=list)
    rate_rows: list[tuple[Direction, int, int]] = field(default_factory=list)
    """The direction, period and row of each ratchet limit that scales with the nominal rate."""

    def __post_init__(self) -> None:
        starts = np.searchsorted(self.legs.period, np.arange(len(self.periods) + 1)).tolist()
        self.legs_in = [range(a, b) for a, b in pairwise(starts)]
        scale = self.units.position
        self.energy: Floats = self.legs.energy * scale
        self.edge_use: Floats = self.legs.edge_use * scale[:, None]

    def variable(self, name: str, low: float | None = None, high: float | None = None) -> Any:
        variable = self.problem.add_variable(name, low, high)
        variable.index = len(self.variables)
        self.variables.append(variable)
        return variable

    def require(self, name: str, row: Any) -> int:
        self.problem.addConstraint(row, name)
        self.index[name] = len(self.rows)
        self.rows.append(row)
        return self.index[name]

    def cut(self, name: str, row: Any, costly: bool = False) -> None:
        self.cuts.append(self.require(name, row))
        if costly:
            self.costly_cuts.append(self.cuts[-1])

    def firm_total(self, period: int, per_leg: Floats) -> Expression:
        """The sum over the period's firm positions, each times its figure."""
        legs = self.legs_in[period]
        figures = per_leg[legs.start : legs.stop].tolist()
        terms = zip(self.firm[legs.start : legs.stop], figures, strict=True)
        return pulp.LpAffineExpression([term for term in terms if term[1]])

    def stock(self, path: list[Any], period: int, days_gone: int) -> Expression:
        """A path's stock some days into a period, as a weighted mean of that at its two ends."""
        opening = self.case.contract.initial_inventory
        start = path[period - 1] if period else opening
        share = self._weight_of_end(period, days_gone)
        if share in (0, 1):
            return path[period] if share else start
        return (1 - share) * start + share * path[period]

    def stock_range(self, period: int, days_gone: int) -> tuple[float, float]:
        """What `stock` can be in any feasible portfolio."""
        first, days = self.periods.first[period], self.periods.days[period]
        share = self._weight_of_end(period, days_gone)
        low, high = (
            float((1 - share) * edge[first] + share * edge[first + days])
            for edge in (self.flows.reach.low, self.flows.reach.high)
        )
        return low, high

    def _weight_of_end(self, period: int, days_gone: int) -> float:
        loss, days = self.case.contract.inventory_loss, int(self.periods.days[period])
        return float(days_kept(loss, days_gone) / days_kept(loss, days))

    def rows_named(self, family: str) -> list[int]:
        """Per period: the number of this family's row, or -1 where it has none."""
        return [self.index.get(f"{family}_{period}", -1) for period in range(len(self.periods))]

    def per_period(self, family: str) -> Entries:
        """One unit on each period's row."""
        return Entries(np.array(self.rows_named(family))[:, None], np.ones((len(self.periods), 1)))

    def edge_rows(self, suffix: str) -> Ints:
        """[period, edge]."""
        rows = [self.rows_named(f"edge{edge}{suffix}") for edge in range(len(self.case.network))]
        return np.array(rows, dtype=np.int64).reshape(-1, len(self.periods)).T
