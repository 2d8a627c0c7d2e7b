"""Volatilities and correlations that give each spread the volatility that it has had.

Think of a price as a vector whose length is its volatility. The distance between two is then the
volatility of their spread, and the cosine of their angle is their correlation. Measured distances
need not fit together, so the vectors that come nearest are found by stress majorisation (de Leeuw's
SMACOF). Any set of vectors has a valid correlation matrix.
"""

import numpy as np
from scipy.spatial.distance import pdist, squareform

from xladdin.arrays import Floats

_STEPS = 300
_SHORTEST = 1e-3
"""No length or distance is taken to be less, since its weight is its inverse square."""
_UNMEASURED = 0.01
"""The weight of a spread that the history does not show, where one that it shows has 1."""


def nearest_vectors(volatility: Floats, spread: Floats, guess: Floats) -> tuple[Floats, Floats]:
    """The volatilities and correlations with the least squared relative misses.

    `spread` is symmetric. Where it is NaN, the correlation `guess` stands in. A price's own
    volatility counts as much as all its spreads together.
    """
    volatility = np.maximum(volatility, _SHORTEST)
    values, axes = np.linalg.eigh(guess)
    vectors = volatility[:, None] * axes * np.sqrt(np.maximum(values, 1e-9))
    known = ~np.isnan(spread)
    target = np.pad(np.where(known, spread, _distances(vectors)), (1, 0))
    weight = np.pad(np.where(known, 1, _UNMEASURED), (1, 0))
    target[0, 1:] = target[1:, 0] = volatility
    weight[0, 1:] = weight[1:, 0] = np.maximum(known.sum(axis=1), 1)
    target = np.maximum(target, _SHORTEST)
    weight /= target**2

    points, inverse = np.pad(vectors, ((1, 0), (0, 0))), np.linalg.inv(_laplacian(weight)[1:, 1:])
    for _ in range(_STEPS):
        pull = weight * target / np.maximum(_distances(points), 1e-12)
        points[1:] = inverse @ (_laplacian(pull) @ points)[1:]
    lengths = np.linalg.norm(points[1:], axis=1)
    directions = points[1:] / lengths[:, None]
    correlation = np.clip(directions @ directions.T, -1, 1)
    np.fill_diagonal(correlation, 1)
    return lengths, correlation


def _distances(points: Floats) -> Floats:
    return squareform(pdist(points))


def _laplacian(weight: Floats) -> Floats:
    between = weight - np.diag(np.diag(weight))
    return np.diag(between.sum(axis=1)) - between
