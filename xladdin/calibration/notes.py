"""What to know of a fit before using it."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from xladdin.calibration.curves import CurveFit, spot_beside_curves
from xladdin.calibration.fitted import Fit, basis_name
from xladdin.calibration.moves import DEVIATION_PER_SIZE, PriceMoves
from xladdin.calibration.reversion import FASTEST
from xladdin.calibration.variances import LONG_MOVE
from xladdin.inputs.history.reader import History

_OVERSTATES = (
    "Spot terms from spot prices alone will overstate a storage's time value, as they count moves "
    "that the forward curve has too. On Henry Hub from 2011 to 2024, those offered to paste did so "
    "by about 45% to 60%, and those fitted to every move gave two to three times as much. Give "
    "each day's forward curve as well."
)
_OFTEN_REPEATED = 0.2
_WIDE_BASIS = 1.5
"""A spot basis that moved this many times as much as the model's gets a warning."""
_PLAUSIBLE_BASIS = 2.0
"""Hubs whose prices differ by a larger factor are probably not two prices of gas."""


def spot_doubts(fit: Fit) -> Iterator[str]:
    """Of a fit to spot prices alone."""
    if not fit.spot:
        return
    series = {hub or "The spot price": each for hub, each in fit.spot.hubs.items()}
    series |= {basis_name(fit.spot, hub): each for hub, each in fit.spot.bases.items()}
    for name, each in series.items():
        if not each.reverts:
            yield (
                f"{name} shows no clear mean reversion: a random walk fits about as well. So "
                "this fit gives it no reverting factor. Try a longer history."
            )
        elif each.process.reversion > 0.99 * FASTEST:
            yield (
                f"{name} reverts within a day, as errors in the data do. Its mean reversion is "
                f"held at {FASTEST:,.0f}. Check the largest moves."
            )


def offer_warnings(history: History, fit: Fit) -> Iterator[str]:
    """Of the fit that is offered."""
    if fit.spot and fit.spot.reference.reverts and not fit.cash:
        yield _OVERSTATES
    if not (curves := fit.curves):
        return
    if curves.correlation is None:
        yield "No two months are quoted together, so there is no correlation. Give more months."
    if np.isnan(curves.hub_correlation[0]).any():
        yield "Some hubs are never quoted together, so there is no hub correlation."
    beside = spot_beside_curves(history)
    if len(beside) < len(history.spot):
        names = ", ".join(hub or "the spot price" for hub in history.spot if hub not in beside)
        yield f"No curve goes with {names}, so it is not fitted against one. Name the hubs alike."
    for one, other in combinations(beside if curves.cash else (), 2):
        if (ratio := _basis_over_model(curves, beside, one, other)) > _WIDE_BASIS:
            yield (
                f"The spot price of {other} moved {ratio:.1f} times as much against that of {one} "
                "as their curves' correlation allows, so the choice of hub will be undervalued."
            )


def _basis_over_model(fit: CurveFit, spot: dict[str, pd.Series], one: str, other: str) -> float:
    """The model has one correlation for two hubs' curves and their spot factors."""
    moves = PriceMoves.of((spot[other] / spot[one]).dropna())
    seen = DEVIATION_PER_SIZE * np.mean(np.abs(moves.size) / np.sqrt(moves.years))
    i, j = fit.hubs.index(one), fit.hubs.index(other)
    a, b = fit.volatility[0, 0, [i, j]]
    shared = a * b + (fit.cash.volatility[0] ** 2 if fit.cash else 0)
    variance = (a - b) ** 2 + 2 * (1 - fit.hub_correlation[0, i, j]) * shared
    return float(seen / np.sqrt(max(variance, 1e-6)))


def remarks(history: History, fit: Fit) -> Iterator[str]:
    if fit.spot:
        first, *others = history.spot
        for hub, each in fit.spot.hubs.items():
            if (share := np.mean(each.moves.size == 0)) > _OFTEN_REPEATED:
                yield (
                    f"{hub or 'The spot price'} repeats the day before on {share:.0%} of its days. "
                    "If those were filled in, as for weekends, remove them."
                )
        for hub in others:
            ratio = (history.spot[hub] / history.spot[first]).median()
            if not 1 / _PLAUSIBLE_BASIS < ratio < _PLAUSIBLE_BASIS:
                yield f"{hub} is about {ratio:.3g} times {first}. Check that both are gas prices."
        curve = fit.curves.hubs[0] if fit.curves and fit.cash and not others else ""
        if first and curve and first not in history.forwards["hub"].unique():
            yield f"The spot price of {first} is fitted against the curve of {curve}."
        if others and not fit.cash:
            yield f"The spot terms are those of {first}, and each basis is against it."
    else:
        yield "There are no spot prices, so the spot terms are not fitted."
    if fit.curves and not fit.curves.daily:
        yield (
            "The curves' daily moves do not add up to their longer ones, as when quotes are noisy "
            f"or stale. So the fit is to what lasts of a move over {LONG_MOVE} days."
        )
    if fit.curves and not fit.curves.seasonal:
        yield "The curves cover less than a year, so the volatilities have no seasons."
