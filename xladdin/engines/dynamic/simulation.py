"""Runs the policy forward on paths that had no part in fitting it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Dates, Floats, Ints
from xladdin.engines.dynamic.decisions import Position
from xladdin.engines.dynamic.policy import decide
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.engines.prices.model import DayPrices
from xladdin.engines.workers import Workers

SAMPLE_PATHS = 32


@dataclass(frozen=True, eq=False)
class Sample:
    """A few of the policy's paths in full, for a replay that shares no code with it."""

    routes: tuple[str, ...]
    flows: Floats
    """[path, gas day, route]: the amounts bought or sold."""
    spot: Floats
    """[path, gas day, hub], undiscounted."""
    cash: Floats
    """[path]: discounted, with holding cost and final price, and with no hedge."""


@dataclass(frozen=True, eq=False)
class Simulated:
    """One block of paths. The second half mirrors the first."""

    cash: Floats
    controlled: Floats
    """The cash less the value function's martingale: the same mean, with far less noise."""
    delta: Floats
    """[month, hub, path]: of the cash, to a shift in the month's forwards, with the flows held."""
    settlement: Floats
    """[month, hub, path]: the spot less today's forward, averaged with discount factors."""
    stock: Floats
    """[gas day, path], at the day's end."""
    sample: Sample
    kept_days: list[tuple[Floats, Position]]
    """Each gas day's state and opening position, for the pairs that were asked for."""


def simulate(
    values: ValueFunction,
    prices: Iterable[DayPrices],
    pairs: int,
    kept_pairs: int,
    workers: Workers,
) -> Simulated:
    """`prices` are those of 2 x `pairs` paths, day by day."""
    storage = values.storage
    model, routes, paths = values.model, storage.routes, 2 * pairs
    month = month_of_day(model.days)
    share = routes.gas_discount / np.bincount(month, routes.gas_discount)[month]
    kept = np.r_[:kept_pairs, pairs : pairs + kept_pairs]

    cash, martingale = np.zeros((2, paths))
    delta, settlement = np.zeros((2, month[-1] + 1, len(model.hubs), paths))
    stocks, sampled, kept_days = [], [], []
    position = values.opening(paths)
    forecast = values.forecast(0, np.zeros((paths, model.size)))
    for day, (state, spot) in enumerate(prices):
        workers.check()
        martingale += values.martingale_increment(
            day, forecast, state, position.stock, position.spare_throughput
        )
        kept_days.append(
            (state[kept], Position(position.stock[kept], position.spare_throughput[kept]))
        )
        forecast = values.forecast(day + 1, state)
        flows, position = decide(values, day, forecast, spot, position)
        cash += np.vecdot(flows, routes.cash(day, spot)) + storage.stock_cash[day] * position.stock
        delta[month[day]] += (flows @ routes.weight(day) * model.growth(day, state)).T
        settlement[month[day]] += share[day] * (spot - model.forwards[day]).T
        stocks.append(position.stock)
        sampled.append((flows[:SAMPLE_PATHS].copy(), spot[:SAMPLE_PATHS].copy()))
    flows, spot = (np.stack(figure, axis=1) for figure in zip(*sampled, strict=True))
    sample = Sample(routes.names, flows, spot, cash[:SAMPLE_PATHS].copy())
    return Simulated(
        cash, cash - martingale, delta, settlement, np.array(stocks), sample, kept_days
    )


def month_of_day(days: Dates) -> Ints:
    months = days.astype("datetime64[M]")
    return (months - months[0]).astype(np.int64)
