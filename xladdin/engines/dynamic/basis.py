"""Functions of the state whose expectation from the day before is known in closed form.

With L a lognormal price level and u a standardised spread between log forwards, they are a
constant, the forwards themselves, L x (a rounded hinge of u), and L x (products of the curve's
principal components). Weighting by L only shifts a Gaussian's mean, so a hinge's expectation is
Bachelier's formula.
"""

from functools import cache
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.grid import Singles
from xladdin.engines.dynamic.normal import normal_cdf, to_bachelier
from xladdin.engines.prices.model import PriceModel, variances

MOST_KNOTS = 24
"""Of one spread. The figures here are empirical, judged by the reference cases' brackets."""
ROUNDING = 0.5
"""A hinge is rounded over this share of the way to the next knot. A day's diffusion then turns it
into something that the same hinges can still represent."""
COMPONENTS = 8
LEVEL_STRIPS = 13
"""L is the geometric mean of the spot and the first twelve months."""
BASIS_STRIPS = (0, 1, 2, 3, 5, 8)
"""The strips in which each hub is set against each other hub."""
AGAINST_PROMPT = ((1, 1), (2, 2), (3, 3), (1, 2), (1, 3), (2, 4), (1, 5), (1, 12))
"""The runs of later months, first and last, against which the spot and this month are set."""
AGAINST_NEAR = ((1, 1), (2, 2), (1, 3), (3, 5))
"""The same for each of the next few months, counted from that month."""
NEAR_MONTHS = 4
NEGLIGIBLE = 1e-14
"""A variance of log prices below this is no variance."""
ALIKE = 0.995
"""Spreads that are more correlated than this count as one."""


class _Moments(NamedTuple):
    """What the expectations are made of. All but the prices are weighted by L."""

    prices: Floats
    """[L and then each forward, path]: expected."""
    components: Singles
    """[component, path]: their means."""
    between: Singles
    """[pair of components, 1]: their covariances."""
    spreads: Singles
    """[spread, 1, path]: their means."""
    deviation: Singles
    """[spread, 1, 1]."""


