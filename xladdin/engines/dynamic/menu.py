"""A day's flows, listed once, so that pricing them on any number of paths is one matrix product.

For a given change in stock, the best flows are a vertex of a polytope that the network alone
fixes. So the day's cash at that level is the largest of a few linear functions of the prices.
The vertices are found by solving the day exactly on a wide sample of prices. One that the sample
misses can cost a policy a little, but no limit is broken, and the upper bound uses no menu.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.daily.cash_curve import CashCurve
from xladdin.engines.dynamic.grid import Singles, interpolation, own_column_at, places
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.prices.model import PriceModel

PRICES_A_DAY, MOST_PRICES = 256, 2048
"""The sample for one kind of day."""
WIDEST = 2.5
"""Each of its prices is drawn from none to this many times as wide as the model has them."""
MOST_LEVELS = 24
"""Three hubs have more levels of flow than a policy has use for. The commonest are kept."""


@dataclass(frozen=True, eq=False)
class Menu:
    levels: Floats
    """Changes in stock, in order. Zero is one of them."""
    flows: Floats
    """[rank, level, route]: the vertices, with the last of a level repeated to fill."""

    def priced(self, unit: Floats) -> "PricedMenu":
        """For the cash [route, path] of a unit on each route, which may have a day first."""
        each = self._rows @ unit.astype(np.float32)
        each = each.reshape(*unit.shape[:-2], *self.flows.shape[:2], unit.shape[-1])
        return PricedMenu(self, each, each.max(axis=-3))

    @cached_property
    def _rows(self) -> Singles:
        return np.vstack(list(self.flows), dtype=np.float32)


@dataclass(frozen=True, eq=False)
class PricedMenu:
    """It answers as a `CashCurve` does."""

    menu: Menu
    each: Singles
    """[rank, level, path]: the cash of every vertex."""
    cash: Singles
    """[level, path]: that of the best."""

    def __getitem__(self, day: int) -> "PricedMenu":
        """Of one that was priced for several days."""
        return PricedMenu(self.menu, self.each[day], self.cash[day])

    @property
    def change(self) -> Floats:
        return self.menu.levels[None]

    def at(self, change: Floats) -> Floats:
        return own_column_at(self.cash, places(self.menu.levels, change.T)).T

    def flows(self, change: Floats) -> Floats:
        """[path, route], for a change [path]. Both have a day first if the cash has."""
        vertices, cells = self.menu.flows, np.indices(change.shape, sparse=True)
        each = np.moveaxis(self.each, (-2, -3), (0, -1))
        below, above = (
            share[..., None] * vertices[each[level, *cells].argmax(axis=-1), level]
            for level, share in interpolation(self.menu.levels, change)
        )
        return below + above


def daily_menus(storage: Storage, model: PriceModel) -> list[Menu]:
    """One for each gas day. Days of one kind share it."""
    random, kinds, menus = np.random.default_rng(0), np.array(storage.kind), {}
    for kind in sorted(set(storage.kind)):
        days = np.flatnonzero(kinds == kind)
        days = random.choice(days, min(PRICES_A_DAY * len(days), MOST_PRICES))
        draws = random.normal(size=(len(days), len(model.hubs)))
        spot = model.spot_at(days, draws * random.uniform(0, WIDEST, (len(days), 1)))
        unit = storage.routes.cash(days, spot)
        # A rolling plan saves the bid-ask on flows that it holds, and a cap charges for injection.
        unit += 2 * storage.routes.bid_ask[days] * (random.random(unit.shape) < 0.2)
        if np.isfinite(storage.contract.max_throughput):
            charge = np.ptp(spot, axis=1) * random.uniform(-1, 1, len(days))
            unit -= np.outer(np.maximum(charge, 0), storage.injects)
        menus[kind] = _menu(storage, kind, storage.curve(kind, unit.T))
    return [menus[kind] for kind in storage.kind]


def _menu(storage: Storage, day: int, curve: CashCurve) -> Menu:
    levels = storage.levels(day, curve)
    if len(levels) > MOST_LEVELS:
        nearest = np.searchsorted((levels[:-1] + levels[1:]) / 2, curve.change)
        count = np.bincount(nearest.ravel(), minlength=len(levels))
        count[[nearest.min(), nearest.max(), np.abs(levels).argmin()]] = nearest.size + 1
        levels = np.sort(levels[np.argsort(-count, kind="stable")[:MOST_LEVELS]])
    # Flows that differ have all but surely another sum with these weights.
    weights = np.exp(np.arange(len(storage.routes)) / 7) / (1000 * storage.flows.rounding)
    vertices = []
    for level in levels:
        flows = curve.flows(np.full(len(curve.cash), level))
        vertices.append(flows[np.unique((flows @ weights).round(), return_index=True)[1]])
    ranks = np.arange(max(map(len, vertices)))
    return Menu(levels, np.stack([each.take(ranks, 0, mode="clip") for each in vertices], axis=1))
