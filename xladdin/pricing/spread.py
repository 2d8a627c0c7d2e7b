"""KIRK_SPREAD: the option on forward1 - forward2 - strike."""

from collections.abc import Iterator
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xladdin.arrays import Floats, Ints
from xladdin.pricing.arguments import (
    AMOUNT,
    CORRELATION,
    FORWARD,
    VOLATILITY,
    YEARS,
    Arguments,
    common_shape,
    shaped,
)
from xladdin.pricing.exact import exact_price
from xladdin.pricing.moment import margrabe, moment_price

METHODS = ("moment", "classic", "exact")
_ROWS_PER_BLOCK = 16_384
"""Few enough for every intermediate array to stay in the processor's cache."""


class SpreadOptions(NamedTuple):
    """Checked arguments, with one row per option."""

    forward1: Floats
    forward2: Floats
    strike: Floats
    vol1: Floats
    vol2: Floats
    correlation: Floats
    years: Floats
    rate: Floats
    sign: Floats
    """1 for a call and -1 for a put."""

    @property
    def discount(self) -> Floats:
        return np.exp(-_once(self.rate) * self.years)

    def take(self, rows: slice | Ints) -> "SpreadOptions":
        return SpreadOptions(*(column[rows] for column in self))


class Request(NamedTuple):
    """The options of one call, each one's position in METHODS, and the shape of the answer."""

    options: SpreadOptions
    methods: Ints
    shape: tuple[int, ...]

    def blocks(self) -> Iterator[tuple[slice | Ints, str, SpreadOptions]]:
        """Rows that share a method, with that method and their options."""
        starts = range(0, prod(self.shape), _ROWS_PER_BLOCK)
        blocks = [slice(start, start + _ROWS_PER_BLOCK) for start in starts]
        if self.methods.size == 1:
            for block in blocks:
                yield block, METHODS[self.methods.item()], self.options.take(block)
            return
        methods = np.broadcast_to(self.methods, self.shape).ravel()
        for block in blocks:
            for position in np.unique(methods[block]):
                rows = block.start + np.flatnonzero(methods[block] == position)
                yield rows, METHODS[position], self.options.take(rows)


def kirk_spread(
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
) -> float | Floats:
    """The present value of a European option on forward1 - forward2 - strike.

    `type` is "call" or "put". `method` is "moment" (as the storage valuation prices its options),
    "classic" (Kirk's approximation) or "exact". Every argument broadcasts, and single values give
    a float. Bad input raises InputError.
    """
    request = read_request(
        forward1, forward2, strike, vol1, vol2, correlation, years, rate, type, method
    )
    prices = np.empty(prod(request.shape))
    for rows, name, options in request.blocks():
        prices[rows] = present_value(options, name)
    return shaped(prices, request.shape)


def read_request(
    forward1: object,
    forward2: object,
    strike: object,
    vol1: object,
    vol2: object,
    correlation: object,
    years: object,
    rate: object,
    type: object,
    method: object,
) -> Request:
    check = Arguments()
    columns = {
        "forward1": check.numbers("forward1", forward1, FORWARD),
        "forward2": check.numbers("forward2", forward2, FORWARD),
        "strike": check.numbers("strike", strike, AMOUNT),
        "vol1": check.numbers("vol1", vol1, VOLATILITY),
        "vol2": check.numbers("vol2", vol2, VOLATILITY),
        "correlation": check.numbers("correlation", correlation, CORRELATION).clip(-1.0, 1.0),
        "years": check.numbers("years", years, YEARS),
        "rate": check.rate(rate),
        "type": check.sign(type),
    }
    methods = check.choice("method", method, METHODS)
    check.settle()
    shape = common_shape({**columns, "method": methods})
    for name in ("vol1", "vol2"):
        check.deviation(name, columns[name], columns["years"])
    check.settle()
    flat = (np.broadcast_to(column, shape).reshape(-1) for column in columns.values())
    return Request(SpreadOptions(*flat), methods, shape)


def present_value(options: SpreadOptions, method: str) -> Floats:
    if method == "classic":
        return options.discount * _classic_price(options)
    forward1, forward2, strike, vol1, vol2, correlation, years, _, sign = options
    cross = correlation * vol1 * vol2
    covariance = np.moveaxis(np.array([[vol1**2, cross], [cross, vol2**2]]) * years, -1, 0)
    terms = (sign * np.array([forward1, -forward2])).T
    pricer = exact_price if method == "exact" else moment_price
    return options.discount * pricer(terms, -sign * strike, covariance)


def _classic_price(options: SpreadOptions) -> Floats:
    """Kirk (1995): the strike joins one forward, and dilutes that forward's volatility.

    A negative strike joins the first forward, so that neither side can fall to zero.
    """
    forward1, forward2, strike, vol1, vol2, correlation, years, _, sign = options
    short = np.maximum(forward2 + strike, forward2)
    long = np.maximum(forward1 - strike, forward1)
    long_vol, short_vol = vol1 * (forward1 / long), vol2 * (forward2 / short)
    variance = (long_vol - short_vol) ** 2 + 2.0 * (1.0 - _once(correlation)) * long_vol * short_vol
    if _once(sign).min() < 0:
        long, short = np.where(sign > 0, long, short), np.where(sign > 0, short, long)
    return margrabe(long, short, variance * years)


def _once(column: Floats) -> Floats:
    """A single value that was broadcast, as that value again, to spare the arithmetic on it."""
    return column[:1] if column.strides == (0,) else column
