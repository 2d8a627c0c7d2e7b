"""How the total moves with the market, from the portfolio held.

A small move leaves the best portfolio the best, so the total moves as that portfolio does.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from xladdin.arrays import Bools, Floats
from xladdin.correlation import decay_matrix
from xladdin.engines.replication.options import Payoffs
from xladdin.engines.replication.result import Replication
from xladdin.model.market import Volatility
from xladdin.model.surface import Surface

POINT = 0.01
"""The shift in a volatility, correlation or decay for which a sensitivity is quoted."""
_STEP = 1e-5


def hedges(replication: Replication) -> pd.DataFrame:
    hubs = replication.case.market.hubs
    periods, legs = replication.periods, replication.legs
    months = np.unique(periods.start.astype("datetime64[M]"))
    firm, optional, vega = np.zeros((3, len(months), len(hubs)))
    exposure = replication.portfolio.firm * periods.gas_discount[legs.period]
    np.add.at(firm, periods.month[legs.period], legs.weight * exposure[:, None])
    if payoffs := replication.payoffs():
        held, month = replication.portfolio.held, periods.month[payoffs.period]
        for term, moved in _drivers(replication, payoffs):
            where = month[:, term], payoffs.hub[:, term]
            np.add.at(optional, where, held * _delta(replication, payoffs, term, moved))
            np.add.at(vega, where, held * _vega(replication, payoffs, term, moved))
    return pd.DataFrame(
        {
            "hub": [hub for hub in hubs for _ in months],
            "month": [str(month) for month in months] * len(hubs),
            "delta": (firm + optional).T.ravel(),
            "firm_delta": firm.T.ravel(),
            "option_delta": optional.T.ravel(),
            "vega": vega.T.ravel(),
        }
    )


def sensitivities(replication: Replication) -> pd.DataFrame:
    rows = [
        ("Hub correlation", *_sensitivity(replication, _with_hub_correlation, -POINT)),
        ("Correlation decay", *_sensitivity(replication, _with_decay, POINT)),
    ]
    return pd.DataFrame(rows, columns=["item", "value", "detail"])


def _drivers(replication: Replication, payoffs: Payoffs) -> Iterator[tuple[int, Bools]]:
    """Each term, with the terms[option, term] of its month and hub unless an earlier one had them.

    They must move together: moved alone, a term that was merged with another would part from it,
    and the price would jump.
    """
    month, hub = replication.periods.month[payoffs.period], payoffs.hub
    for term in range(hub.shape[1]):
        alike = (month == month[:, [term]]) & (hub == hub[:, [term]])
        yield term, alike & ~alike[:, :term].any(axis=1, keepdims=True)


def _delta(replication: Replication, payoffs: Payoffs, term: int, moved: Bools) -> Floats:
    assert replication.surface
    periods = replication.periods
    price = np.abs(replication.surface.above_floor[payoffs.period[:, term], payoffs.hub[:, term]])
    step = _STEP * np.where(price > 0, price, 1.0)
    change = moved * payoffs.weight * periods.gas_discount[payoffs.period] * step[:, None]
    up, down = (replace(payoffs, terms=payoffs.terms + way * change).prices() for way in (1, -1))
    return (up - down) / (2 * step)


def _vega(replication: Replication, payoffs: Payoffs, term: int, moved: Bools) -> Floats:
    assert replication.surface
    inputs, periods = replication.surface.inputs, replication.periods

    def prices(shift: Floats | float) -> Floats:
        shifted = replace(inputs, standard=inputs.standard + shift, forward=inputs.forward + shift)
        surface = Surface(replication.case.market, shifted, periods)
        volatility = surface.volatility(payoffs.early[:, None], payoffs.period, payoffs.hub)
        return replace(payoffs, volatility=np.where(moved, volatility, payoffs.volatility)).prices()

    down = np.minimum(np.minimum(inputs.standard, inputs.forward), _STEP)
    width = _STEP + down[periods.month[payoffs.period[:, term]], payoffs.hub[:, term]]
    return (prices(_STEP) - prices(-down)) * POINT / width


def _sensitivity(
    replication: Replication, shifted: Callable[[Volatility, float], Volatility], inward: float
) -> tuple[float, str]:
    """A correlation of 1 cannot rise and has no finite slope, so it takes a whole point inward."""
    payoffs = replication.payoffs()
    if payoffs is None or replication.surface is None:
        return 0.0, "The case has no options."
    inputs = replication.surface.inputs
    month, hub = replication.periods.month[payoffs.period], payoffs.hub

    def correlation(shift: float) -> Floats:
        moved = shifted(inputs, shift)
        months = moved.month_correlation[month[:, :, None], month[:, None, :]]
        return months * moved.hub_correlation[hub[:, :, None], hub[:, None, :]]

    def value(shift: float) -> float:
        prices = replace(payoffs, correlation=np.clip(correlation(shift), -1, 1)).prices()
        return float(replication.portfolio.held @ prices)

    if _is_inside(shifted(inputs, _STEP)) and _is_inside(shifted(inputs, -_STEP)):
        slope = (value(_STEP) - value(-_STEP)) / (2 * _STEP)
        return slope * POINT, f"The change in total per rise of {POINT}."
    if inward < 0 and inputs.hub_correlation.min() < _STEP - 1:
        inward = -inward
    detail = f"Per rise of {POINT}, from a whole step of {inward:+}: a correlation is at its limit."
    return (value(inward) - value(0)) * POINT / inward + 0.0, detail


def _is_inside(inputs: Volatility) -> bool:
    return max(np.abs(inputs.hub_correlation).max(), np.abs(inputs.month_correlation).max()) <= 1


def _with_hub_correlation(inputs: Volatility, shift: float) -> Volatility:
    between_hubs = 1 - np.eye(len(inputs.hub_correlation))
    return replace(inputs, hub_correlation=inputs.hub_correlation + shift * between_hubs)


def _with_decay(inputs: Volatility, shift: float) -> Volatility:
    factor = decay_matrix(len(inputs.months), shift)
    return replace(inputs, month_correlation=inputs.month_correlation * factor)
