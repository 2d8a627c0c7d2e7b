"""The best level schedule on a later curve, for a desk that has hedged the one it holds.

    maximise  the schedule's value at mid prices - half the width x |its exposure - that hedged|

over the periods that may still change. An exposure is the discounted gas sold less that bought, by
month and hub. The limits are those of the intrinsic programme, which is built once.
"""

from dataclasses import replace

import numpy as np
import pulp

from xladdin.arrays import Bools, Floats, Ints
from xladdin.engines.clock import Clock
from xladdin.engines.replication.holdings import Holdings
from xladdin.engines.replication.legs import make_legs
from xladdin.engines.replication.lp.choices import Choices
from xladdin.engines.replication.lp.constraints import build_lp
from xladdin.engines.replication.lp.matrix import LPMatrix
from xladdin.engines.replication.result import Replication
from xladdin.engines.replication.scale import in_units, volume_unit
from xladdin.engines.replication.solver.integer import binaries, reachable_stock
from xladdin.engines.replication.solver.session import Session, gave_up
from xladdin.engines.replication.solver.solvers import open_session

NO_GAIN = 1e-4
"""In the solver's units: about a ten-millionth of the price of one fast day's gas."""
TIE_BREAK = 1e-5
"""Quotes are in ticks, so two months often tie. Then the plan that buys earlier and sells later is
taken, by this much a month in the solver's units, and the solver's own choice decides nothing."""
INTEGER_STEPS = 40
"""Of the search among ratchet segments and directions, which starts from the schedule held."""


class Replanner:
    """It starts from the valuation's intrinsic schedule."""

    def __init__(self, replication: Replication, clock: Clock) -> None:
        case, periods = replication.case, replication.periods
        self._holdings, self._clock, self._solver = (
            Holdings(replication),
            clock,
            case.settings.solver,
        )
        self._unit = volume_unit(case)
        small = in_units(case, self._unit)
        legs = make_legs(small, periods)
        model = build_lp(small, periods, legs, with_options=False)
        self._month, self._money = periods.month[legs.period], model.units.money
        position = model.units.position
        self._position = position * (self._unit if case.settings.formulation == "Routes" else 1)
        self._fixed_cash = (legs.constant - legs.bid_ask) * position
        exposure = np.zeros((len(legs), periods.month[-1] + 1, len(case.market.hubs)))
        exposure[np.arange(len(legs)), self._month] = (
            legs.weight * (periods.gas_discount[legs.period] * position)[:, None]
        )
        self._exposure = exposure.reshape(len(legs), exposure.shape[1] * exposure.shape[2])

        columns = []
        for number, per_leg in enumerate(self._exposure.T.tolist()):
            hedged, more, less = (
                model.variable(f"{name}_{number}", 0) for name in ("hedged", "more", "less")
            )
            model.require(
                f"hedge_{number}", pulp.lpDot(model.firm, per_leg) == hedged + more - less
            )
            columns.append((hedged.index, more.index, less.index))
        self._hedged, self._more, self._less = np.array(columns).T
        self._linear, self._choices = LPMatrix.of(model), Choices(model)
        self._binaries = binaries(model)
        reachable_stock(model)
        self._integer = LPMatrix.of(model)

        self._x = np.zeros(len(self._linear.value))
        self._x[: len(legs)] = replication.schedule.firm / self._position
        fixed = self._within(self._linear, 0 * self._x, np.zeros(len(legs), dtype=bool), self._x)
        if (x := self._solve(fixed, self._choices.all_open())) is None:
            raise gave_up(self._solver)
        self._x = x

    def flows(self) -> Floats:
        """[gas day, route]: the schedule held."""
        return self._holdings.flows(np.maximum(self._x[: len(self._month)], 0) * self._position)

    def replan(self, curve: Floats, half_width: Floats, hedged: Floats, free: Bools) -> bool:
        """Takes a better schedule if there is one. `free` is by month, the others [month, hub]."""
        legs, value = len(self._month), np.zeros(len(self._x))
        value[:legs] = (self._fixed_cash + self._exposure @ curve.ravel()) / self._money
        value[self._more] = value[self._less] = -half_width.ravel() / self._money
        held = self._x.copy()
        held[self._hedged] = hedged.ravel() / self._unit
        unhedged = held[:legs] @ self._exposure - held[self._hedged]
        held[self._more], held[self._less] = np.maximum(unhedged, 0), np.maximum(-unhedged, 0)

        def gains(x: Floats | None) -> bool:
            return x is not None and float(value @ (x - held)) > NO_GAIN

        tilted = value.copy()
        tilted[:legs] += TIE_BREAK * self._month * self._exposure.sum(axis=1)
        linear = self._within(self._linear, tilted, free[self._month], held)
        x = self._solve(linear, self._choices.all_open())
        if x is not None and gains(x) and self._nearest_choices(x)[1].any():
            integer = self._within(self._integer, tilted, free[self._month], held)
            x = self._solve(linear, self._best_choices(integer, held))
        if x is None or not gains(x):
            return False
        self._x = x
        return True

    def _within(self, matrix: LPMatrix, value: Floats, free: Bools, held: Floats) -> LPMatrix:
        """With this objective, and with the hedges and the legs that are not free as held."""
        fixed = np.r_[np.flatnonzero(~free), self._hedged]
        low, high = matrix.low.copy(), matrix.high.copy()
        low[fixed] = high[fixed] = held[fixed]
        return replace(matrix, value=np.pad(value, (0, len(low) - len(value))), low=low, high=high)

    def _solve(self, matrix: LPMatrix, selection: Ints) -> Floats | None:
        return self._session(matrix).solve(self._choices.active(selection, cuts=True), np.inf).x

    def _nearest_choices(self, x: Floats) -> tuple[Ints, Floats]:
        over = self._linear.rows @ x - self._linear.row_high
        return self._choices.nearest(self._choices.excess(over))

    def _best_choices(self, integer: LPMatrix, held: Floats) -> Ints:
        selection = self._nearest_choices(held)[0]
        start = np.pad(held, (0, len(integer.value) - len(held)))
        start[[ways[way] for ways, way in zip(self._binaries, selection, strict=True)]] = 1
        every_row = np.ones(len(integer.row_low), dtype=bool)
        x = self._session(integer).solve_integer(every_row, np.inf, INTEGER_STEPS, start).x
        return selection if x is None else np.array([x[ways].argmax() for ways in self._binaries])

    def _session(self, matrix: LPMatrix) -> Session:
        return open_session(self._solver, matrix, self._clock)
