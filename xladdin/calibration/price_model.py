"""A case's market, with its price model fitted to a history."""

from dataclasses import replace

import numpy as np

from xladdin.arrays import months_of
from xladdin.calibration.curves import fit_curves
from xladdin.calibration.panel import Panel
from xladdin.errors import InputError, Problem
from xladdin.inputs.history.reader import History
from xladdin.model.case import Case
from xladdin.model.market import Market, Volatility
from xladdin.model.wording import day_text


def fitted_market(case: Case, history: History) -> Market:
    """The tables that `calibrate` offers to paste, in place of the case's own price model.

    The history ends on or before the valuation date. The spot terms are None if it has no spot
    prices, or too few. With a Price floor, the fit is to the prices less the floor.
    """
    market = case.market
    history = _above(history.for_hubs(market.hubs), market.price_floor)
    if np.datetime64(history.last) > market.valuation_date:
        raise _refusal(f"it runs to {day_text(history.last)}, past the valuation date. Cut it.")
    if missing := [hub for hub in market.hubs if not (history.forwards["hub"] == hub).any()]:
        raise _refusal(f"it has no forward curves for {missing[0]}, and a fit needs them.")
    months = months_of(case.contract.days)
    fit = fit_curves(history, Panel.of(history.forwards), until=months[-1], errors=False)
    if fit.correlation is None:
        raise _refusal("no two months are quoted together, so it has no spreads. Give more months.")
    if np.isnan(fit.hub_correlation[0]).any():
        raise _refusal("two of its hubs are never quoted together. Give them on the same dates.")
    chosen = np.searchsorted(fit.months, months)
    volatility = Volatility(
        months=months,
        standard=fit.volatility[0, chosen],
        forward=fit.volatility[0, chosen],
        swaption_days=np.zeros(1),
        swaption_coefficients=np.ones(1),
        month_correlation=fit.correlation[np.ix_(chosen, chosen)],
        hub_correlation=fit.hub_correlation[0],
    )
    spot = fit.cash.factor if fit.cash else None
    return replace(market, volatility=volatility, spot=spot, factors=None)


def _above(history: History, floor: float) -> History:
    spot = {hub: prices - floor for hub, prices in history.spot.items()}
    forwards = history.forwards.assign(price=history.forwards["price"] - floor)
    return replace(history, spot=spot, forwards=forwards)


def _refusal(message: str) -> InputError:
    return InputError(Problem("history", message))
