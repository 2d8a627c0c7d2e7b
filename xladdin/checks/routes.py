"""What the name of a route or strategy in a published table means on the network.

This is written apart from the optimiser's legs on purpose, so that each checks the other.
"""

from itertools import pairwise, product

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.model.case import Case
from xladdin.model.network import STORAGE

Path = tuple[str, ...]


class NetworkPaths:
    """Every path of one or two pipelines that the network has."""

    def __init__(self, case: Case) -> None:
        self._case = case
        edges = [(edge.source, edge.target) for edge in case.network]
        onward = [(a, b, d) for (a, b), (c, d) in product(edges, edges) if b == c != STORAGE]
        self.paths: list[Path] = edges + [
            path for path in onward if (path[0] == STORAGE) != (path[-1] == STORAGE)
        ]
        self.injects: Floats = np.array([float(path[-1] == STORAGE) for path in self.paths])
        self.withdraws: Floats = np.array([float(path[0] == STORAGE) for path in self.paths])
        self.into_store = self.injects - self.withdraws
        """Per path: 1 for an injection, -1 for a withdrawal, 0 for a transfer."""
        self.edge_use: Floats = np.array(
            [[edge in pairwise(path) for edge in edges] for path in self.paths], dtype=float
        ).reshape(len(self.paths), len(edges))
        self.by_name = {" > ".join(path): number for number, path in enumerate(self.paths)}

    def split(self, name: str, days: Ints) -> Floats:
        """[day, path]: the flows behind one unit of the named leg. All zero if there is none."""
        flows = np.zeros((len(days), len(self.paths)))
        if name in self.by_name:
            flows[:, self.by_name[name]] = 1
            return flows
        for path, capacity in self._bundle(name).items():
            if path in self.paths:
                flows[:, self.paths.index(path)] = capacity[days]
        energy = np.abs(flows @ self.into_store)[:, None]
        return np.divide(flows, energy, out=np.zeros_like(flows), where=energy > 0)

    def _bundle(self, name: str) -> dict[Path, Floats]:
        """A strategy's daily flows at full capacity, as in the paper's Appendix C."""
        one, two = (*self._case.market.hubs, "")[:2]
        shut = np.zeros(len(self._case.contract.days))
        capacity = {(edge.source, edge.target): edge.capacity for edge in self._case.network}
        bundles: dict[str, dict[Path, Floats]] = {}
        for hub, other, plain, topped_up in ((one, two, "1", "2"), (two, one, "3", "4")):
            out, out_far, back, into, into_far, across = (
                capacity.get(edge, shut)
                for edge in (
                    *((STORAGE, hub), (STORAGE, other), (other, hub)),
                    *((hub, STORAGE), (other, STORAGE), (hub, other)),
                )
            )
            sell: dict[Path, Floats] = {
                (STORAGE, hub): out,
                (STORAGE, other, hub): np.minimum(out_far, back),
            }
            buy: dict[Path, Floats] = {
                (hub, STORAGE): into,
                (hub, other, STORAGE): np.minimum(across, into_far),
            }
            bundles["W" + plain], bundles["I" + plain] = sell, buy
            bundles["W" + topped_up] = {**sell, (other, hub): np.maximum(back - out_far, 0)}
            bundles["I" + topped_up] = {**buy, (other, STORAGE): np.maximum(into_far - across, 0)}
        return bundles.get(name, {})
