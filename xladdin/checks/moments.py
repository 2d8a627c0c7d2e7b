"""The price that the total should hold for each option, by the model's moment matching."""

import numpy as np
from scipy.special import ndtr

from xladdin.arrays import Floats
from xladdin.checks.payoffs import Baskets


def matched_price(baskets: Baskets) -> Floats:
    """Margrabe's formula on A, the positive amounts, and B, the negative ones.

    variance = ln(E[A^2] / E[A]^2) + ln(E[B^2] / E[B]^2) - 2 ln(E[AB] / (E[A] E[B]))
    """
    amounts = np.column_stack([_added_up(baskets), baskets.constant])
    excess = np.expm1(np.pad(baskets.covariance, ((0, 0), (0, 1), (0, 1))))
    received, paid = np.maximum(amounts, 0), np.maximum(-amounts, 0)
    a, b = received.sum(axis=1), paid.sum(axis=1)

    def log_moment(one: Floats, other: Floats, means: Floats) -> Floats:
        return np.log1p(np.einsum("oi,oij,oj->o", one, excess, other) / means)

    with np.errstate(divide="ignore", invalid="ignore"):
        variance = log_moment(received, received, a * a) + log_moment(paid, paid, b * b)
        deviation = np.sqrt(variance - 2 * log_moment(received, paid, a * b))
        d1 = np.log(a / b) / deviation + deviation / 2
        price = a * ndtr(d1) - b * ndtr(d1 - deviation)
    # With no variance, or an empty side, only the forward payoff is left.
    return np.where(deviation > 0, price, np.maximum(a - b, 0))


def _added_up(baskets: Baskets) -> Floats:
    """The terms, with each moved into the first that is the same random variable."""
    variance = np.diagonal(baskets.covariance, axis1=1, axis2=2)
    both = variance[:, :, None] + variance[:, None, :]
    first = (both - 2 * baskets.covariance <= 2e-14 * both).argmax(axis=2)
    terms = np.zeros_like(baskets.terms)
    np.add.at(terms, (np.arange(len(terms))[:, None], first), baskets.terms)
    return terms