class Basis:
    """The functions for a run of gas days within one month. Each varies by about L.

    A state or a mean is [path, driver]. In `at` and `expected` it and its covariance may have a day
    first, and the answer then has too.
    """

    def __init__(self, model: PriceModel, day: int, hinges: int) -> None:
        self.live = model.live(day)
        self.covariance = covariance = model.covariance(day)[self.live, self.live]
        strips = _strips(model, day)[..., self.live]
        self.level = level = strips[:LEVEL_STRIPS].mean(axis=(0, 1))
        """The loading of log L."""
        self._whole_curve = strips.mean(axis=(0, 1))
        flat = np.concatenate(strips)
        shapes = flat - level
        ratios = _varying(np.vstack([-level, shapes]), covariance)
        self._exponents = np.vstack([level, level + ratios])
        self._exponent_variance = variances(self._exponents, covariance)
        self._ratio_deviation = np.sqrt(variances(ratios, covariance), dtype=np.float32)[:, None]
        self._components = _components(shapes, level, covariance)
        self._pairs = np.triu_indices(len(self._components))
        self._pair_of = np.zeros((len(self._components),) * 2, np.int64)
        self._pair_of[self._pairs] = self._pair_of[self._pairs[::-1]] = range(len(self._pairs[0]))
        self._ends = len(self._exponents), len(self._exponents) + len(self._components)
        self._spreads = _distinct(
            np.vstack([level, _spreads(*strips.shape[:2]) @ flat]), covariance
        )
        count = int(np.clip(hinges // max(len(self._spreads), 1), 3, MOST_KNOTS))
        reach = 2.2 * (count / 8) ** 0.3  # In deviations: more knots go further into the tails.
        knots, gap = np.linspace(-reach, reach, count, retstep=True)
        self._knots, self._rounding = np.abs(knots[:, None]).astype(np.float32), ROUNDING * gap
        self._outward = np.where(knots < 0, -1, 1)[:, None].astype(np.float32)
        self._rows = np.vstack([self._exponents, self._components, self._spreads])
        self.hinges = count * len(self._spreads)
        """How many of the functions are hinges. They come last."""
        self.size = len(self._exponents) + len(self._components) + len(self._pairs[0]) + self.hinges

    def scale(self, state: Floats) -> Floats:
        """[path]: about how large values are, as the mean of L and the whole curve's level."""
        rows = np.array([self.level, self._whole_curve])
        return np.exp(state[:, self.live] @ rows.T - variances(rows, self.covariance) / 2).mean(1)

    def at(self, state: Floats) -> Singles:
        """[function, path]. The first function is L."""
        return self.expected(state, np.zeros((state.shape[-1],) * 2))

    def expected(self, mean: Floats, covariance: Floats) -> Singles:
        """[function, path]: the expectation at a Gaussian state."""
        return self._table(self._moments(mean, covariance))

    def gradient(self, weights: Singles, mean: Floats, covariance: Floats) -> Floats:
        """[path, driver]: of weights[path, function] . `expected`, in the mean."""
        weights, moments = np.ascontiguousarray(weights.T), self._moments(mean, covariance)
        (count, middle), hinges = self._ends, self.size - self.hinges
        prices, components, *_ = moments
        inside = normal_cdf(self._moneyness(moments))
        inside *= self._outward
        slope = np.empty((len(self._rows), len(mean)))
        slope[1:count] = weights[1:count] * prices[1:] / self._ratio_deviation
        slope[0] = np.einsum("fp,fp->p", weights, self._table(moments)) - slope[1:count].sum(axis=0)
        products = np.einsum("abp,bp->ap", weights[middle + self._pair_of], components)
        squares = weights[middle + np.diag(self._pair_of)] * components
        slope[count:middle] = weights[count:middle] + products + squares
        slope[middle:] = np.einsum("skp,skp->sp", weights[hinges:].reshape(inside.shape), inside)
        slope[count:] *= prices[0]
        gradient = np.zeros(mean.shape[::-1])
        gradient[self.live] = self._rows.T @ slope
        return gradient.T

    def _table(self, moments: _Moments) -> Singles:
        (count, middle), (prices, components, between, _, deviation) = self._ends, moments
        table = np.empty((*prices.shape[:-2], self.size, prices.shape[-1]), np.float32)
        ends = pairwise([0, 1, count, middle, self.size - self.hinges, self.size])
        level, forwards, linear, products, hinges = (table[..., a:b, :] for a, b in ends)
        level[:] = prices[..., :1, :]
        np.subtract(prices[..., 1:, :], prices[..., :1, :], out=forwards)
        forwards /= self._ratio_deviation
        np.multiply(components, level, out=linear)
        first, second = self._pairs
        np.multiply(linear.take(first, axis=-2), components.take(second, axis=-2), out=products)
        products += between * level
        by_knot = hinges.reshape(*moments.spreads.shape[:-2], len(self._knots), table.shape[-1])
        to_bachelier(self._moneyness(moments, out=by_knot))
        by_knot *= deviation * level[..., None, :]
        return table

    def _moneyness(self, moments: _Moments, out: Singles | None = None) -> Singles:
        """[spread, knot, path], in deviations."""
        moneyness = np.multiply(moments.spreads, self._outward / moments.deviation, out=out)
        moneyness -= self._knots / moments.deviation
        return moneyness

    def _moments(self, mean: Floats, covariance: Floats) -> _Moments:
        rows, (count, middle) = self._rows, self._ends
        moved = rows @ covariance[..., self.live, self.live]
        variance, shift = np.vecdot(moved, rows), moved @ rows[0]
        shift[..., :count] = (variance[..., :count] - self._exponent_variance) / 2
        centre = rows @ mean[..., self.live].mT
        centre += shift[..., None]
        between = (moved[..., count:middle, :] @ self._components.T)[..., *self._pairs, None]
        deviation = np.sqrt(variance[..., middle:, None, None] + self._rounding**2)
        others = centre[..., count:middle, :], between, centre[..., middle:, None, :], deviation
        return _Moments(np.exp(centre[..., :count, :]), *(x.astype(np.float32) for x in others))


def _strips(model: PriceModel, day: int) -> Floats:
    """[strip, hub, driver]: the mean loadings of the spot, then of each month from this one on.

    After a year they are of quarters.
    """
    loadings = model.loadings(day)
    firsts = np.flatnonzero(np.diff(model.month[day:])) + 1
    starts = np.r_[0, firsts[:12], firsts[12::3]]
    days = np.diff(starts, append=len(loadings))[:, None, None]
    return np.concatenate([loadings[:1], np.add.reduceat(loadings, starts) / days])


@cache
def _spreads(count: int, hubs: int) -> Floats:
    """[spread, strip x hub]: the differences of log prices on which decisions turn, now or soon."""
    strips = np.eye(count * hubs).reshape(count, hubs, -1)
    spot, months = strips[0].mean(axis=0), strips[1:].mean(axis=1)
    rows = [spot, spot - months[0]]
    for one, other in combinations(range(strips.shape[1]), 2):
        rows += [strips[s, one] - strips[s, other] for s in BASIS_STRIPS if s < len(strips)]

    def against(front: Floats, month: int, runs: tuple[tuple[int, int], ...]) -> list[Floats]:
        later = (months[month + first : month + last + 1] for first, last in runs)
        return [front - sum(run) / len(run) for run in later if len(run)]

    rows += against(spot, 0, AGAINST_PROMPT) + against(months[0], 0, AGAINST_PROMPT)
    for month in range(1, min(len(months), NEAR_MONTHS + 1)):
        rows += against(months[month], month, AGAINST_NEAR)
    for before, month, after in zip(months[:2], months[1:], months[2:], strict=False):
        rows.append(month - (before + after) / 2)
    for month in range(1, min(len(months), 3)):
        rows += against(months[month - 1 : month + 1].mean(axis=0), month, ((1, 2),))
    return np.array(rows)


def _varying(rows: Floats, covariance: Floats) -> Floats:
    return rows[variances(rows, covariance) > NEGLIGIBLE]


def _standardised(rows: Floats, covariance: Floats) -> Floats:
    rows = _varying(rows, covariance)
    return rows / np.sqrt(variances(rows, covariance))[:, None]


def _distinct(rows: Floats, covariance: Floats) -> Floats:
    """Standardised, without those that all but repeat an earlier one."""
    rows = _standardised(rows, covariance)
    alike = (np.abs(rows @ covariance @ rows.T) > ALIKE).tolist()
    kept: list[int] = []
    for row in range(len(rows)):
        if not any(alike[row][other] for other in kept):
            kept.append(row)
    return rows[kept]


def _components(shapes: Floats, level: Floats, covariance: Floats) -> Floats:
    """The level, and the first principal components of the log curve less its level."""
    vectors = np.linalg.eigh(shapes @ covariance @ shapes.T).eigenvectors[:, ::-1]
    return _standardised(np.vstack([level, vectors[:, :COMPONENTS].T @ shapes]), covariance)
