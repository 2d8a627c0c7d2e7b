"""A finished search, read back as a portfolio."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.engines.replication.lp.choices import FEASIBILITY_TOLERANCE
from xladdin.engines.replication.result import Portfolio, ShadowPrices
from xladdin.engines.replication.search.master import ZERO_POSITION, Master, Point
from xladdin.engines.replication.search.search import Search
from xladdin.engines.replication.search.shadow_prices import shadow_prices


@dataclass(frozen=True, eq=False)
class Solution:
    portfolio: Portfolio
    selection: Ints
    bound: float
    """Equal to the portfolio's value when that is proven the best."""
    duals: ShadowPrices | None


def finish(search: Search, point: Point, with_duals: bool) -> Solution:
    master, choices = search.master, search.choices
    selection, duals = search.selection_at(point), None
    if with_duals:
        if not point.converged or (point.duals[choices.cuts] > FEASIBILITY_TOLERANCE).any():
            final = master.solve(selection, cuts=False)
            point = final if final and final.converged else point
        if point.converged and not (point.duals[choices.cuts] > FEASIBILITY_TOLERANCE).any():
            local = (
                point.duals[choices.selected_rows(point.selection)] > FEASIBILITY_TOLERANCE
            ).any()
            duals = shadow_prices(master, point, bool(local))
    portfolio = _portfolio(master, point)
    proven = search.bound - point.value <= search.rounding
    return Solution(portfolio, selection, portfolio.value if proven else search.bound, duals)


def _portfolio(master: Master, point: Point) -> Portfolio:
    model, legs = master.model, master.model.legs
    x = np.where(np.abs(point.x) > ZERO_POSITION, point.x, 0)
    firm = np.maximum(x[: len(legs)], 0) * model.units.position
    amounts = x[len(master.stated.value) :]
    chosen = np.flatnonzero(amounts > 0)
    options = point.options.take(chosen)
    other = np.where(options.out_leg < 0, options.in_leg, options.out_leg)
    order = np.lexsort((options.key, np.minimum(legs.period[options.in_leg], legs.period[other])))
    options = options.take(order)
    held = amounts[chosen[order]] * model.units.position[options.in_leg]
    if len(options):
        firm += master.columns.cancelled(options, held)

    def path(stocks: list[Any]) -> Floats:
        return x[[stock.index for stock in stocks]]

    value = float(firm @ legs.value + held @ options.price) + master.offset
    return Portfolio(firm, options, held, path(model.lower), path(model.upper), value)
