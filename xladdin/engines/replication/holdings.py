"""A replicating portfolio as daily flows on routes, for whoever is to operate it."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from xladdin.arrays import Floats
from xladdin.engines.replication.options import position_changes
from xladdin.engines.replication.result import Replication
from xladdin.model.routes import Routes


class HeldOption(NamedTuple):
    expiry: np.datetime64
    change: Floats
    """[gas day, route]: what exercise adds to the flows. A cancellation is negative."""


class Holdings:
    def __init__(self, replication: Replication) -> None:
        self._replication, legs, routes = replication, replication.legs, Routes(replication.case)
        # A route's pipelines and hubs identify it, also within one of the paper's bundles.
        of_routes, of_legs = (np.hstack([x.edge_use, x.bought, x.sold]) for x in (routes, legs))
        self._on_routes = np.zeros((len(legs), len(routes)))
        for leg, amounts in enumerate(of_legs):
            volumes = nnls(of_routes.T, amounts)[0]
            self._on_routes[leg] = np.where(volumes > 1e-9 * volumes.max(), volumes, 0)

    def flows(self, positions: Floats) -> Floats:
        """[gas day, route], from a position in each leg."""
        days = self._replication.periods.days
        totals = np.zeros((len(days), self._on_routes.shape[1]))
        np.add.at(totals, self._replication.legs.period, positions[:, None] * self._on_routes)
        return np.repeat(totals / days[:, None], days, axis=0)

    def firm(self) -> Floats:
        """[gas day, route]: the flows if no option is exercised."""
        return self.flows(self._replication.portfolio.firm)

    def options(self) -> list[HeldOption]:
        replication, held = self._replication, self._replication.portfolio
        if (payoffs := replication.payoffs()) is None:
            return []
        sides = held.options.in_leg, held.options.out_leg
        positions = np.zeros((len(held.options), len(replication.legs)))
        for leg, change in zip(sides, position_changes(replication.legs, *sides), strict=True):
            positions[np.arange(len(leg)), leg] += held.held * change
        return list(map(HeldOption, payoffs.expiry, map(self.flows, positions)))
