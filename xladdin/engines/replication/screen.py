"""The paper's exclusivity screen (3.4.7), for Strategies with no same-day cycling."""

import numpy as np
from scipy.special import ndtr

from xladdin.arrays import Bools, Floats, Ints
from xladdin.engines.replication.legs import Legs, strategies
from xladdin.engines.replication.options import Payoffs
from xladdin.model.case import Case
from xladdin.model.periods import Periods
from xladdin.model.surface import Surface
from xladdin.pricing.moment import merge_terms


class Screen:
    """Drops a move option when E[kappa 1(exercised)] > kappa / 2.

    Kappa is the store's own cost of a round trip in the cancelled leg's period, on the volumes of
    W1 and W3 out and of I2 and I4 in. Fuel counts at its price, also when it is taken in kind.
    """

    def __init__(self, case: Case, periods: Periods, legs: Legs, surface: Surface) -> None:
        self.legs, self.surface = legs, surface
        contract, first = case.contract, periods.first
        bundles = strategies(case, periods)
        sold = bundles["W1"].sold + bundles["W3"].sold
        bought = bundles["I2"].bought + bundles["I4"].bought
        fuel = (
            sold * contract.withdrawal_fuel[first, None]
            + bought * contract.injection_fuel[first, None]
        )
        cost = (
            sold * contract.withdrawal_cost[first, None]
            + bought * contract.injection_cost[first, None]
        )
        self.fuel: Floats = fuel * surface.above_floor
        self.cost: Floats = cost.sum(axis=1) * periods.discount + fuel.sum(axis=1) * surface.floor

    def drops(self, in_leg: Ints, out_leg: Ints, payoffs: Payoffs) -> Bools:
        energy, surface = self.legs.energy, self.surface
        period = self.legs.period[np.where(energy[in_leg] < 0, in_leg, out_leg)]
        exercise = _Exercise(payoffs)
        expected = self.cost[period] * exercise.probability(np.zeros_like(payoffs.terms))
        for hub in np.arange(self.fuel.shape[1])[:, None]:
            volatility = surface.volatility(payoffs.early, period, hub)
            correlation = surface.correlation(period[:, None], hub, payoffs.period, payoffs.hub)
            covariance = correlation * payoffs.volatility * (volatility * payoffs.years)[:, None]
            expected += self.fuel[period, hub] * exercise.probability(covariance)
        kappa = self.cost[period] + self.fuel[period].sum(axis=1)
        return (energy[in_leg] * energy[out_leg] > 0) & (expected > kappa / 2)


class _Exercise:
    """The event A > B, with both baskets lognormal as in the moment pricer."""

    def __init__(self, payoffs: Payoffs) -> None:
        covariance = payoffs.covariance
        terms = np.stack(merge_terms(payoffs.terms, covariance), axis=-1)
        excess = np.expm1(covariance)
        self.means, self.shares = [], []
        for sign in (1, -1):
            side = np.maximum(sign * terms, 0)
            mean = np.maximum(side.sum(axis=1) + np.maximum(sign * payoffs.constant, 0), 1e-100)
            self.means.append(mean)
            self.shares.append(side / mean[:, None])
        a, b = self.shares
        aa, bb, ab = (
            np.log1p(np.einsum("ni,nij,nj->n", x, excess, y)) for x, y in ((a, a), (b, b), (a, b))
        )
        self.centre = np.log(self.means[0] / self.means[1]) - (aa - bb) / 2
        self.deviation = np.sqrt(np.maximum(aa + bb - 2 * ab, 1e-100))

    def probability(self, covariance: Floats) -> Floats:
        """E[X 1(A > B)] for a unit-mean lognormal X with this covariance with each term."""
        with_a, with_b = (
            np.log1p((share * np.expm1(covariance)).sum(axis=1)) for share in self.shares
        )
        return ndtr((self.centre + with_a - with_b) / self.deviation)
