"""Past flows, stepped through the contract: the stock that they leave and the limits they broke."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from xladdin.arrays import Bools, Floats
from xladdin.model.case import Case, Ledger
from xladdin.model.contract import Contract
from xladdin.model.network import Edge
from xladdin.model.ratchets import DIRECTIONS, rate_limits
from xladdin.model.routes import Routes

ROUNDING = 1e-7
"""The share of the capacity by which a figure may pass a limit unremarked."""

PerDay = TypeVar("PerDay", Contract, Edge)


class Breach(NamedTuple):
    limit: str
    column: str
    """Of the ledger: where to look."""
    excess: Floats
    """By day, and 0 where the limit is kept."""


def on_days(whole: PerDay, kept: Bools | slice) -> PerDay:
    daily: dict[str, Any] = {
        name: x[kept] for name, x in vars(whole).items() if isinstance(x, np.ndarray)
    }
    return replace(whole, **daily)


def stepped_stock(past: Case, flows: Floats, stated: Floats) -> Floats:
    """Each day's closing stock by the contract's rule, from the last that was stated (not NaN)."""
    contract, change = past.contract, (flows * Routes(past).stock).sum(axis=1)
    stock, opening = np.empty(len(change)), contract.initial_inventory
    for day in range(len(stock)):
        stock[day] = contract.closing_stock(day, opening, change[day])
        opening = stock[day] if np.isnan(stated[day]) else stated[day]
    return stock


def opening_stock(ledger: Ledger) -> float:
    """For the days to come: between empty and full, and on a ratchet's level if all but so."""
    contract, stock = ledger.past.contract, float(ledger.stock[-1])
    levels = (level for ratchet in contract.ratchets for level in ratchet.levels)
    near = (level for level in levels if abs(level - stock) < 1e-9 * contract.capacity)
    return min(max(next(near, stock), 0.0), contract.capacity)


def throughput(ledger: Ledger) -> Floats:
    """By day: the gas bought for injection."""
    return ledger.flows @ (Routes(ledger.past).direction > 0)


def breaches(ledger: Ledger) -> Iterator[Breach]:
    rounding = ROUNDING * ledger.past.contract.capacity
    for limit, column, excess in _excesses(ledger, rounding):
        if (excess > rounding).any():
            yield Breach(limit, column, np.where(excess > rounding, excess, 0.0))


def _excesses(ledger: Ledger, rounding: float) -> Iterator[Breach]:
    contract, routes, stock = ledger.past.contract, Routes(ledger.past), ledger.stock
    net, opening = ledger.flows @ routes.direction, np.r_[contract.initial_inventory, stock[:-1]]
    forced = contract.min_injection, contract.min_withdrawal
    for way, flow, least in zip(DIRECTIONS, (net, -net), forced, strict=True):
        # A stock within rounding below a ratchet's step has the faster of its two rates.
        days = zip(rate_limits(contract, way), np.c_[opening, opening + rounding], strict=True)
        yield Breach(f"the {way} rate", "Flow", flow - [rate.at(at).max() for rate, at in days])
        yield Breach(f"Min {way}", "Flow", np.where(least > 0, least - flow, 0))
    for edge, piped in zip(ledger.past.network, (ledger.flows @ routes.edge_use).T, strict=True):
        if not edge.implied:
            yield Breach(f"the capacity of {edge.name}", "Flow", piped - edge.capacity)
    yield Breach("Min inventory", "Inventory", contract.min_inventory - stock)
    yield Breach("Max inventory", "Inventory", stock - contract.max_inventory)
    bought = throughput(ledger)
    over_the_cap = np.minimum(np.cumsum(bought) - contract.max_throughput, bought)
    yield Breach("the cap on throughput", "Flow", over_the_cap)
