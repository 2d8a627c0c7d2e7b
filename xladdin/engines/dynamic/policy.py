"""The day's decision: the flows with the most cash now plus expected value later."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.cap.policy import decide_within_cap
from xladdin.engines.dynamic.decisions import Position, follow
from xladdin.engines.dynamic.grid import Singles, own_columns
from xladdin.engines.dynamic.menu import Menu
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.engines.prices.model import DayPrices


@dataclass(frozen=True, eq=False)
class Policy:
    """A fitted policy, to run on prices from anywhere: another model's, or history's."""

    values: ValueFunction

    def opening(self, paths: int = 1) -> Position:
        return self.values.opening(paths)

    def nominate(self, day: int, prices: DayPrices, at: Position) -> tuple[Floats, Position]:
        """The flows [path, route] from this opening position, and the closing position."""
        forecast = self.values.forecast(day + 1, prices.state)
        unit = self.values.storage.unit_cash(day, prices.spot)
        flows, positions = decide(self.values, range(day, day + 1), [forecast], unit[None], at)
        return flows[0], positions[1]

    def continuation_value(self, day: int, state: Floats, closing: Position) -> Floats:
        """[path, ...]: what the day's closing positions are expected to earn, given its state."""
        table = self.values.continuation_value(day, self.values.forecast(day + 1, state))
        by_path = Position(closing.stock.T, closing.spare_throughput.T)
        return own_columns(table, self.values.terms(day + 1, by_path)).T

    def deltas(self, day: int, state: Floats, closing: Position) -> Floats:
        """[path, month of the term, hub]: the continuation value's slope in each later month.

        It is discounted, per unit of the month's mean forward on this day, and zero for this
        month and those before it. See `PriceModel.month_deltas` for a model of a few factors.
        """
        model, gradient = self.values.model, self.gradient(day, state, closing)
        next_month = int(np.searchsorted(model.month, model.month[day], "right"))
        return model.month_deltas(day, model.curve(day, state), gradient, next_month)

    def gradient(self, day: int, state: Floats, closing: Position) -> Floats:
        """[path, driver]: of the continuation value, in the state.

        A negative day lies before the first gas day, and its position is the opening one.
        """
        values, model, ahead = self.values, self.values.model, max(day + 1, 0)
        if ahead == len(values.bases):
            return np.zeros(state.shape)
        kept, covariance = model.transition(day, ahead)
        weights = values.weights(ahead, closing)
        return kept * values.bases[ahead].gradient(weights, state * kept, covariance)


def decide(
    values: ValueFunction,
    days: range,
    forecasts: Iterable[Singles],
    unit: Floats,
    at: Position,
    menus: list[Menu] | None = None,
) -> tuple[Floats, Position]:
    """The flows [day, path, route], and the positions from `at` on.

    Each of the `forecasts` is of the next day's basis. `menus` are quicker on many paths. Without
    them the flows are the best at any prices.
    """
    later, grids = map(values.continuation_value, days, forecasts), values.grids
    if not (cap := values.committed_throughput):
        flows, stock = follow(values.storage, days, grids, at.stock, unit, later, menus)
        return flows, Position(stock, np.broadcast_to(at.spare_throughput, stock.shape))
    flows, positions = np.empty(unit.mT.shape), [at]
    for k, (day, value) in enumerate(zip(days, later, strict=True)):
        menu = menus[day] if menus else None
        flows[k], at = decide_within_cap(cap, day, grids[day + 1], value, unit[k], at, menu)
        positions.append(at)
    return flows, Position(*np.stack([(at.stock, at.spare_throughput) for at in positions], axis=1))
