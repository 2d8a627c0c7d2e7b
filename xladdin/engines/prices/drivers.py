"""The Gaussian drivers of the forward curve, from the quotes or from a factors table."""

from dataclasses import dataclass

import numpy as np

from xladdin.arrays import DAY, Dates, Floats, Ints
from xladdin.errors import InputError, Problem
from xladdin.model.market import Factor, Factors, Market, SpotFactor, Volatility

SEASON_DAYS = 365.25


@dataclass(frozen=True, eq=False)
class Drivers:
    """dZ = -mean reversion x Z dt + volatility x dW, for each driver.

    At time t a driver adds weight x exp(-mean reversion x (d - t)) x Z to the log of the forward
    for gas day d. Drivers are in the order in which they expire.
    """

    volatility: Floats
    """[days after the valuation date, driver]: over the step to the next day."""
    mean_reversion: Floats
    correlation: Floats
    weight: Floats
    """[gas day, hub, driver]."""
    last_day: Ints
    """The last gas day whose price each driver moves."""
    quoted: int = 0
    """This many drivers come first that each move one month at one hub: [month, hub], flat."""


def drivers_of(market: Market, days: Dates) -> Drivers:
    """A factors table takes the place of the quotes. With neither there are no drivers."""
    if market.factors:
        return _from_factors(market, days, market.factors)
    spot = _from_factors(market, days, _spot_factors(market, market.spot))
    if not market.volatility:
        return spot
    months = _from_quotes(market, days, market.volatility)
    apart = np.zeros((len(months.correlation), len(spot.correlation)))
    return Drivers(
        volatility=np.hstack([months.volatility, spot.volatility]),
        mean_reversion=np.r_[months.mean_reversion, spot.mean_reversion],
        correlation=np.block([[months.correlation, apart], [apart.T, spot.correlation]]),
        weight=np.concatenate([months.weight, spot.weight], axis=2),
        last_day=np.r_[months.last_day, spot.last_day],
        quoted=months.quoted,
    )


def _from_quotes(market: Market, days: Dates, quotes: Volatility) -> Drivers:
    """One driver per month and hub.

    With T the days to the last day before the month, its variance t days from now is
    (volatility x swaption coefficient at T - t)^2 x t / 365 up to T, held level where that would
    fall. After T it grows at the forward volatility.
    """
    hubs, today = len(market.hubs), market.valuation_date
    expiry = np.maximum((quotes.months.astype("datetime64[D]") - today) / DAY - 1, 0)
    t = np.arange(_steps(market, days) + 1)[:, None]
    coefficient = np.interp(expiry - t, quotes.swaption_days, quotes.swaption_coefficients)
    daily_share = np.diff(np.maximum.accumulate(coefficient**2 * t), axis=0)
    volatility = np.where(
        (t[1:] <= expiry)[..., None],
        np.sqrt(daily_share)[..., None] * quotes.standard,
        quotes.forward,
    )
    count = len(quotes.months) * hubs
    month = np.searchsorted(quotes.months, days.astype("datetime64[M]"))
    return Drivers(
        volatility=volatility.reshape(-1, count),
        mean_reversion=np.zeros(count),
        correlation=np.kron(quotes.month_correlation, quotes.hub_correlation).astype(float),
        weight=np.eye(count).reshape(-1, hubs, count)[month],
        last_day=np.searchsorted(month, np.arange(count) // hubs, side="right") - 1,
        quoted=count,
    )


def _spot_factors(market: Market, spot: SpotFactor | None) -> Factors:
    if spot is None:
        return Factors((), np.eye(0))
    if not market.volatility and len(market.hubs) > 1:
        message = (
            "with several hubs it needs their correlation, which comes with the volatility table."
            " Add that table, or state the spot factors in a factors table."
        )
        raise InputError(Problem("terms, Spot volatility", message))
    rows = tuple(Factor(hub, hub, spot.volatility, spot.mean_reversion) for hub in market.hubs)
    return Factors(rows, market.volatility.hub_correlation if market.volatility else np.eye(1))


def _from_factors(market: Market, days: Dates, factors: Factors) -> Drivers:
    rows = factors.rows
    weight = np.ones((len(days), len(market.hubs), len(rows)))
    for index, factor in enumerate(rows):
        weight[:, :, index] = [factor.hub in (None, hub) for hub in market.hubs]
        if factor.peak:
            angle = 2 * np.pi * ((days - np.datetime64(factor.peak)) / DAY) / SEASON_DAYS
            weight[:, :, index] *= np.cos(angle)[:, None] / 2
    return Drivers(
        volatility=np.tile([factor.volatility for factor in rows], (_steps(market, days), 1)),
        mean_reversion=np.array([factor.mean_reversion for factor in rows], dtype=float),
        correlation=factors.correlation,
        weight=weight,
        last_day=np.full(len(rows), len(days) - 1),
    )


def _steps(market: Market, days: Dates) -> int:
    return int((days[-1] - market.valuation_date) / DAY)
