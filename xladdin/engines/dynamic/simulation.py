"""Runs the policy forward on paths that had no part in fitting it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.blocks import PathBlock, pair_means
from xladdin.engines.dynamic.decisions import Position
from xladdin.engines.dynamic.policy import decide
from xladdin.engines.dynamic.values import COLUMNS, Revealed, ValueFunction
from xladdin.engines.prices.model import Stream
from xladdin.engines.runs import as_slice
from xladdin.engines.workers import Workers

SAMPLE_PATHS = 32


class Operated(NamedTuple):
    """A few gas days of the policy, on each path."""

    news: Revealed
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


def operate(
    values: ValueFunction,
    block: PathBlock,
    workers: Workers,
    longest: float | None = None,
    with_innovation: bool = False,
) -> Iterator[Operated]:
    """The term, in runs of at most `longest` days. The second half of the paths mirrors the first.

    This thread takes the decisions in turn, while others work out the basis of the days to come.
    """
    storage, paths = values.storage, 2 * block.pairs
    runs = values.runs(longest or COLUMNS / paths)
    walk = values.model.walk(runs, block.pairs, Stream.POLICY, block.number)
    revealed = workers.ahead(partial(values.reveal, with_innovation=with_innovation), walk)
    at = values.opening(paths)
    for news, following in pairwise(chain(revealed, [None])):
        assert news
        days, states, spot = news.prices
        last = following.forecast[0] if following else values.forecast(days.stop, states[-1])
        unit, menu = storage.unit_cash(as_slice(days), spot), values.menus[days[0]]
        flows, positions = decide(values, days, [*news.forecast[1:], last], unit, at, menu)
        held = storage.stock_cash[as_slice(days)] @ positions.stock[1:]
        yield Operated(news, positions, flows, np.einsum("dpr,drp->p", flows, unit) + held)
        at = positions[-1]


def simulate(values: ValueFunction, block: PathBlock, workers: Workers) -> Simulated:
    cash, martingale = np.zeros((2, 2 * block.pairs))
    sampled = []
    for news, positions, flows, earned in operate(values, block, workers, with_innovation=True):
        cash += earned
        martingale += values.martingale(news, positions[:-1])
        if not block.number:
            sampled.append([x[:, :SAMPLE_PATHS].copy() for x in (flows, news.prices.spot)])
        workers.count(block.pairs * len(flows))
    sample = None
    if sampled:
        flows, spot = (np.concatenate(each).swapaxes(0, 1) for each in zip(*sampled, strict=True))
        sample = Sample(values.storage.routes.names, flows, spot, cash[:SAMPLE_PATHS])
    return Simulated(pair_means(cash), pair_means(cash - martingale), sample)
