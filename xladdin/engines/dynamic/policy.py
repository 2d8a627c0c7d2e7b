"""The day's decision: the flows with the most cash now plus expected value later."""

from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.decisions import Position, decisions
from xladdin.engines.dynamic.grid import Singles
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.engines.prices.model import DayPrices
from xladdin.errors import SolverError


@dataclass(frozen=True, eq=False)
class Policy:
    """A fitted policy, to run on prices from anywhere: another model's, or history's."""

    values: ValueFunction

    def opening(self, paths: int = 1) -> Position:
        return self.values.opening(paths)

    def nominate(self, day: int, prices: DayPrices, at: Position) -> tuple[Floats, Position]:
        """The flows [path, route] from this opening position, and the closing position."""
        forecast = self.values.forecast(day + 1, prices.state)
        return decide(self.values, day, forecast, prices.spot, at)

    def continuation_value(self, day: int, state: Floats, closing: Position) -> Floats:
        """[path]: what the day's closing position is expected to earn, given the day's state."""
        table = self.values.continuation_value(day, self.values.forecast(day + 1, state))
        return self.values.on_paths(day + 1, table, closing)

    def deltas(self, day: int, state: Floats, closing: Position) -> Floats:
        """[path, month of the term, hub]: the continuation value's slope in each later month.

        It is discounted, per unit of the month's mean forward on this day, and zero for this
        month and those before it. See `PriceModel.month_deltas` for a model of a few factors.
        """
        return self.values.model.month_deltas(day, state, self.gradient(day, state, closing))

    def gradient(self, day: int, state: Floats, closing: Position) -> Floats:
        """[path, driver]: of the continuation value, in the state.

        A negative day lies before the first gas day, and its position is the opening one.
        """
        values, model, ahead = self.values, self.values.model, max(day + 1, 0)
        if ahead == len(values.bases):
            return np.zeros(state.shape)
        kept = model.decay ** (ahead - day)
        covariance = model.step_covariance(ahead)
        if day < 0:
            covariance = covariance - model.covariance(day) * np.outer(kept, kept)
        terms = values.terms(ahead, closing)
        weights = np.sum([w * values.coefficients[ahead][row].T for row, w in terms], 0)
        return kept * values.bases[ahead].gradient(weights, state * kept, covariance)


def decide(
    values: ValueFunction, day: int, forecast: Singles, spot: Floats, at: Position
) -> tuple[Floats, Position]:
    """The flows [path, route], and where they lead. `forecast` is of the next day's basis."""
    storage, committed_throughput, continuation_value = (
        values.storage,
        values.committed_throughput,
        values.continuation_value(day, forecast),
    )
    flows, to = _best(values, storage, day, continuation_value, spot, at)
    if not committed_throughput or committed_throughput.one_way is storage:
        return flows, to
    # Gas that passes through the store uses throughput too. Where too little is left, none passes.
    injects = storage.routes.direction > 0
    passing = flows @ injects - np.maximum(flows @ storage.routes.direction, 0)
    allowance = at.spare_throughput + committed_throughput.at(day, at.stock) - flows @ injects
    spare_throughput = allowance - committed_throughput.at(day + 1, to.stock)
    if (over := (passing > 0) & (spare_throughput < -storage.flows.rounding)).any():
        one_way, instead = _best(
            values, committed_throughput.one_way, day, continuation_value, spot, at
        )
        flows[over], to.stock[over], spare_throughput[over] = (
            figure[over] for figure in (one_way, instead.stock, instead.spare_throughput)
        )
    return flows, Position(to.stock, spare_throughput)


def _best(
    values: ValueFunction,
    storage: Storage,
    day: int,
    continuation_value: Singles,
    spot: Floats,
    at: Position,
) -> tuple[Floats, Position]:
    throughput_multiplier = np.zeros(len(spot))
    if values.committed_throughput and storage is not values.committed_throughput.one_way:
        throughput_multiplier = values.throughput_multiplier(day + 1, continuation_value, at)
    curve = storage.curve(day, spot, throughput_multiplier, at.stock)
    tried = decisions(
        storage, values.committed_throughput, day, values.grids[day + 1], at, curve.change
    )
    if tried.miss > 100 * storage.flows.rounding:
        raise SolverError(
            f"The daily policy found no flow within the limits on {storage.contract.days[day]}."
            " This is a fault in xladdin: please report it with the inputs."
        )
    value = curve.at(tried.change) + values.on_paths(day + 1, continuation_value, tried.to)
    if (
        throughput_multiplier.any()
    ):  # It is meant only for gas that passes through. The rest shows in the spare.
        value += (
            throughput_multiplier[:, None] * np.maximum(tried.change, 0) / storage.cash.added[day]
        )
    best = np.arange(len(spot)), np.where(tried.allowed, value, -np.inf).argmax(axis=1)
    return curve.flows(tried.change[best]), Position(
        tried.to.stock[best], tried.to.spare_throughput[best]
    )
