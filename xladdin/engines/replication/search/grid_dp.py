"""A good schedule of level flows under ratchets of any shape, by dynamic programming on a grid.

It is only a guide: it says on which side of each ratchet corner the stock should be on each day.
The linear programme then finds the exact schedule for that choice.
"""

from functools import partial

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.replication.legs import edge_capacity
from xladdin.engines.replication.loss import days_kept
from xladdin.engines.replication.lp.programme import StorageLP
from xladdin.engines.replication.lp.shapes import has_valley
from xladdin.engines.replication.search.profile import FlowProfile
from xladdin.model.ratchets import DIRECTIONS

STOCKS = 1001
SPEEDS_IN_A_DAY, SPEEDS_IN_A_PERIOD = 3, 24


def grid_dp(model: StorageLP, duals: Floats) -> FlowProfile:
    """The duals are the relaxation's. They put a price on throughput, in place of its cap."""
    room = edge_capacity(model.case, model.periods)
    charge = np.append(duals, 0)[model.index.get("throughput", -1)] * model.units.money
    steps = [_Step(model, period, room[period], charge) for period in range(len(model.periods))]
    later = [np.zeros(STOCKS)]
    for step, before in zip(steps[:0:-1], steps[-2::-1], strict=True):
        later.append(step.outcomes(before.grid, later[-1])[-1].max(axis=0))
    path, flow = [model.case.contract.initial_inventory], []
    for step, value in zip(steps, later[::-1], strict=True):
        flows, stocks, values = step.outcomes(np.array(path[-1:]), value)
        flow.append(flows[values.argmax(), 0])
        path.append(stocks[values.argmax(), 0])
    days, stock = model.periods.days.cumsum(), np.array(path[1:])
    injected = np.cumsum(flow * model.periods.days)
    return FlowProfile(days, stock, stock, injected, -injected)


class _Step:
    """One period: the flows open to it, and what each earns."""

    def __init__(self, model: StorageLP, period: int, room: Floats, charge: float) -> None:
        contract, first = model.case.contract, int(model.periods.first[period])
        self.days = days = int(model.periods.days[period])
        self.grid = np.linspace(
            model.flows.reach.low[first + days], model.flows.reach.high[first + days], STOCKS
        )
        self.closing_stock = partial(contract.closing_stock, first)
        self.added, self.taken = (per_unit[first] for per_unit in contract.stock_per_unit())
        self.days_kept = days_kept(contract.inventory_loss, days)
        self.limits = [model.flows.limits[direction][first] for direction in DIRECTIONS]
        (gas_in, cost), (gas_out, revenue) = (
            _merit_order(model, period, room, sign) for sign in (1, -1)
        )
        cost = cost - charge * gas_in
        self.flows, self.cash = np.r_[-gas_out[::-1], 0, gas_in], np.r_[revenue[::-1], 0, cost]
        self.least = contract.min_injection[first] or self.flows[0]
        self.most = -contract.min_withdrawal[first] or self.flows[-1]
        self.penalty = 100 * model.units.money
        """Per unit by which a limit is missed: about the price of gas."""

    def outcomes(self, stock: Floats, later: Floats) -> tuple[Floats, Floats, Floats]:
        """[flow, stock]: each daily flow tried, its closing stock and the value from here on."""
        up, down = (limit.at(stock) for limit in self.limits)
        count = SPEEDS_IN_A_DAY if self.days == 1 else SPEEDS_IN_A_PERIOD
        speeds = np.linspace(0, 1, count + 1)[1:, None]
        to_the_limits = self.grid[[0, -1], None] - self.closing_stock(stock, 0, self.days)
        to_the_limits /= self.days_kept * np.where(to_the_limits > 0, self.added, self.taken)
        flow = np.vstack(
            [self.flows[:, None] + 0 * stock, speeds * up, -speeds * down, to_the_limits]
        )
        flow = np.clip(np.clip(flow, -down, up), self.least, self.most)
        stored = flow * np.where(flow > 0, self.added, self.taken)
        missed = np.zeros(flow.shape)
        for limit, sign in zip(self.limits, (1, -1), strict=True):
            dips = limit.ratchet and has_valley(limit.ratchet)
            for day in range(self.days) if dips else {0, self.days - 1}:
                allowed = limit.at(self.closing_stock(stock, stored, day))
                missed = np.maximum(missed, self.days * (sign * flow - allowed))
        closing = self.closing_stock(stock, stored, self.days)
        inside = np.clip(closing, self.grid[0], self.grid[-1])
        value = self.days * np.interp(flow, self.flows, self.cash) + np.interp(
            inside, self.grid, later
        )
        return flow, inside, value - self.penalty * (1e3 * missed + 3 * np.abs(closing - inside))


def _merit_order(model: StorageLP, period: int, room: Floats, sign: int) -> tuple[Floats, Floats]:
    """Running totals of a day's energy and cash, filling the best legs of one direction first."""
    legs, room = model.legs, room.copy()
    mine = [leg for leg in model.legs_in[period] if sign * legs.energy[leg] > 0]
    taken = []
    for leg in sorted(mine, key=lambda leg: -legs.value[leg] / abs(legs.energy[leg])):
        used = legs.edge_use[leg] > 0
        position = (room[used] / legs.edge_use[leg, used]).min()
        if position > 0:
            room -= position * legs.edge_use[leg]
            taken.append((position * abs(legs.energy[leg]), position * legs.value[leg]))
    energy, cash = np.cumsum(np.reshape(taken, (-1, 2)), axis=0).T
    return energy, cash
