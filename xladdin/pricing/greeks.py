"""SPREAD_GREEKS: the derivatives of KIRK_SPREAD's price, by the same method."""

from math import prod

import numpy as np
from numpy.typing import ArrayLike

from xladdin.arrays import Floats
from xladdin.pricing.arguments import shaped
from xladdin.pricing.kirk import (
    CERTAIN,
    classic_sensitivities,
    moment_sensitivities,
    payoff_sensitivities,
)
from xladdin.pricing.moment import same_variable
from xladdin.pricing.pearson import Spread, pearson_sensitivities
from xladdin.pricing.sensitivities import Sensitivities
from xladdin.pricing.spread import SpreadOptions, present_value, read_request

GREEKS = (
    "delta1",
    "delta2",
    "gamma1",
    "gamma2",
    "vega1",
    "vega2",
    "correlation",
    "theta",
    "cross_gamma",
)


def spread_greeks(
    forward1: ArrayLike,
    forward2: ArrayLike,
    strike: ArrayLike,
    vol1: ArrayLike,
    vol2: ArrayLike,
    correlation: ArrayLike,
    years: ArrayLike,
    rate: ArrayLike | None = 0.0,
    type: ArrayLike | None = "call",
    method: ArrayLike | None = "moment",
) -> dict[str, float | Floats]:
    """The derivatives of `kirk_spread`, by name. It takes the same arguments.

    Each is per whole unit: deltas and gammas per 1 of a forward, vegas per 1.00 of volatility,
    correlation per 1.00, and theta per year that passes with the forwards unchanged.
    """
    request = read_request(
        forward1, forward2, strike, vol1, vol2, correlation, years, rate, type, method
    )
    greeks = {name: np.empty(prod(request.shape)) for name in GREEKS}
    for rows, method_name, options in request.blocks():
        for name, values in _greeks(options, method_name).items():
            greeks[name][rows] = values + 0.0  # never -0.0
    return {name: shaped(values, request.shape) for name, values in greeks.items()}


def _greeks(options: SpreadOptions, method: str) -> dict[str, Floats]:
    """A negative strike makes this the opposite type of option on forward2 - forward1."""
    mirrored = options.strike < 0

    def in_order(first: Floats, second: Floats) -> tuple[Floats, Floats]:
        return np.where(mirrored, second, first), np.where(mirrored, first, second)

    root_years = np.sqrt(options.years)
    spread = Spread(
        *in_order(options.forward1, options.forward2),
        abs(options.strike),
        *in_order(options.vol1 * root_years, options.vol2 * root_years),
        options.correlation,
    )
    call = _call_sensitivities(spread, method)
    put = (options.sign < 0) != mirrored
    delta1, delta2 = in_order(call.delta1 - put, call.delta2 + put)
    gamma1, gamma2 = in_order(call.gamma1, call.gamma2)
    vega1, vega2 = in_order(call.deviation1 * root_years, call.deviation2 * root_years)

    # Time acts only through the deviations. Where the spread cannot move, they have no effect.
    years = np.where(options.years > 0, options.years, np.inf)
    decay = (options.vol1 * vega1 + options.vol2 * vega2) / (2.0 * years) * (call.gamma1 != 0)
    undiscounted = {
        "delta1": delta1,
        "delta2": delta2,
        "gamma1": gamma1,
        "gamma2": gamma2,
        "vega1": vega1,
        "vega2": vega2,
        "correlation": call.correlation,
        "theta": -decay,
        "cross_gamma": call.cross_gamma,
    }
    discount = options.discount
    greeks = {name: discount * values for name, values in undiscounted.items()}
    greeks["theta"] += options.rate * present_value(options, method)
    return greeks


def _call_sensitivities(spread: Spread, method: str) -> Sensitivities:
    if method == "classic":
        return classic_sensitivities(spread)
    first, second = spread.deviation1, spread.deviation2
    merged = same_variable(first**2, second**2, spread.correlation * first * second)
    certain = (first + second <= CERTAIN) | (merged & (spread.strike == 0))
    # Merged terms leave one asset, on which the moment price is the exact one.
    integrated = np.flatnonzero(~certain & (merged | (method == "exact")))
    table = np.where(certain, payoff_sensitivities(spread), moment_sensitivities(spread))
    table[:, integrated] = pearson_sensitivities(spread.take(integrated))
    return Sensitivities(*table)
