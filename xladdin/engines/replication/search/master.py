"""Column generation: solves the programme over all options while holding only a few of them."""

from dataclasses import dataclass, replace

import numpy as np

from xladdin.arrays import Bools, Floats, Ints
from xladdin.engines.clock import Clock
from xladdin.engines.replication.legs import edge_capacity, given_stock_value
from xladdin.engines.replication.lp.choices import OPEN, Choices
from xladdin.engines.replication.lp.columns import Columns
from xladdin.engines.replication.lp.matrix import LPMatrix
from xladdin.engines.replication.lp.programme import StorageLP
from xladdin.engines.replication.options import NO_LEG, Options
from xladdin.engines.replication.search.candidates import Candidates
from xladdin.engines.replication.solver.session import SolverStatus, gave_up
from xladdin.engines.replication.solver.solvers import open_session

FEWEST_COLUMNS, COLUMNS_PER_LEG = 4000, 2
"""Idle options beyond this many are dropped. They remain candidates, and may come back."""
ZERO_POSITION = 1e-9
"""A position below this, in the solver's units, is rounding."""
SHUT_DIRECTION_DUAL = 1e9
"""The dual given to a row that shuts a direction. Its right-hand side is 0, so any will do."""


@dataclass(frozen=True, eq=False)
class Point:
    """The optimum under one selection, over the options generated so far."""

    selection: Ints
    value: float
    """In money, like `bound`."""
    bound: float
    """On the optimum under this selection over all options."""
    x: Floats
    """The stated variables, then the options, in the solver's units."""
    options: Options
    duals: Floats
    excess: Floats
    """[choice, alternative]: by how much each row is broken."""

    @property
    def converged(self) -> bool:
        return self.bound == self.value


class Master:
    def __init__(
        self, model: StorageLP, clock: Clock, candidates: Candidates | None = None
    ) -> None:
        self.model, self.clock, self.candidates = model, clock, candidates
        self.stated = LPMatrix.of(model)
        self.choices = Choices(model)
        self.session = open_session(model.case.settings.solver, self.stated, clock)
        self.options = Options.none()
        self.offset = given_stock_value(model.case)
        self.solves = 0
        self.undecided = 0
        """How many of them proved nothing either way."""
        if candidates:
            self.columns = Columns(model, self.stated)
            value, columns = self.columns.of(candidates.within_periods)
            self._local = value, columns.T
            self._room = _most_positions(model)

    @property
    def matrix(self) -> LPMatrix:
        return self.session.matrix

    def add(self, options: Options) -> int:
        """Adds those that are new, and says how many they were."""
        keys, first = np.unique(options.key, return_index=True)
        options = options.take(first[~np.isin(keys, self.options.key)])
        if len(options):
            value, columns = self.columns.of(options)
            self.session.add_columns(value, columns)
            self.options += options
        return len(options)

    def solve(
        self, selection: Ints, rounds: float = np.inf, cuts: bool = True, must: bool = False
    ) -> Point | None:
        """Generates options until none improves, the rounds are used or time is up.

        None means infeasible. Unless the caller `must` have an answer, it may also mean that there
        was no time for even one round, or that the solver could not decide.
        Options never relieve a limit, so no option left out can make an infeasible point feasible.
        """
        active = self.choices.active(selection, cuts)
        point, bound = None, np.inf
        while rounds > 0:
            rounds -= 1
            urgent = must and point is None
            if not urgent and self.clock.expired():
                break
            self.solves += 1
            solution = self.session.solve(active, np.inf if urgent else self.clock.left)
            self.clock.ran_out |= solution.outcome is SolverStatus.STOPPED
            if solution.outcome is SolverStatus.UNDECIDED:
                self.undecided += 1
                if urgent:
                    raise gave_up(self.model.case.settings.solver)
            if solution.x is None or solution.duals is None:
                break
            before, point = point, self._point(selection, solution.x, solution.duals)
            self.clock.rounds += 1
            self.clock.value = point.value
            self.clock.report()
            if not rounds and self.candidates:
                break
            improving, headroom = self._price(point)
            bound = min(bound, point.value + headroom)
            # Dropping only after a gain rules out cycling.
            if before and len(improving) and point.value > before.value:
                self._drop_idle(point.duals)
            if not self.add(improving):
                return replace(point, bound=point.value)
        return point and replace(point, bound=max(bound, np.nextafter(point.value, np.inf)))

    def held(self, point: Point) -> Options:
        return point.options.take(np.flatnonzero(point.x[len(self.stated.value) :] > ZERO_POSITION))

    def _point(self, selection: Ints, x: Floats, duals: Floats) -> Point:
        value = float(self.matrix.value @ x) * self.model.units.money + self.offset
        excess = self.choices.excess(self.matrix.rows @ x - self.matrix.row_high)
        # A row that the solver was given is kept, to whatever precision it reports.
        decided = np.flatnonzero(selection != OPEN)
        excess[decided, selection[decided]] = np.minimum(excess[decided, selection[decided]], 0)
        return Point(selection.copy(), value, np.inf, x, self.options, duals, excess)

    def _price(self, point: Point) -> tuple[Options, float]:
        """The options worth adding, and the most that all options left out could add."""
        if not self.candidates:
            return Options.none(), 0.0
        units, tolerance = self.model.units, self.session.tolerance
        duals = point.duals.copy()
        duals[self.choices.selected_rows(point.selection, self.choices.direction)] = (
            SHUT_DIRECTION_DUAL
        )
        apart, most = self.candidates.improving(
            self.columns.dual_prices(duals), tolerance * units.money
        )
        local = self.candidates.within_periods
        value, columns = self._local
        gain = value - columns @ duals
        chosen = np.flatnonzero(gain > tolerance)
        # The leg that a switch cancels, or a transfer adds, has all its edges to itself.
        own = np.where(
            self.columns.cancels_in[local.in_leg] | (local.out_leg == NO_LEG),
            local.in_leg,
            local.out_leg,
        )
        gain = gain * units.money / self.columns.position(local)
        headroom = most @ self._room[0] + gain[chosen] @ self._room[1][own[chosen]]
        best = chosen[np.argsort(-gain[chosen], kind="stable")[: 4 * len(self.model.legs)]]
        return apart + local.take(np.sort(best)), float(headroom)

    def _drop_idle(self, duals: Floats) -> None:
        stated = len(self.stated.value)
        limit = max(FEWEST_COLUMNS, COLUMNS_PER_LEG * len(self.model.legs))
        if len(self.options) <= limit:
            return
        loss = (duals @ self.matrix.rows - self.matrix.value)[stated:]
        busy = loss <= max(np.partition(loss, limit)[limit], 10 * self.session.tolerance)
        kept: Bools = np.r_[np.ones(stated, dtype=bool), busy]
        self.session.keep_columns(kept)
        self.options = self.options.take(np.flatnonzero(busy))


def _most_positions(model: StorageLP) -> tuple[Floats, Floats]:
    """Per leg: the most that options can add or cancel of it, between periods and within one.

    Edges limit both. Between periods an option also loads a rate, and the worst-case injection
    and withdrawal together span at most the sum of the two rates.
    """
    legs, periods = model.legs, model.periods
    room = (edge_capacity(model.case, periods) * periods.days[:, None])[legs.period]
    span = np.sum(
        [[most.upBound for most in side] for side in model.worst_case_flow.values()], axis=0
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        by_edges = np.where(legs.edge_use > 0, room / legs.edge_use, np.inf).min(
            axis=1, initial=np.inf
        )
        by_rates = span[legs.period] / np.abs(legs.energy)
    return np.fmin(by_edges, by_rates), by_edges
