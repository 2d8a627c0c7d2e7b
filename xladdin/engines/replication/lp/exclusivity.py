"""The rule that a period has firm injection or firm withdrawal, but not both.

While a period's choice is open, it may spend a share of its days injecting and the rest
withdrawing. The cuts hold each part to its own share of the rate and of the pipelines at the store.
"""

import numpy as np
import pulp

from xladdin.arrays import Floats, Ints
from xladdin.engines.replication.legs import edge_capacity
from xladdin.engines.replication.lp.entries import Entries
from xladdin.engines.replication.lp.loads import OptionLoads
from xladdin.engines.replication.lp.programme import Alternative, Choice, Expression, StorageLP
from xladdin.engines.replication.lp.shapes import envelope
from xladdin.model.network import STORAGE
from xladdin.model.ratchets import DIRECTIONS, Direction

ROUNDING = 1e-10


def exclusivity(model: StorageLP) -> OptionLoads:
    """Firm injection <= 0 or firm withdrawal <= 0, in each period.

    The rule governs firm flows only. Options load just the cuts on the pipelines at the store.
    """
    first_row = len(model.rows)
    room = edge_capacity(model.case, model.periods) * model.periods.days[:, None]
    firm_flow = np.maximum(model.energy, 0), np.maximum(-model.energy, 0)
    for period, days in enumerate(model.periods.days.tolist()):
        flows = [model.firm_total(period, flow) for flow in firm_flow]
        if not all(flows):
            continue
        injecting = model.variable(f"injecting_share_{period}", 0, 1)
        shares = injecting, 1 - injecting
        alternatives = []
        for direction, flow, share in zip(DIRECTIONS, flows, shares, strict=True):
            most = days * _fastest(model, direction, period)
            alternatives.append(
                Alternative(model.require(f"no_{direction}_{period}", flow <= 0), most)
            )
            if len(model.case.market.hubs) == 1:
                continue  # With nowhere for gas to pass through to, the rule hardly ever binds.
            own = flow + _pipeline_shares(model, direction, period, share, room[period])
            model.cut(f"{direction}_share_{period}", own <= most * share)
            _ratchet_share(model, direction, period, share, own * (1 / days))
        model.choices.append(Choice(tuple(alternatives)))
    legs, shares_of, added_to = model.legs, model.edge_rows("_share"), model.edge_rows("_added")
    added = Entries(added_to[legs.period], legs.edge_use)

    def switch(in_leg: Ints, out_leg: Ints) -> Entries:
        """A switch exists only in the direction of the leg that it cancels."""
        in_use, out_use, at = legs.edge_use[in_leg], legs.edge_use[out_leg], legs.period[in_leg]
        new = np.where(legs.energy[in_leg, None] < 0, out_use, in_use)
        common = np.minimum(in_use, out_use)
        return Entries(shares_of[at], new - common) + Entries(added_to[at], -new)

    sides = added * (legs.energy >= 0), added * (legs.energy <= 0)
    return OptionLoads(*sides, switch=switch, firm_only=range(first_row, len(model.rows)))


def _pipeline_shares(
    model: StorageLP, direction: Direction, period: int, share: Expression, room: Floats
) -> Expression:
    """Returns the optional flow that must fall on the direction's own days, for lack of room."""
    spills = []
    for number, edge in enumerate(model.case.network):
        capacity = float(room[number])
        if capacity and (edge.target if direction == "injection" else edge.source) == STORAGE:
            use = model.firm_total(period, model.edge_use[:, number])
            model.cut(f"edge{number}_share_{period}", use <= capacity * share)
            if model.with_options:  # Those that add a leg load this row.
                spills.append(model.variable(f"edge{number}_spill_{period}", 0))
                model.cut(
                    f"edge{number}_added_{period}",
                    -spills[-1] <= capacity * (1 - share),
                    costly=True,
                )
    return pulp.lpSum(spills)


def _ratchet_share(
    model: StorageLP, direction: Direction, period: int, share: Expression, daily: Expression
) -> None:
    """Flow <= share x ratchet, in McCormick's linear form for a product."""
    curve = model.flows.limits[direction][model.periods.first[period]].ratchet
    if curve is None:
        return
    own = model.variable(f"own_{direction}_{period}", 0)
    name, margin = f"{direction}_ratchet_share_{period}", 1e-3 * model.case.contract.capacity
    model.cut(name, daily <= own, costly=True)
    for day in sorted({0, int(model.periods.days[period]) - 1}):
        low, high = model.stock_range(period, day)
        for number, line in enumerate(envelope(curve, low - margin, high + margin)):
            rate = line.at(model.stock(model.lower if line.slope > 0 else model.upper, period, day))
            least = min(line.at(low), line.at(high))
            model.cut(f"{name}_{day}_{number}", own <= rate - least * (1 - share), costly=True)


def _fastest(model: StorageLP, direction: Direction, period: int) -> float:
    flows, day = model.flows, int(model.periods.first[period])
    if flows.limits[direction][day].ratchet is None:
        return flows.ceilings[direction][day]
    rounding = ROUNDING * model.case.contract.capacity
    low, high = flows.reach.low[day] - rounding, flows.reach.high[day] + rounding
    return float(flows.fastest(direction, day, low, high))
