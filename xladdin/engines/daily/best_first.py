"""A day's best flows in one direction: the routes are filled in order of value.

This is exact because two such routes share at most the pipeline at the store.
"""

from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.model.case import Case
from xladdin.model.network import STORAGE
from xladdin.model.routes import Routes


@dataclass(frozen=True, eq=False)
class Way:
    """The routes of one direction."""

    routes: Ints
    gate: Ints
    """Each route's edge at the store."""
    feeder: Ints
    """Its edge between hubs, or the gate again if it has none."""

    @classmethod
    def of(cls, case: Case, routes: Routes, direction: int) -> "Way":
        chosen = np.flatnonzero(routes.direction == direction)
        if not chosen.size:
            return cls(chosen, chosen, chosen)
        at_store = np.array([STORAGE in (edge.source, edge.target) for edge in case.network])
        use = routes.edge_use[chosen]
        return cls(chosen, (use * at_store).argmax(axis=1), (use * (2 - at_store)).argmax(axis=1))


class BestFirst:
    """For a unit's value [route, row], capacities [edge, row] and the most in all [row]."""

    def __init__(self, way: Way, value: Floats, capacity: Floats, rate: Floats) -> None:
        value, gate = value[way.routes], np.minimum(capacity[way.gate], rate)
        alone = np.minimum(capacity[way.feeder], gate)
        rank, ahead = np.zeros(value.shape, np.int16), np.zeros(value.shape)
        for route, its_value in enumerate(value):
            beats = its_value > value
            beats[route + 1 :] = its_value >= value[route + 1 :]
            rank += beats
            for other in np.flatnonzero(way.gate == way.gate[route]):
                if other != route:
                    ahead[other] += beats[other] * alone[route]
        room = np.minimum(np.maximum(gate - ahead, 0), alone)
        self._place = rank * np.int64(value.shape[1]) + np.arange(value.shape[1])

        self.value, self.total, self.earned = np.empty((3, *value.shape))
        """[rank, row]: a unit's value, and the amount and the cash of all routes up to this one."""
        self.value.ravel()[self._place], self.total.ravel()[self._place] = value, room
        total, earned = np.zeros((2, value.shape[1]))
        for place in range(len(value)):
            amount = np.minimum(self.total[place], np.maximum(rate - total, 0))
            total = np.add(total, amount, out=self.total[place])
            earned = np.add(earned, amount * self.value[place], out=self.earned[place])

    def amounts(self, total: Floats) -> Floats:
        """[route, row]: the best way to move these totals."""
        so_far = np.minimum(self.total, np.maximum(total, 0))
        so_far[1:] -= so_far[:-1].copy()
        return so_far.ravel()[self._place]
