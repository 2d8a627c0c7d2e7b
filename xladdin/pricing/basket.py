"""BASKET_SPREAD: the option on a weighted sum of forwards less a strike."""

import numpy as np
from numpy.typing import ArrayLike

from xladdin.arrays import Floats
from xladdin.correlation import negative_eigenvalue
from xladdin.pricing import many_assets
from xladdin.pricing.arguments import (
    AMOUNT,
    CORRELATION,
    FORWARD,
    VOLATILITY,
    YEARS,
    Arguments,
    common_shape,
    shaped,
    size_of,
)
from xladdin.pricing.exact import MOST_EXACT_ASSETS, exact_price
from xladdin.pricing.moment import moment_price

METHODS = ("moment", "exact")
MOST_ASSETS = 400
_ROUNDING = 1e-8
_CELLS_PER_BLOCK = 4_000_000


def basket_spread(
    weights: ArrayLike,
    forwards: ArrayLike,
    vols: ArrayLike,
    correlations: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    rate: ArrayLike | None = 0.0,
    type: ArrayLike | None = "call",
    method: ArrayLike | None = "moment",
) -> float | Floats:
    """The present value of a European option on sum(weights x forwards) - strike.

    `weights`, `forwards` and `vols` are each a row or a column. `correlations` is a matrix, or one
    value for every pair. `method` is "moment" or, for up to four assets, "exact". The arguments
    from `strike` on broadcast, and single values give a float. Bad input raises InputError.
    """
    check = Arguments()
    assets = {
        "weights": check.numbers("weights", weights, AMOUNT),
        "forwards": check.numbers("forwards", forwards, FORWARD),
        "vols": check.numbers("vols", vols, VOLATILITY),
    }
    matrix = check.numbers("correlations", correlations, CORRELATION)
    columns = {
        "strike": check.numbers("strike", strike, AMOUNT),
        "years": check.numbers("years", years, YEARS),
        "rate": check.rate(rate),
        "type": check.sign(type),
        "method": check.choice("method", method, METHODS) == METHODS.index("exact"),
    }
    check.settle()
    shape = common_shape(columns)
    _check_lists(check, assets)
    weight, forward, vol = (values.ravel() for values in assets.values())
    matrix = _correlation_matrix(check, matrix, len(weight))
    strikes, times, rates, signs, exact = (
        np.broadcast_to(column, shape).ravel() for column in columns.values()
    )
    check.deviation("vols", vol, times.max())
    held = np.flatnonzero(weight)
    if exact.any():
        _check_exact(check, vol[held], times[exact].max())
    check.settle()

    held = held if held.size else np.array([0])
    terms = (weight * forward)[held]
    covariance = (matrix * np.outer(vol, vol))[np.ix_(held, held)]
    prices = np.empty(len(strikes))
    size = max(1, _CELLS_PER_BLOCK // covariance.size)
    for pricer, chosen in (moment_price, ~exact), (exact_price, exact):
        rows = np.flatnonzero(chosen)
        for start in range(0, len(rows), size):
            block = rows[start : start + size]
            sign, total = signs[block], covariance * times[block, None, None]
            prices[block] = pricer(sign[:, None] * terms, -sign * strikes[block], total)
    return shaped(prices * np.exp(-rates * times), shape)


def _check_lists(check: Arguments, assets: dict[str, Floats]) -> None:
    count = assets["weights"].size
    for name, values in assets.items():
        if values.squeeze().ndim > 1:
            check.fault(name, f"has {size_of(values.shape)} values. Use one row or one column.")
        elif values.size != count:
            found = f"has a length of {values.size:,}, but there are {count:,} weights."
            check.fault(name, f"{found} Enter one value for each asset.")
    if count > MOST_ASSETS:
        check.fault("weights", f"has {count:,} assets. Use at most {MOST_ASSETS}.")
    check.settle()


def _correlation_matrix(check: Arguments, given: Floats, count: int) -> Floats:
    diagonal = np.eye(count, dtype=bool)
    if given.size == 1:
        given = np.where(diagonal, 1.0, given.item())
    if given.shape != diagonal.shape:
        fix = f"Enter a {count} x {count} matrix, or one correlation for every pair."
        check.fault("correlations", f"has {size_of(given.shape)} values. {fix}")
        check.settle()
    not_one = diagonal & (abs(given - 1.0) > _ROUNDING)
    check.refuse("correlations", given, not_one, "is on the diagonal. Enter 1.")
    lopsided = np.triu(abs(given - given.T) > _ROUNDING)
    why = "differs from its mirror image across the diagonal. Make the two equal."
    check.refuse("correlations", given, lopsided, why)
    check.settle()

    matrix = np.where(diagonal, 1.0, 0.5 * (given + given.T)).clip(-1.0, 1.0)
    if smallest := negative_eigenvalue(matrix, _ROUNDING):
        check.fault(
            "correlations",
            f"no {count} assets can have these correlations: the matrix's smallest eigenvalue is "
            f"{smallest:.3g}, and must not be negative. Correct them, or move them towards zero.",
        )
    return matrix


def _check_exact(check: Arguments, vols: Floats, years: float) -> None:
    if len(vols) > MOST_EXACT_ASSETS:
        found = f"exact takes up to {MOST_EXACT_ASSETS} assets, and this basket has {len(vols)}."
        check.fault("method", f"{found} Use moment.")
    elif len(vols) > 2 and vols.max() * np.sqrt(years) > many_assets.LARGEST_DEVIATION:
        check.fault(
            "method",
            f"with {len(vols)} assets, exact needs vols x sqrt(years) of at most "
            f"{many_assets.LARGEST_DEVIATION:g}, not {vols.max() * np.sqrt(years):.3g}. "
            "Check both, or use moment.",
        )
