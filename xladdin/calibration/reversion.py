"""A mean-reverting factor beside a random walk, fitted by exact maximum likelihood.

    log price = x + w,   dx = -reversion x dt + volatility dW,   dw = walk dB

W and B are independent, x starts from its stationary law, and time is in years.
"""

from collections.abc import Callable
from dataclasses import astuple, dataclass
from itertools import product

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.linalg.lapack import dtbtrs
from scipy.optimize import minimize
from scipy.special import exprel

from xladdin.arrays import Floats
from xladdin.calibration.moves import PriceMoves, years_between

SLOWEST, FASTEST = 0.1, 1000.0
"""The reversions searched: half-lives from seven years to six hours."""
_EVIDENCE_OF_REVERSION = 3.0
_EVIDENCE_OF_WALK = 2.7
"""Gains in log-likelihood that chance alone gives a few times in a hundred, or less."""


@dataclass(frozen=True)
class Process:
    volatility: float
    reversion: float
    walk: float
    """The random walk's volatility."""

    def variance(self, years: Floats) -> Floats:
        """Of a move over this long."""
        return (self.volatility**2 * exprel(-self.reversion * years) + self.walk**2) * years


@dataclass(frozen=True, eq=False)
class ProcessFit:
    moves: PriceMoves
    process: Process
    errors: Process
    """Standard errors. NaN where the history does not determine one."""
    reverts: bool
    """Whether the fit is clearly better than a random walk alone."""


def fit_process(moves: PriceMoves) -> ProcessFit:
    process, likelihood = _maximise(moves, with_walk=True)
    reverts = likelihood - _scaled(moves, _WALK_ALONE)[1] > _EVIDENCE_OF_REVERSION
    return ProcessFit(moves, process, _standard_errors(moves, process), reverts)


def as_random_walk(moves: PriceMoves) -> Process:
    return Process(0.0, 0.0, _scaled(moves, _WALK_ALONE)[0].walk)


def without_needless_walk(fit: ProcessFit) -> ProcessFit:
    """The factor alone, unless the moves show a random walk beside it."""
    process, likelihood = _maximise(fit.moves, with_walk=False)
    if log_densities(fit.moves, fit.process).sum() - likelihood > _EVIDENCE_OF_WALK:
        return fit
    return ProcessFit(fit.moves, process, _standard_errors(fit.moves, process), fit.reverts)


def log_densities(moves: PriceMoves, process: Process) -> Floats:
    """Of each move, given those before it. Their sum is the log-likelihood."""
    shocks, deviations = innovations(moves, process)
    return -0.5 * (shocks**2 + np.log(2 * np.pi)) - np.log(deviations)


def innovations(moves: PriceMoves, process: Process) -> tuple[Floats, Floats]:
    """Each move's surprise in standard deviations, and that standard deviation."""
    _, filtered, cholesky = _tridiagonal(moves, process)
    return dtbtrs(cholesky, filtered, uplo="L")[0], cholesky[0]


def walk_moves(moves: PriceMoves, process: Process) -> Floats:
    """The random walk's expected part in each move, given all the moves."""
    carry, filtered, cholesky = _tridiagonal(moves, process)
    weights = cho_solve_banded((cholesky, True), filtered)
    weights[:-1] -= carry * weights[1:]
    return process.walk**2 * moves.years * weights


