"""A value as a piecewise linear function of the stock, of any shape."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xladdin.arrays import Bools, Floats, Ints
from xladdin.engines.daily.stocks import Stocks


@dataclass(frozen=True, eq=False)
class Piecewise:
    """Defined on `domain`, whose ends are among the `stocks`. A jump is a very narrow ramp."""

    domain: Stocks
    stocks: Floats
    values: Floats

    def at(self, stock: Any) -> Any:
        return np.interp(stock, self.stocks, self.values)

    @cached_property
    def ends(self) -> Ints:
        """Where the domain's ends are in `stocks`."""
        return self.stocks.searchsorted(np.ravel(self.domain))

    def plus(self, per_unit: float) -> "Piecewise":
        if not per_unit:
            return self
        return Piecewise(self.domain, self.stocks, self.values + per_unit * self.stocks)

    def simplified(self, tolerance: float) -> tuple["Piecewise", float]:
        """Fewer of the points, within the tolerance of all, and the most that this loses.

        It starts from the sharp corners, and adds back the worst point of each stretch until none
        is too far out (the method of Douglas and Peucker).
        """
        stocks, values = self.stocks, self.values
        keep = self._corners(tolerance)
        keep[self.ends] = True
        while True:
            kept = keep.nonzero()[0]
            lost = values - np.interp(stocks, stocks[kept], values[kept])
            error = np.abs(lost)
            if error.max() <= tolerance:
                return Piecewise(self.domain, stocks[kept], values[kept]), float(lost.max())
            worst = np.maximum.reduceat(error, kept)[keep.cumsum() - 1]
            keep |= (error == worst) & (error > tolerance)

    def _corners(self, depth: float) -> Bools:
        """The points that are further than this from the line through their neighbours."""
        keep = np.ones(len(self.stocks), dtype=bool)
        # Two points that differ by rounding would each hide the other's corner.
        keep[1:] = self.stocks[1:] - self.stocks[:-1] > 1e-13 * self.stocks[-1]
        apart = keep.nonzero()[0]
        stocks, values = self.stocks[apart], self.values[apart]
        run, rise = stocks[1:] - stocks[:-1], values[1:] - values[:-1]
        bend = np.abs(rise[:-1] * run[1:] - rise[1:] * run[:-1])
        keep[apart[1:-1]] = bend > depth * (run[1:] + run[:-1])
        return keep
