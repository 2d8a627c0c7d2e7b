"""The fitted value of the storage, as a function of the day, the stock and the prices."""

from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.engines.dynamic.basis import Basis, Singles
from xladdin.engines.dynamic.grid import StockGrid
from xladdin.engines.dynamic.prices import PriceModel
from xladdin.engines.dynamic.storage import Storage


@dataclass(frozen=True, eq=False)
class ValueFunction:
    """V(day, opening stock, state) = coefficients[day][toll, node] . bases[day](state).

    Values are discounted to the valuation date. There is one function for each toll, a charge on
    every unit injected that stands for a cap on throughput. Without a cap the one toll is 0.
    """

    model: PriceModel
    storage: Storage
    grids: list[StockGrid]
    tolls: Floats
    bases: list[Basis]
    coefficients: list[Singles]

    def today(self) -> Floats:
        """[toll]: the fitted value of the opening stock, on the valuation date."""
        values = self.coefficients[0] @ self.forecast(0, np.zeros((1, self.model.size)))
        opening = np.array([self.storage.contract.initial_inventory])
        return self.grids[0].interpolate(values[..., 0].T.astype(float), opening)[0]

    def charges(self, day: int, state: Floats) -> Floats:
        """[toll, path]: on a unit injected. Like the gain from a cycle, they move with prices."""
        if not self.tolls.any():
            return np.zeros((len(self.tolls), len(state)))
        return np.outer(self.tolls, self.model.level(day, state))

    def forecast(self, day: int, before: Floats) -> Singles:
        """[function, path]: the day's basis as expected from the state of the gas day before.

        Before the first gas day comes the valuation date, whose state is zero.
        """
        if day == len(self.bases):
            return np.zeros((0, len(before)), np.float32)
        return self.bases[day].expected(before * self.model.decay, self.model.step_covariance(day))

    def worth(self, day: int, forecast: Singles) -> Singles:
        """[toll, node, path]: of the day's closing stock, given the next day's forecast.

        It includes the day's holding cost and final price.
        """
        worth = self.coefficients[day + 1] @ forecast
        if held := self.storage.stock_cash[day]:
            worth += (held * self.grids[day + 1].nodes[:, None]).astype(np.float32)
        return worth

    def surprise(
        self, day: int, forecast: Singles, state: Floats, stock: Floats, toll: Ints | int = 0
    ) -> Floats:
        """[path]: V less its forecast, at each path's opening stock. It has a mean of zero."""
        below, above, share = self.grids[day].locate(stock)
        change = np.ascontiguousarray((self.bases[day].at(state) - forecast).T)
        low, high = (np.vecdot(self.coefficients[day][toll, n], change) for n in (below, above))
        return low + share * (high - low)
