"""The spot volatility at which the dynamic value equals a price, such as an auction's result."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from numpy.polynomial import Polynomial
from scipy.special import exprel

from xladdin.arrays import DAY
from xladdin.calibration.moves import years_between
from xladdin.engines.dynamic.engine import estimate_dynamic
from xladdin.engines.prices.model import PriceModel
from xladdin.errors import InputError, Problem, SolverError
from xladdin.estimate import Estimate
from xladdin.inputs.terms import BY_NAME
from xladdin.model.case import Case
from xladdin.model.market import Factor, SpotFactor
from xladdin.model.wording import volume_text
from xladdin.progress import Listener

_MOST_VALUATIONS = 12
_STEP = 1.2
"""The ratio of two volatilities between which a slope is measured, at most."""
_WIDEST_DEVIATION = 1.0
"""Of the factor, in log price. Beyond it a few paths carry the value, and errors mislead."""
_DISTINCT = 0.02
"""Trials closer than this share of their volatility say nothing sure of the slope."""


class Trial(NamedTuple):
    volatility: float
    value: Estimate


@dataclass(frozen=True)
class Implied:
    price: float
    mean_reversion: float
    volatility: float
    error: float
    """The standard error of the value, over the value's slope in the volatility."""
    trials: list[Trial]
    notes: list[str]


def implied_spot_volatility(case: Case, price: float, progress: Listener | None = None) -> Implied:
    """Every trial has the first one's paths, so the value is smooth in the volatility."""
    factor = spot_factor(case)
    years = years_between(case.market.valuation_date - DAY, case.contract.days)[-1]
    unit_deviation = math.sqrt(years * exprel(-2 * factor.mean_reversion * years))
    highest = min(BY_NAME["Spot volatility"].kind.high, _WIDEST_DEVIATION / unit_deviation)
    paths = None

    def value(volatility: float) -> Estimate:
        nonlocal paths
        trial = with_spot_volatility(case, volatility)
        estimate = estimate_dynamic(trial, PriceModel(trial), progress, paths)
        paths = 2 * len(estimate.samples)
        return estimate

    found = solve(value, price, min(factor.volatility or 1.0, highest), highest)
    return Implied(price, factor.mean_reversion, *found, [*case.notes, *_notes(case, factor)])


def rough_text(error: float) -> str:
    return volume_text(float(f"{error:.2g}"))


def _notes(case: Case, factor: Factor | SpotFactor) -> Iterator[str]:
    if isinstance(factor, Factor):
        yield f'This is the volatility of the factor "{factor.name}". Any others are held.'
    if case.contract.fixed_fee:
        yield "The price stands in place of Fixed fee, which is not deducted as well."


def spot_factor(case: Case) -> Factor | SpotFactor:
    """The spot terms, or a factors table's fastest factor among those that move every hub alike."""
    market = case.market
    if market.factors:
        shared = (
            row
            for row in market.factors.rows
            if not row.peak and (not row.hub or len(market.hubs) == 1)
        )
        fastest = max(shared, key=lambda row: row.mean_reversion, default=None)
        if fastest and fastest.mean_reversion:
            return fastest
        message = "it has no spot factor to solve for. Add a row with a Mean reversion and no Hub."
        raise InputError(Problem("factors", message))
    if market.spot:
        return market.spot
    message = (
        "a price cannot settle both spot terms. Give Spot mean reversion, as fitted to a history, "
        "and any Spot volatility as a first guess."
    )
    raise InputError(Problem("terms, Spot mean reversion", message))


def with_spot_volatility(case: Case, volatility: float) -> Case:
    market, factor = case.market, spot_factor(case)
    if isinstance(factor, SpotFactor):
        return replace(case, market=replace(market, spot=replace(factor, volatility=volatility)))
    assert market.factors
    changed = replace(factor, volatility=volatility)
    rows = tuple(changed if row is factor else row for row in market.factors.rows)
    return replace(case, market=replace(market, factors=replace(market.factors, rows=rows)))


