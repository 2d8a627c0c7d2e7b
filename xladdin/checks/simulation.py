"""A portfolio of basket options valued by Monte Carlo, with no use of any pricing formula."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from xladdin.arrays import Floats, Ints

SEED = 1
_LEAST_DRAWS = 50_000
_DRAWS_PER_OPTION = 100
_DRAWS_PER_BLOCK = 20_000


class SimulatedValue(NamedTuple):
    value: float
    standard_error: float
    draws: int


def simulate(terms: Floats, constant: Floats, covariance: Floats) -> SimulatedValue:
    """The sum over options of E[(terms . X + constant)+], for lognormals X of mean 1.

    Only time value is simulated, by put-call parity. Each draw goes to one option, chosen in
    proportion to its risk. Payoffs are measured in units of the option's gross amount, so no draw
    is large and the standard error can be trusted at any volatility.
    """
    forward = terms.sum(axis=1) + constant
    # At the money either side will do, and rounding must not be what chooses.
    in_the_money = forward > 1e-9 * np.abs(terms).sum(axis=1)
    certain = float(forward[in_the_money].sum())
    # The constant becomes a last term that never moves, and the side out of the money is kept.
    amounts = np.column_stack([terms, constant]) * np.where(in_the_money, -1, 1)[:, None]
    covariance = np.pad(covariance, ((0, 0), (0, 1), (0, 1)))
    gross = np.abs(amounts).sum(axis=1)
    variance = np.einsum("oi,oij,oj->o", amounts, np.expm1(covariance), amounts)
    risk = np.minimum(np.sqrt(np.maximum(variance, 0)), gross)
    if not (live := risk > 0).any():
        return SimulatedValue(certain, 0.0, 0)

    draws = _LEAST_DRAWS + _DRAWS_PER_OPTION * len(terms)
    chance = risk[live] / risk.sum()
    option, payoff = _draw(amounts[live] / gross[live, None], covariance[live], chance, draws)
    values = payoff * (gross[live] / chance)[option]
    scatter = np.sum((values[::2] - values[1::2]) ** 2)
    # What one draw stands for is the least error to claim, even if none ended in the money.
    error = np.sqrt(scatter + risk.sum() ** 2) / draws
    return SimulatedValue(certain + float(values.mean()), float(error), draws)


def _draw(shares: Floats, covariance: Floats, chance: Floats, draws: int) -> tuple[Ints, Floats]:
    """Each draw's option, and its payoff over its gross amount, under that amount's measure."""
    generator = np.random.default_rng(SEED)
    width = shares.shape[1]
    cell, first_shock = _stratified((chance[:, None] * np.abs(shares)).ravel(), draws, generator)
    option, numeraire = np.divmod(cell, width)
    loadings = _loadings(shares[:, :-1], covariance[:, :-1, :-1])
    drift = covariance - 0.5 * np.diagonal(covariance, axis1=1, axis2=2)[:, None, :]
    payoff = np.empty(draws)
    for start in range(0, draws, _DRAWS_PER_BLOCK):
        block = slice(start, start + _DRAWS_PER_BLOCK)
        rows = option[block]
        shocks = [first_shock[block], *generator.standard_normal((width - 2, len(rows)))]
        net = shares[rows, -1]
        gross = np.abs(net)
        for asset in range(width - 1):
            move = sum(loadings[rows, asset, k] * shock for k, shock in enumerate(shocks))
            amount = shares[rows, asset] * np.exp(drift[rows, numeraire[block], asset] + move)
            net, gross = net + amount, gross + np.abs(amount)
        payoff[block] = np.maximum(net, 0) / gross
    return option, payoff


def _stratified(chance: Floats, draws: int, generator: np.random.Generator) -> tuple[Ints, Floats]:
    """A cell and a normal for each draw, from two points in each equal slice of the unit line.

    The cells lie end to end on that line, and the place within one gives the normal.
    """
    ends = np.cumsum(chance)
    points = (np.arange(draws) // 2 + generator.random(draws)) * (2 * ends[-1] / draws)
    cell = np.minimum(np.searchsorted(ends, points, "right"), np.flatnonzero(chance)[-1])
    return cell, ndtri(np.clip((ends[cell] - points) / chance[cell], 1e-15, 1 - 1e-15))


def _loadings(terms: Floats, covariance: Floats) -> Floats:
    """[option, asset, shock], turned so that the first shock moves the payoff fastest.

    The symmetric root and a reflection are unique, so every machine makes the same draws.
    """
    variances, axes = np.linalg.eigh(covariance)
    root = (axes * np.sqrt(np.maximum(variances, 0))[:, None, :]) @ axes.mT
    mirror = np.einsum("oa,oas->os", terms, root)
    mirror[:, 0] += np.copysign(np.linalg.norm(mirror, axis=1), mirror[:, 0])
    mirror /= np.maximum(np.linalg.norm(mirror, axis=1, keepdims=True), 1e-300)
    return root - 2 * (root @ mirror[:, :, None]) * mirror[:, None, :]
