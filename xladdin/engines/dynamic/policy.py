"""The day's decision: the flows with the most cash now plus expected value later."""

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.choices import Position, choices
from xladdin.engines.dynamic.grid import Singles
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.errors import SolverError


def decide(
    values: ValueFunction, day: int, forecast: Singles, spot: Floats, at: Position
) -> tuple[Floats, Position]:
    """The flows [path, route], and where they lead. `forecast` is of the next day's basis."""
    storage, reserve, worth = values.storage, values.reserve, values.worth(day, forecast)
    flows, to = _best(values, storage, day, worth, spot, at)
    if not reserve or reserve.one_way is storage:
        return flows, to
    # Gas that passes through the store uses throughput too. Where too little is left, none passes.
    injects = storage.routes.direction > 0
    passing = flows @ injects - np.maximum(flows @ storage.routes.direction, 0)
    allowance = at.spare + reserve.at(day, at.stock) - flows @ injects
    spare = allowance - reserve.at(day + 1, to.stock)
    if (over := (passing > 0) & (spare < -storage.flows.rounding)).any():
        one_way, instead = _best(values, reserve.one_way, day, worth, spot, at)
        flows[over], to.stock[over], spare[over] = (
            figure[over] for figure in (one_way, instead.stock, instead.spare)
        )
    return flows, Position(to.stock, spare)


def _best(
    values: ValueFunction, storage: Storage, day: int, worth: Singles, spot: Floats, at: Position
) -> tuple[Floats, Position]:
    toll = np.zeros(len(spot))
    if values.reserve and storage is not values.reserve.one_way:
        toll = values.toll(day + 1, worth, at)
    curve = storage.curve(day, spot, toll, at.stock)
    tried = choices(storage, values.reserve, day, values.grids[day + 1], at, curve.change)
    if tried.miss > 100 * storage.flows.rounding:
        raise SolverError(
            f"The daily policy found no flow within the limits on {storage.contract.days[day]}."
            " This is a fault in xladdin: please report it with the inputs."
        )
    value = curve.at(tried.change) + values.on_paths(day + 1, worth, tried.to)
    if toll.any():  # It is meant only for gas that passes through. The rest shows in the spare.
        value += toll[:, None] * np.maximum(tried.change, 0) / storage.cash.added[day]
    best = np.arange(len(spot)), np.where(tried.allowed, value, -np.inf).argmax(axis=1)
    return curve.flows(tried.change[best]), Position(tried.to.stock[best], tried.to.spare[best])
