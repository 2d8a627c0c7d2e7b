"""Runs the policy forward on paths that had no part in fitting it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.blocks import PathBlock, pair_means
from xladdin.engines.dynamic.decisions import Position
from xladdin.engines.dynamic.policy import decide
from xladdin.engines.dynamic.values import Revealed, ValueFunction
from xladdin.engines.prices.model import Stream
from xladdin.engines.workers import Workers

SAMPLE_PATHS = 32


class Operated(NamedTuple):
    """One gas day of the policy, on each path."""

    news: Revealed
    opening: Position
    flows: Floats
    """[path, route]."""
    closing: Position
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


def operate(values: ValueFunction, block: PathBlock, workers: Workers) -> Iterator[Operated]:
    """Each gas day in turn. The second half of the paths mirrors the first."""
    storage, paths = values.storage, 2 * block.pairs
    prices = values.model.paths(block.pairs, Stream.POLICY, block.number)
    at = values.opening(paths)
    for news, following in pairwise(chain(values.revealed(prices, paths), [None])):
        assert news
        workers.check()
        day, (state, spot) = news.day, news.prices
        forecast = following.forecast if following else values.forecast(day + 1, state)
        flows, to = decide(values, day, forecast, spot, at, values.menus[day])
        cash = np.vecdot(flows, storage.unit_cash(day, spot).T) + storage.stock_cash[day] * to.stock
        yield Operated(news, at, flows, to, cash)
        at = to


def simulate(values: ValueFunction, block: PathBlock, workers: Workers) -> Simulated:
    cash, martingale = np.zeros((2, 2 * block.pairs))
    sampled = []
    for day in workers.counted(operate(values, block, workers), block.pairs):
        cash += day.cash
        martingale += values.martingale_increment(day.news, day.opening)
        if not block.number:
            sampled.append([x[:SAMPLE_PATHS].copy() for x in (day.flows, day.news.prices.spot)])
    sample = None
    if sampled:
        flows, spot = (np.stack(figure, axis=1) for figure in zip(*sampled, strict=True))
        sample = Sample(values.storage.routes.names, flows, spot, cash[:SAMPLE_PATHS])
    return Simulated(pair_means(cash), pair_means(cash - martingale), sample)