def _tridiagonal(moves: PriceMoves, process: Process) -> tuple[Floats, Floats, Floats]:
    """The moves d, filtered so that only neighbours are correlated.

    With k the reversion and a = 1 - exp(-k x length), moves i < j have the covariance
        -volatility^2 / 2k x a(i) a(j) exp(-k (start(j) - end(i))).
    So d(j) - c(j) d(j-1), with c(j) = a(j) / a(j-1) x exp(-k (start(j) - start(j-1))), is
    uncorrelated with every move before j-1. The filter's determinant is 1, so the likelihood is
    unchanged. Returns c, the filtered moves, and the banded Cholesky factor of their covariance.
    """
    k, years = process.reversion, moves.years
    fade = -np.expm1(-k * years)
    between = np.exp(-k * years_between(moves.end[:-1], moves.start[1:]))
    covariance = -(process.volatility**2) / (2 * k) * fade[1:] * fade[:-1] * between
    carry = fade[1:] / fade[:-1] * (1 - fade[:-1]) * between
    variance = process.variance(years)
    bands = np.array([variance, np.append(covariance - carry * variance[:-1], 0.0)])
    bands[0, 1:] += carry * (carry * variance[:-1] - 2 * covariance)
    filtered = moves.size - np.append(0.0, carry * moves.size[:-1])
    return carry, filtered, cholesky_banded(bands, lower=True, check_finite=False)


_WALK_ALONE = Process(0.0, 1.0, 1.0)


def _scaled(moves: PriceMoves, shape: Process) -> tuple[Process, float]:
    """The likeliest multiple of these two volatilities, and its log-likelihood."""
    shocks, deviations = innovations(moves, shape)
    scale = float(np.sqrt(np.mean(shocks**2)))
    likelihood = -np.log(scale * deviations).sum() - len(moves) * (1 + np.log(2 * np.pi)) / 2
    return Process(scale * shape.volatility, shape.reversion, scale * shape.walk), likelihood


def _maximise(moves: PriceMoves, with_walk: bool) -> tuple[Process, float]:
    """Searches the log of the reversion, and the angle whose tangent is walk / volatility.

    The likelihood can have a slow peak and a fast one, so each starts from its best of a grid.
    """

    def at(point: Floats) -> tuple[Process, float]:
        angle = point[1] if with_walk else 0.0
        return _scaled(moves, Process(abs(np.cos(angle)), np.exp(point[0]), abs(np.sin(angle))))

    def loss(point: Floats) -> float:
        return -at(point)[1]

    angles = [[0.1, 0.4, 0.8, 1.2]] if with_walk else []
    bounds = [np.log([SLOWEST, FASTEST]), *[(-np.pi, np.pi)] * len(angles)]
    peaks = []
    for reversions in ([1.0, 3.0, 8.0, 20.0], [50.0, 120.0, 300.0, 700.0]):
        start = min(map(np.array, product(np.log(reversions), *angles)), key=loss)
        options = {"xatol": 1e-5, "fatol": 1e-7}
        peaks.append(minimize(loss, start, method="Nelder-Mead", bounds=bounds, options=options))
    return at(min(peaks, key=lambda peak: peak.fun).x)


def _standard_errors(moves: PriceMoves, process: Process) -> Process:
    """The sandwich H^-1 S H^-1, which also holds when moves are not normal.

    H is the log-likelihood's Hessian. S is the variance of its gradient, summed over runs of
    n^(1/3) moves (Newey-West), since wild days come together. A walk of 0 is held there.
    """
    point = np.array(astuple(process))
    free = 3 if process.walk > 1e-3 * process.volatility else 2
    steps = np.diag(1e-3 * point)[:free]

    def slopes(function: Callable[[Floats], Floats], at: Floats) -> Floats:
        return np.array([(function(at + h) - function(at - h)) / (2 * h.sum()) for h in steps])

    def scores(at: Floats) -> Floats:
        return slopes(lambda near: log_densities(moves, Process(*near)), at)

    errors = np.full(3, np.nan)
    if process.volatility > 1e-3 * process.walk:
        curvature = -slopes(lambda near: scores(near).sum(axis=1), point)
        if np.linalg.eigvalsh(curvature)[0] > 0:
            run = round(len(moves) ** (1 / 3))
            sums = np.array([np.convolve(score, np.ones(run)) for score in scores(point)])
            errors[:free] = np.sqrt((np.linalg.solve(curvature, sums) ** 2).sum(axis=1) / run)
    return Process(*errors.tolist())
