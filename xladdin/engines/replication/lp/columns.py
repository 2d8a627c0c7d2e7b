"""Options as columns of the linear programme.

An option loads a limit by the positive part of its net effect on it, and never relieves it. Its
column is therefore the sum of one column per side, less what the two sides offset:

- the in side raises the worst-case injection and the upper path; the out side raises the
  worst-case withdrawal and drops the lower path;
- a side that adds a leg uses its edges; a side that cancels a leg brings the firm leg with it,
  which is what backs the option;
- from the later period on, the energy that both sides share no longer parts the two paths;
- within one period, shared energy needs no rate and shared edges need no capacity.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, hstack

from xladdin.arrays import Bools, Floats, Ints
from xladdin.engines.replication.lp.entries import Loads
from xladdin.engines.replication.lp.matrix import Matrix
from xladdin.engines.replication.lp.programme import Statement
from xladdin.engines.replication.options import NO_LEG, Options

AT_ONCE = 20_000
"""Columns built at a time. With many hubs, each has hundreds of entries of padding."""


@dataclass(frozen=True)
class Charges:
    """What the limits cost at some duals, in money per unit of an option's position.

    An option between two periods gains its price, less the charge on each side, plus the refund
    on the smaller of the two energies in the later period.
    """

    in_side: Floats
    """Per leg."""
    out_side: Floats
    refund: Floats
    """Per period, per unit of energy."""


class Columns:
    def __init__(self, model: Statement, matrix: Matrix) -> None:
        legs = self.legs = model.legs
        self.units = model.units
        self.height = matrix.rows.shape[0]
        self.size: Floats = np.abs(legs.energy)
        self.cancels_in: Bools = legs.energy < 0
        self.cancels_out: Bools = legs.energy > 0
        self.injection, self.withdrawal, self.lower, self.upper = (
            np.array(model.rows_named(family))
            for family in ("injection", "withdrawal", "lower_path", "upper_path")
        )
        edges = range(len(model.case.network))
        self.edges, self.edge_shares, self.edges_added = (
            np.array([model.rows_named(f"edge{edge}{suffix}") for edge in edges], dtype=np.int64)
            .reshape(-1, len(model.periods))
            .T
            for suffix in ("", "_share", "_added")
        )

        # Each of these has a line per leg, per unit of position.
        at = legs.period
        firm = Loads.of(matrix.rows[:, : len(legs)]) * (1 / self.units.position)
        added = Loads(self.edges[at], legs.edge_use) + Loads(self.edges_added[at], legs.edge_use)
        gas_in = Loads(np.c_[self.injection[at], self.upper[at]], np.c_[self.size, self.size])
        gas_out = Loads(np.c_[self.withdrawal[at], self.lower[at]], np.c_[self.size, -self.size])
        self.in_side = (firm * self.cancels_in + added * ~self.cancels_in + gas_in).pack()
        self.out_side = (firm * self.cancels_out + added * ~self.cancels_out + gas_out).pack()

    def position(self, options: Options) -> Floats:
        """The position that one unit of each option's variable stands for."""
        return self.units.position[options.in_leg]

    def cancelled(self, options: Options, held: Floats) -> Floats:
        """Per leg: the firm position that these options bring with them."""
        firm = np.zeros(len(self.legs))
        for leg, cancels in self._sides(options):
            np.add.at(firm, leg[cancels], held[cancels])
        return firm

    def of(self, options: Options) -> tuple[Floats, csc_array]:
        """The options' objective coefficients and columns, in the solver's units."""
        if len(options) > AT_ONCE:
            parts = np.array_split(np.arange(len(options)), len(options) // AT_ONCE + 1)
            values, blocks = zip(*(self.of(options.take(part)) for part in parts), strict=True)
            return np.concatenate(values), hstack(blocks, format="csc")
        legs, in_leg = self.legs, options.in_leg
        paired = options.out_leg != NO_LEG
        out_leg = np.where(paired, options.out_leg, in_leg)
        later = np.maximum(legs.period[in_leg], legs.period[out_leg])
        shared = np.minimum(self.size[in_leg], self.size[out_leg])
        switch = paired & (legs.period[in_leg] == legs.period[out_leg])
        paths = Loads(
            np.c_[self.upper[later], self.lower[later]], np.outer(shared * paired, (-1.0, 1.0))
        )
        loads = self.in_side[in_leg] + self.out_side[out_leg] * paired + paths
        if switch.any():
            in_use, out_use = legs.edge_use[in_leg], legs.edge_use[out_leg]
            common = np.minimum(in_use, out_use)
            added = np.where(self.cancels_in[in_leg, None], out_use, in_use)
            netted = (
                Loads(
                    np.c_[self.injection[later], self.withdrawal[later]],
                    np.outer(shared, (-1.0, -1.0)),
                )
                + Loads(self.edges[later], -common)
                # A switch exists only in the direction of the leg that it cancels.
                + Loads(self.edge_shares[later], added - common)
                + Loads(self.edges_added[later], -added)
            )
            loads += netted * switch
        value = options.price + sum(
            legs.value[leg] * cancels for leg, cancels in self._sides(options)
        )
        position = self.position(options)
        columns = (loads * position).columns(self.height)
        return value * position / self.units.money, columns

    def charges(self, duals: Floats) -> Charges:
        duals = duals * self.units.money
        return Charges(
            in_side=self.in_side.cost(duals) - self.legs.value * self.cancels_in,
            out_side=self.out_side.cost(duals) - self.legs.value * self.cancels_out,
            refund=duals[self.upper] - duals[self.lower],
        )

    def _sides(self, options: Options) -> list[tuple[Ints, Bools]]:
        """Each side's legs, and whether it cancels them."""
        cancels_out = self.cancels_out[options.out_leg] & (options.out_leg != NO_LEG)
        return [(options.in_leg, self.cancels_in[options.in_leg]), (options.out_leg, cancels_out)]
