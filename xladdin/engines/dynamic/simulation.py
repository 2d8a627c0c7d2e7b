"""Runs the policy forward on paths that had no part in fitting it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.blocks import PathBlock, pair_means
from xladdin.engines.dynamic.decisions import Position
from xladdin.engines.dynamic.grid import Singles
from xladdin.engines.dynamic.policy import decide
from xladdin.engines.dynamic.values import Revealed, ValueFunction
from xladdin.engines.prices.model import PriceRun, Stream
from xladdin.engines.runs import as_slice
from xladdin.engines.workers import Workers

SAMPLE_PATHS = 32


class Operated(NamedTuple):
    """A few gas days of the policy, on each path."""

    prices: PriceRun
    positions: Position
    """[day, path]: at the start of each, and at the end of the last."""
    flows: Floats
    """[day, path, route]."""
    cash: Floats
    """[path]: discounted, with holding cost and final price."""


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
    """One block of paths. Arrays are [pair]."""

    cash: Floats
    controlled: Floats
    """The cash less the value function's martingale: the same mean, with far less noise."""
    sample: Sample | None
    """The first block has it."""


def operate(values: ValueFunction, block: PathBlock, longest: float) -> Iterator[Operated]:
    """The term, at most `longest` days at a time. The later half of the paths mirror the first."""
    at = values.opening(2 * block.pairs)
    for prices in values.model.walk(values.runs(longest), block.pairs, Stream.POLICY, block.number):
        next_days = range(prices.days.start + 1, prices.days.stop + 1)
        forecasts = values.forecasts(next_days, prices.states[1:])
        yield (run := _operated(values, prices, forecasts, at))
        at = run.positions[-1]


def operate_with_news(
    values: ValueFunction, block: PathBlock, workers: Workers
) -> Iterator[tuple[Operated, Revealed]]:
    """The same, with what the martingale needs. Other threads work it out for the days ahead."""
    at, walk = values.opening(2 * block.pairs), values.walk(block, Stream.POLICY)
    revealed = workers.ahead(values.reveal, walk, values.is_large)
    for news, following in pairwise(chain(revealed, [None])):
        assert news
        days, states, _ = news.prices
        last = following.forecast[0] if following else values.forecast(days.stop, states[-1])
        yield (run := _operated(values, news.prices, [*news.forecast[1:], last], at)), news
        at = run.positions[-1]


def _operated(
    values: ValueFunction, prices: PriceRun, forecasts: Iterable[Singles], at: Position
) -> Operated:
    storage, (days, _, spot) = values.storage, prices
    unit = storage.unit_cash(as_slice(days), spot)
    flows, positions = decide(values, days, forecasts, unit, at, values.menus)
    held = storage.stock_cash[as_slice(days)] @ positions.stock[1:]
    return Operated(prices, positions, flows, np.einsum("dpr,drp->p", flows, unit) + held)


def simulate(values: ValueFunction, block: PathBlock, workers: Workers) -> Simulated:
    cash, martingale = np.zeros((2, 2 * block.pairs))
    sampled = []
    for (prices, positions, flows, earned), news in operate_with_news(values, block, workers):
        cash += earned
        martingale += values.martingale(news, positions[:-1])
        if not block.number:
            sampled.append([x[:, :SAMPLE_PATHS].copy() for x in (flows, prices.spot)])
        workers.count(block.pairs * len(flows))
    sample = None
    if sampled:
        flows, spot = (np.concatenate(each).swapaxes(0, 1) for each in zip(*sampled, strict=True))
        sample = Sample(values.storage.routes.names, flows, spot, cash[:SAMPLE_PATHS])
    return Simulated(pair_means(cash), pair_means(cash - martingale), sample)
