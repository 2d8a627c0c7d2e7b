"""Options as pairs of legs, and their payoffs as lognormal terms plus a constant."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Dates, Floats, Ints
from xladdin.engines.replication.legs import Legs
from xladdin.model.periods import Periods
from xladdin.model.surface import Surface
from xladdin.pricing.moment import moment_price

NO_LEG = -1


@dataclass(frozen=True, eq=False)
class Options:
    """Each option puts gas in on one side and takes gas out on the other.

    The in side adds an injection or cancels a withdrawal; the out side adds a withdrawal or
    cancels an injection. A transfer adds its leg on the in side and has `NO_LEG` on the other.
    A position in an option is that in its in side: see `Legs.out_per_in`.
    """

    in_leg: Ints
    out_leg: Ints
    price: Floats

    @staticmethod
    def none() -> "Options":
        return Options(np.arange(0), np.arange(0), np.zeros(0))

    @staticmethod
    def join(parts: Sequence["Options"]) -> "Options":
        return Options(
            np.concatenate([part.in_leg for part in parts]),
            np.concatenate([part.out_leg for part in parts]),
            np.concatenate([part.price for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.price)

    def __add__(self, other: "Options") -> "Options":
        return Options.join([self, other])

    def take(self, rows: Ints) -> "Options":
        return Options(self.in_leg[rows], self.out_leg[rows], self.price[rows])

    @property
    def key(self) -> Ints:
        """A number that identifies the pair of legs."""
        return (self.in_leg << 32) + self.out_leg


def position_changes(legs: Legs, in_leg: Ints, out_leg: Ints) -> tuple[Floats, Floats]:
    """What exercise adds to the position in each side's leg. A cancellation is negative."""
    in_change = np.where(legs.energy[in_leg] < 0, -1.0, 1.0)
    out_change = -np.sign(legs.energy[out_leg]) * legs.out_per_in(in_leg, out_leg)
    return in_change, np.where(out_leg == NO_LEG, 0.0, out_change)


@dataclass(frozen=True, eq=False)
class Payoffs:
    """Option i pays (sum over k of terms[i, k] X[i, k] + constant[i])+, all in present value.

    Each X is lognormal with mean 1. Options between routes have two terms; those between
    strategies have four, of which some may be zero. Two terms may be the same random variable.
    """

    period: Ints
    """[option, term]."""
    hub: Ints
    weight: Floats
    terms: Floats
    """The weight times the period's price at the hub, less the price floor."""
    strike: Floats
    """The costs of exercise that no price moves."""
    constant: Floats
    """The weights times the price floor, less the strike."""
    early: Ints
    """The option's earlier period."""
    expiry: Dates
    years: Floats
    volatility: Floats
    correlation: Floats
    """[option, term, term]."""

    @property
    def covariance(self) -> Floats:
        deviation = self.volatility * np.sqrt(self.years)[:, None]
        return self.correlation * deviation[:, :, None] * deviation[:, None, :]

    def prices(self) -> Floats:
        return moment_price(self.terms, self.constant, self.covariance)


def payoffs(periods: Periods, legs: Legs, surface: Surface, in_leg: Ints, out_leg: Ints) -> Payoffs:
    in_change, out_change = position_changes(legs, in_leg, out_leg)
    out_leg = np.where(out_leg == NO_LEG, in_leg, out_leg)
    hubs = periods.price.shape[1]
    weight = np.hstack(
        [in_change[:, None] * legs.weight[in_leg], out_change[:, None] * legs.weight[out_leg]]
    )
    # Keep only as many terms as the longest payoff has, the in side's first.
    width = max(2, int(np.count_nonzero(weight, axis=1).max(initial=0)))
    slot = np.argsort(weight == 0, axis=1, kind="stable")[:, :width]
    weight = np.take_along_axis(weight, slot, axis=1)
    hub = slot % hubs
    period = np.where(slot < hubs, legs.period[in_leg, None], legs.period[out_leg, None])
    early = np.minimum(legs.period[in_leg], legs.period[out_leg])
    strike = sum(
        np.abs(change) * legs.bid_ask[leg] - change * legs.constant[leg]
        for change, leg in ((in_change, in_leg), (out_change, out_leg))
    )
    return Payoffs(
        period=period,
        hub=hub,
        weight=weight,
        terms=weight * surface.above_floor[period, hub],
        strike=np.asarray(strike),
        constant=(weight * surface.floor[period]).sum(axis=1) - strike,
        early=early,
        expiry=surface.expiry[early],
        years=surface.years[early],
        volatility=surface.volatility(early[:, None], period, hub),
        correlation=surface.correlation(
            period[:, :, None], hub[:, :, None], period[:, None, :], hub[:, None, :]
        ),
    )
