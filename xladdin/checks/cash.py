"""The firm schedule's present value, rebuilt from each gas day's prices, costs and stock."""

from itertools import pairwise

import numpy as np

from xladdin.arrays import Floats
from xladdin.checks.replay import Replay
from xladdin.checks.routes import Path
from xladdin.model.case import Case
from xladdin.model.network import STORAGE


def firm_cash(replay: Replay) -> Floats:
    """Per gas day, discounted."""
    case, contract = replay.case, replay.contract
    discount = case.market.discount(contract.days)
    gas_discount = case.market.gas_discount(contract.days)
    cash = -contract.holding_cost * replay.stock * discount
    cash[-1] += contract.final_price * replay.stock[-1] * discount[-1]
    for path, flow in zip(replay.routes.paths, replay.firm_on_path.T, strict=True):
        if flow.any():
            gas, cost = _unit_cash(case, path)
            cash += flow * (gas * gas_discount - cost * discount)
    return cash


def _unit_cash(case: Case, path: Path) -> tuple[Floats, Floats]:
    """Per gas day and unit of flow: cash from gas after fuel and bid-ask, and the fixed cost."""
    contract, market = case.contract, case.market
    charges = [(e.cost, e.fuel) for e in case.network if (e.source, e.target) in pairwise(path)]
    if path[-1] == STORAGE:
        charges.append((contract.injection_cost, contract.injection_fuel))
    if path[0] == STORAGE:
        charges.append((contract.withdrawal_cost, contract.withdrawal_fuel))
    cost, fuel = np.sum(charges, axis=0)
    gas = np.zeros(len(contract.days))
    for end, sold in ((path[0], -1), (path[-1], 1)):
        if end != STORAGE:
            hub = market.hubs.index(end)
            gas += market.forwards[:, hub] * (sold - fuel) - market.bid_ask[:, hub] / 2
    return gas, cost
