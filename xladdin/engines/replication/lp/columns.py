"""Options as columns of the linear programme, from what each family of constraints says they load.

A side that cancels a leg also brings the firm leg with it, which is what backs the option.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, hstack

from xladdin.arrays import Bools, Floats, Ints
from xladdin.engines.replication.lp.entries import Entries
from xladdin.engines.replication.lp.loads import Offset
from xladdin.engines.replication.lp.matrix import LPMatrix
from xladdin.engines.replication.lp.programme import StorageLP
from xladdin.engines.replication.options import NO_LEG, Options, position_changes

COLUMNS_PER_BLOCK = 20_000
"""Columns built at a time. With many hubs, each has hundreds of entries of padding."""


@dataclass(frozen=True)
class DualPrices:
    """What the limits cost at some duals, in money per unit of an option's position.

    An option between two periods gains its price, less the charge on each side, plus a refund on
    what the sides offset.
    """

    in_side: Floats
    """Per leg."""
    out_side: Floats
    refunds: list[tuple[Offset, Floats]]
    """With each offset, the refund per period on one unit of its amount."""


class Columns:
    def __init__(self, model: StorageLP, matrix: LPMatrix) -> None:
        legs = self.legs = model.legs
        self.units = model.units
        self.height = matrix.rows.shape[0]
        self.cancels_in: Bools = legs.energy < 0
        self.cancels_out: Bools = legs.energy > 0
        self.loads = model.loads
        # Each of these has a line per leg, per unit of position.
        firm = Entries.of(matrix.rows[:, : len(legs)]) * (1 / self.units.position)
        gas_in = Entries.total(family.in_side for family in self.loads)
        gas_out = Entries.total(family.out_side for family in self.loads)
        self.in_side = (firm * self.cancels_in + gas_in).pack()
        self.out_side = (firm * self.cancels_out + gas_out).pack()
        self.offsets = [family.offset for family in self.loads if family.offset]
        declared = {row for family in self.loads for row in family.firm_only}
        if silent := set(firm.rows.flat) - {-1, *gas_in.rows.flat, *gas_out.rows.flat} - declared:
            raise AssertionError(
                f"no family says what options load on {matrix.row_names[min(silent)]}"
            )

    def position(self, options: Options) -> Floats:
        """The position that one unit of each option's variable stands for."""
        return self.units.position[options.in_leg]

    def cancelled(self, options: Options, held: Floats) -> Floats:
        """Per leg: the firm position that these options bring with them."""
        firm = np.zeros(len(self.legs))
        for leg, cancelled in self._cancellations(options):
            np.add.at(firm, leg, held * cancelled)
        return firm

    def of(self, options: Options) -> tuple[Floats, csc_array]:
        """The options' objective coefficients and columns, in the solver's units."""
        if len(options) > COLUMNS_PER_BLOCK:
            parts = np.array_split(np.arange(len(options)), len(options) // COLUMNS_PER_BLOCK + 1)
            values, blocks = zip(*(self.of(options.take(part)) for part in parts), strict=True)
            return np.concatenate(values), hstack(blocks, format="csc")
        legs, in_leg = self.legs, options.in_leg
        paired = options.out_leg != NO_LEG
        out_leg = np.where(paired, options.out_leg, in_leg)
        later = np.maximum(legs.period[in_leg], legs.period[out_leg])
        switch = paired & (legs.period[in_leg] == legs.period[out_leg])
        out_position = legs.out_per_in(in_leg, out_leg) * paired
        loads = self.in_side[in_leg] + self.out_side[out_leg] * out_position
        for offset in self.offsets:
            loads += offset.entries[later] * (offset.amount(in_leg, out_leg) * paired)
        if switch.any():
            offsets = (family.switch(in_leg, out_leg) for family in self.loads if family.switch)
            loads += Entries.total(offsets) * switch
        value = options.price + sum(
            legs.value[leg] * cancelled for leg, cancelled in self._cancellations(options)
        )
        position = self.position(options)
        columns = (loads * position).columns(self.height)
        return value * position / self.units.money, columns

    def dual_prices(self, duals: Floats) -> DualPrices:
        duals = duals * self.units.money
        return DualPrices(
            in_side=self.in_side.cost(duals) - self.legs.value * self.cancels_in,
            out_side=self.out_side.cost(duals) - self.legs.value * self.cancels_out,
            refunds=[(offset, -offset.entries.cost(duals)) for offset in self.offsets],
        )

    def _cancellations(self, options: Options) -> list[tuple[Ints, Floats]]:
        """Each side's legs, and how much of them one unit of the option cancels."""
        sides = options.in_leg, options.out_leg
        changes = position_changes(self.legs, *sides)
        return [(leg, np.maximum(-change, 0)) for leg, change in zip(sides, changes, strict=True)]
