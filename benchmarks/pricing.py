"""KIRK_SPREAD against pyfeng's vectorised Kirk formula and QuantLib's Pearson engine."""

from collections.abc import Callable
from statistics import median
from time import perf_counter

import numpy as np
import pyfeng
import QuantLib as ql

from xladdin.arrays import Floats
from xladdin.pricing import kirk_spread

RATE = 0.03
CLASSIC_ROWS = 100_000
EXACT_ROWS = 2_000
SHORTEST_TIMING = 0.2
"""Seconds."""

Pricer = Callable[[], float | Floats]


def measure(repeats: int) -> list[tuple[str, str]]:
    """The work and the figure reached: the median ratio of elapsed times in this run."""
    classic = _speed_up(*_classic_pricers(), repeats, tolerance=1e-10)
    exact = _speed_up(*_exact_pricers(), repeats, tolerance=1e-6)
    return [
        (
            f"KIRK_SPREAD classic, {CLASSIC_ROWS:,} rows",
            f"{classic:.2f}x pyfeng's speed",
        ),
        (
            f"KIRK_SPREAD exact, {EXACT_ROWS:,} rows, correlations 0 to 0.99",
            f"{exact:.0f}x its speed",
        ),
    ]


def _speed_up(ours: Pricer, theirs: Pricer, repeats: int, tolerance: float) -> float:
    np.testing.assert_allclose(ours(), theirs(), rtol=0, atol=tolerance)
    return median(_seconds(theirs) / _seconds(ours) for _ in range(repeats))


def _seconds(work: Pricer) -> float:
    start, calls = perf_counter(), 0
    while (elapsed := perf_counter() - start) < SHORTEST_TIMING:
        work()
        calls += 1
    return elapsed / calls


def _classic_pricers() -> tuple[Pricer, Pricer]:
    """A pyfeng model has one pair of volatilities and one correlation, so those are fixed."""
    random = np.random.default_rng(1)
    forwards = random.uniform(25, 35, (CLASSIC_ROWS, 2))
    forward1, forward2 = forwards.T.copy()
    strike, years = random.uniform(-3, 3, CLASSIC_ROWS), random.uniform(0.1, 2, CLASSIC_ROWS)
    model = pyfeng.BsmSpreadKirk((0.5, 0.45), rho=0.9, intr=RATE, is_fwd=True)
    return (
        lambda: kirk_spread(
            forward1, forward2, strike, 0.5, 0.45, 0.9, years, RATE, "call", "classic"
        ),
        lambda: model.price(strike, forwards, years),
    )


def _exact_pricers() -> tuple[Pricer, Pricer]:
    """QuantLib's options are built beforehand, so that only its engine is timed."""
    random = np.random.default_rng(2)
    low, high = [25, 25, 0.1, 0.2, 0.2, 0.0], [35, 35, 3.0, 0.8, 0.8, 0.99]
    rows = random.uniform(low, high, (EXACT_ROWS, 6))
    days = random.integers(30, 730, EXACT_ROWS)
    options = [_quantlib_option(row, int(day)) for row, day in zip(rows, days, strict=True)]
    forward1, forward2, strike, vol1, vol2, correlation = rows.T

    def theirs() -> Floats:
        for option in options:
            option.recalculate()
        return np.array([option.NPV() for option in options])

    def ours() -> float | Floats:
        return kirk_spread(
            forward1, forward2, strike, vol1, vol2, correlation, days / 365, RATE, "call", "exact"
        )

    return ours, theirs


def _quantlib_option(row: Floats, days: int) -> ql.BasketOption:
    forward1, forward2, strike, vol1, vol2, correlation = row
    today, day_count = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()
    curve = ql.YieldTermStructureHandle(ql.FlatForward(today, RATE, day_count))

    def process(forward: float, vol: float) -> ql.BlackProcess:
        surface = ql.BlackConstantVol(today, ql.NullCalendar(), vol, day_count)
        quote = ql.QuoteHandle(ql.SimpleQuote(forward))
        return ql.BlackProcess(quote, curve, ql.BlackVolTermStructureHandle(surface))

    payoff = ql.SpreadBasketPayoff(ql.PlainVanillaPayoff(ql.Option.Call, strike))
    option = ql.BasketOption(payoff, ql.EuropeanExercise(today + days))
    first, second = process(forward1, vol1), process(forward2, vol2)
    option.setPricingEngine(ql.PearsonSpreadEngine(first, second, correlation))
    return option
