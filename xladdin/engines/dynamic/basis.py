"""Functions of the state whose expectation from the day before is known in closed form.

With L a lognormal price level and u a standardised spread between log forwards, they are a
constant, the forwards themselves, L x (a rounded hinge of u), and L x (products of the curve's
principal components). Weighting by L only shifts a Gaussian's mean, so a hinge's expectation is
Bachelier's formula.
"""

import math
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from xladdin.arrays import Floats
from xladdin.engines.dynamic.prices import PriceModel, variances

Singles = NDArray[np.float32]

MOST_KNOTS = 24
ROUNDING = 0.5
"""A hinge is rounded over this share of the way to the next knot. A day's diffusion then turns it
into something that the same hinges can still represent."""
COMPONENTS = 8
NEAR = 4
NEGLIGIBLE = 1e-14
"""A variance of log prices below this is no variance."""
ALIKE = 0.995
"""Spreads that are more correlated than this count as one."""


class Basis:
    """The functions for a run of gas days within one month. Each varies by about L."""

    def __init__(self, model: PriceModel, day: int, hinges: int) -> None:
        self.live = model.live(day)
        self.covariance = covariance = model.covariance(day)[self.live, self.live]
        strips = _strips(model, day)[..., self.live]
        self._level = level = strips.mean(axis=(0, 1))
        shapes = np.vstack(list(strips)) - level
        ratios = _varying(np.vstack([-level, shapes]), covariance)
        self._exponents = np.vstack([level, level + ratios])
        self._exponent_variance = variances(self._exponents, covariance)
        self._ratio_deviation = np.sqrt(variances(ratios, covariance))[:, None]
        self._components = _components(shapes, level, covariance)
        self._pairs = np.triu_indices(len(self._components))
        self._spreads = _distinct(np.vstack([level, _spreads(strips)]), covariance)
        count = int(np.clip(hinges // max(len(self._spreads), 1), 3, MOST_KNOTS))
        reach = 2.2 * (count / 8) ** 0.3
        knots, gap = np.linspace(-reach, reach, count, retstep=True)
        self._knots, self._rounding = np.abs(knots[:, None]).astype(np.float32), ROUNDING * gap
        self._outward = np.where(knots < 0, -1, 1)[:, None].astype(np.float32)
        self.hinges = count * len(self._spreads)
        """How many of the functions are hinges. They come last."""
        self.size = len(self._exponents) + len(self._components) + len(self._pairs[0]) + self.hinges

    def at(self, state: Floats) -> Singles:
        """[function, path]. The first function is L."""
        return self.expected(state, np.zeros((state.shape[1],) * 2))

    def expected(self, mean: Floats, covariance: Floats) -> Singles:
        """[function, path]: the expectation at a Gaussian state with this mean[path, driver]."""
        centre, covariance = mean[:, self.live].T, covariance[self.live, self.live]
        table = np.empty((self.size, len(mean)), np.float32)
        first, second = self._pairs
        ends = np.cumsum([len(self._exponents), len(self._components), len(first)])
        forwards, components, products, hinges = np.split(table, ends)

        drift = (variances(self._exponents, covariance) - self._exponent_variance) / 2
        prices = np.exp(self._exponents @ centre + drift[:, None])
        forwards[0], forwards[1:] = prices[0], (prices[1:] - prices[0]) / self._ratio_deviation

        tilted = centre + (covariance @ self._level)[:, None]
        components[:] = self._components @ tilted
        np.multiply(components[first], components[second], out=products)
        between = self._components @ covariance @ self._components.T
        products += between[first, second, None].astype(np.float32)

        deviation = np.sqrt(variances(self._spreads, covariance) + self._rounding**2)
        spread = (self._spreads @ tilted).astype(np.float32)
        moneyness = spread[:, None] * self._outward
        moneyness -= self._knots
        _bachelier(moneyness, deviation.astype(np.float32)[:, None, None], hinges)
        table[ends[0] :] *= table[0]
        return table


def _bachelier(moneyness: Singles, deviation: Singles, out: Singles) -> None:
    """E[max(moneyness + deviation x N, 0)] for a standard normal N.

    The normal tail is Abramowitz and Stegun's 26.2.17. It is as accurate as single precision, and
    several times quicker than SciPy's.
    """
    price = out.reshape(moneyness.shape)
    z = np.abs(moneyness)
    z /= deviation
    t = z + 1 / 0.2316419
    np.divide(1 / 0.2316419, t, out=t)
    np.multiply(t, -1.330274429, out=price)
    for coefficient in (1.821255978, -1.781477937, 0.356563782, -0.319381530):
        price += coefficient
        price *= t
    price *= z
    price += 1
    z *= z
    z *= -0.5
    # The limit keeps the exponential clear of subnormal numbers, which are slow.
    price *= np.exp(np.maximum(z, -40, out=z), out=z)
    price *= deviation / math.sqrt(2 * math.pi)
    price += np.maximum(moneyness, 0, out=t)


def _strips(model: PriceModel, day: int) -> Floats:
    """[strip, hub, driver]: mean loadings of the spot, the rest of the month and later months."""
    loadings = model.loadings(day)
    months = model.days[day:].astype("datetime64[M]")
    firsts = np.flatnonzero(months[1:] != months[:-1]) + 1
    starts = [0, *firsts[:12], *firsts[12::3]]
    strips = [loadings[a:b].mean(axis=0) for a, b in pairwise([*starts, len(months)])]
    return np.array([loadings[0], *strips])


def _spreads(strips: Floats) -> Floats:
    spot, months = strips[0].mean(axis=0), strips[1:].mean(axis=1)
    hubs = strips.shape[1]
    rows = [spot, spot - months[0]]
    for a, b in combinations(range(hubs), 2):
        rows += [strips[s, a] - strips[s, b] for s in (0, 1, 2, 3, 5, 8) if s < len(strips)]
    for first, last in ((1, 2), (2, 3), (3, 4), (1, 3), (1, 4), (2, 5), (1, 6), (1, 13)):
        if first < len(months):
            rows += [front - months[first:last].mean(axis=0) for front in (spot, months[0])]
    for m in range(1, min(len(months), NEAR + 1)):
        for first, last in ((1, 2), (2, 3), (1, 4), (3, 6)):
            if m + first < len(months):
                rows.append(months[m] - months[m + first : m + last].mean(axis=0))
    for m in (1, 2):
        if m + 1 < len(months):
            rows.append(months[m] - (months[m - 1] + months[m + 1]) / 2)
            rows.append((months[m] + months[m - 1]) / 2 - months[m + 1 : m + 3].mean(axis=0))
    return np.array(rows)


def _varying(rows: Floats, covariance: Floats) -> Floats:
    return rows[variances(rows, covariance) > NEGLIGIBLE]


def _standardised(rows: Floats, covariance: Floats) -> Floats:
    rows = _varying(rows, covariance)
    return rows / np.sqrt(variances(rows, covariance))[:, None]


def _distinct(rows: Floats, covariance: Floats) -> Floats:
    """Standardised, without those that all but repeat an earlier one."""
    rows = _standardised(rows, covariance)
    correlation = np.abs(rows @ covariance @ rows.T)
    kept: list[int] = []
    for row in range(len(rows)):
        if not (correlation[row, kept] > ALIKE).any():
            kept.append(row)
    return rows[kept]


def _components(shapes: Floats, level: Floats, covariance: Floats) -> Floats:
    """The level, and the first principal components of the log curve less its level."""
    vectors = np.linalg.eigh(shapes @ covariance @ shapes.T).eigenvectors[:, ::-1]
    return _standardised(np.vstack([level, vectors[:, :COMPONENTS].T @ shapes]), covariance)