def solve(
    value: Callable[[float], Estimate], price: float, start: float, highest: float
) -> tuple[float, float, list[Trial]]:
    """The volatility, its error and the trials.

    It stops within half a standard error of the price, and interpolates the rest of the way.
    """
    trials, guess = list[Trial](), start
    for _ in range(_MOST_VALUATIONS):
        trials.append(Trial(guess, value(guess)))
        _check_reach(trials, price, highest)
        best = min((t for t in trials if t.volatility), key=lambda t: abs(t.value.value - price))
        miss = price - best.value.value
        close = abs(miss) <= max(best.value.error / 2, 1e-5 * abs(price))
        slope = _slope(best, trials)
        if close and slope > 0:
            return max(best.volatility + miss / slope, 0.0), best.value.error / slope, trials
        if len(trials) == 1 or (close and math.isnan(slope)):
            upward = miss > 0 and best.volatility * _STEP <= highest
            guess = best.volatility * (_STEP if upward else 1 / _STEP)
        else:
            guess = _within_bracket(_interpolate(trials, price), trials, price, highest)
    raise SolverError(
        f"{_MOST_VALUATIONS} valuations did not settle the spot volatility: the value moves too "
        "little with it, or too unevenly. Raise Paths."
    )


def _slope(at: Trial, trials: list[Trial]) -> float:
    """Of the value, to the nearest distinct trial. NaN if none is within a step."""
    for other in sorted(trials, key=lambda trial: abs(trial.volatility - at.volatility)):
        low, high = sorted((at.volatility, other.volatility))
        if low * (1 + _DISTINCT) < high <= low * (_STEP + _DISTINCT):
            return (other.value.value - at.value.value) / (other.volatility - at.volatility)
    return math.nan


def _interpolate(trials: list[Trial], price: float) -> float:
    """The volatility at the price, from three trials around it.

    Variances add, so value = a + b sqrt(volatility^2 + c) nearly. The square of the volatility is
    then a parabola in the value. NaN if the trials cannot say.
    """
    near: list[Trial] = []
    nearest, *rest = sorted(trials, key=lambda trial: abs(trial.value.value - price))
    across = [t for t in rest if (t.value.value < price) != (nearest.value.value < price)]
    for trial in [nearest, *across[:1], *rest]:
        if not any(
            math.isclose(trial.volatility, other.volatility, rel_tol=_DISTINCT)
            or math.isclose(trial.value.value, other.value.value, rel_tol=1e-9)
            for other in near
        ):
            near.append(trial)
    if len(near) < 2:
        return math.nan
    power = min(len(near) - 1, 2)
    values, powers = zip(*((t.value.value, t.volatility**power) for t in near[:3]), strict=True)
    return float(max(Polynomial.fit(values, powers, power)(price), 0) ** (1 / power))


def _within_bracket(guess: float, trials: list[Trial], price: float, highest: float) -> float:
    low = max((trial.volatility for trial in trials if trial.value.value < price), default=None)
    high = min((trial.volatility for trial in trials if trial.value.value >= price), default=None)
    if high is None:
        return guess if (low or 0.0) < guess < highest else highest
    if low is None:
        return guess if 0 < guess < high else 0.0
    return guess if low < guess < high else (low + high) / 2


def _check_reach(trials: list[Trial], price: float, highest: float) -> None:
    for trial in trials:
        worth = f"{volume_text(trial.value.value)} (standard error {rough_text(trial.value.error)})"
        if trial.volatility == 0 and trial.value.value >= price:
            reason = f"With none at all the dynamic value is already {worth}."
        elif trial.volatility == highest and trial.value.value < price:
            reason = (
                f"At {highest:.3g}, the most that is simulated at this mean reversion, the dynamic "
                f"value is {worth}."
            )
        else:
            continue
        message = f"no spot volatility gives {volume_text(price)}. {reason}"
        raise InputError(Problem("price", f"{message} The price is for the whole storage, today."))
