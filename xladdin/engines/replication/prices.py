"""Prices every option of a case, a block of pairs at a time."""

import numpy as np

from xladdin.arrays import Bools, Floats, Ints
from xladdin.engines.replication.legs import Legs
from xladdin.engines.replication.options import NO_LEG, Options, payoffs
from xladdin.engines.replication.screen import Screen
from xladdin.model.case import Case
from xladdin.model.periods import Periods
from xladdin.model.surface import Surface
from xladdin.pricing.moment import margrabe, same_variable

NOT_OFFERED = -np.inf
"""The price given to a pair of legs that is no option, so that it is never picked."""
MOST_UNEQUAL = 1000
"""No option is offered across so much inventory loss that one side is this many times the other."""


class Pricer:
    def __init__(self, case: Case, periods: Periods, legs: Legs, surface: Surface) -> None:
        self.periods, self.legs, self.surface = periods, legs, surface
        self.routes = case.settings.formulation == "Routes"
        screened = not self.routes and not case.settings.same_day_cycling
        self.screen = Screen(case, periods, legs, surface) if screened else None

    def pairs(self, in_leg: Ints, out_leg: Ints) -> Floats:
        """The prices of any pairs, by the general formula."""
        legs = self.legs
        injects, withdraws = legs.energy[in_leg] > 0, legs.energy[out_leg] < 0
        apart = legs.period[in_leg] != legs.period[out_leg]
        offered = np.select(
            [out_leg == NO_LEG, injects != withdraws, injects],
            [self.routes, in_leg != out_leg, apart],  # A transfer, a move, a cycle.
            apart & self.routes,  # A cancelled cycle.
        )
        offered &= (out_leg == NO_LEG) | _comparable(legs.out_per_in(in_leg, out_leg))
        in_leg, out_leg = in_leg[offered], out_leg[offered]
        terms = payoffs(self.periods, legs, self.surface, in_leg, out_leg)
        found = terms.prices()
        if self.screen:
            found[self.screen.drops(in_leg, out_leg, terms)] = NOT_OFFERED
        prices = np.full(len(offered), NOT_OFFERED)
        prices[offered] = found
        return prices

    def offered(self, in_leg: Ints, out_leg: Ints) -> Options:
        """Those of the pairs that are options."""
        options = Options(in_leg, out_leg, self.pairs(in_leg, out_leg))
        return options.take(np.flatnonzero(options.price != NOT_OFFERED))

    def within_periods(self) -> Options:
        """The hub switches and the transfers."""
        period = self.legs.period
        stores, transfers = (
            np.flatnonzero(kind) for kind in (self.legs.energy, self.legs.energy == 0)
        )
        steps = np.arange(1, np.bincount(period[stores], minlength=1).max())
        first = np.repeat(np.arange(len(stores)), len(steps))
        second = first + np.tile(steps, len(stores))
        one, other = stores[first[second < len(stores)]], stores[second[second < len(stores)]]
        one, other = (legs[period[one] == period[other]] for legs in (one, other))
        none = np.full(len(transfers), NO_LEG)
        return self.offered(np.r_[one, other, transfers], np.r_[other, one, none])

    def block(self, early: Ints, late: Ints) -> tuple[Floats, Floats]:
        """Two [early, late] arrays of prices: with gas going in first, and going out first."""
        later = self.legs.period[early, None] < self.legs.period[late]
        later &= _comparable(self.legs.out_per_in(early[:, None], late))
        if self.routes:
            blocks, unusual = self._two_assets(early, late)
        else:
            blocks, unusual = (np.empty(later.shape), np.empty(later.shape)), later
        rows, columns = np.nonzero(unusual & later)
        if len(rows):
            blocks[0][rows, columns] = self.pairs(early[rows], late[columns])
            blocks[1][rows, columns] = self.pairs(late[columns], early[rows])
        for block in blocks:
            block[~later] = NOT_OFFERED
        return blocks

    def _two_assets(self, early: Ints, late: Ints) -> tuple[tuple[Floats, Floats], Bools]:
        """The moment formula for two routes, and the pairs that it does not cover.

        Each side trades at one hub, so the variances depend only on the periods and hubs. They
        are worked out for those, which are far fewer than the pairs, and serve both orders.
        """
        legs, surface = self.legs, self.surface
        hubs = self.periods.price.shape[1]
        hub = np.abs(legs.weight).argmax(axis=1)
        gas = -(legs.weight * surface.above_floor[legs.period]).sum(axis=1) * legs.energy
        fixed = (legs.constant + legs.weight.sum(axis=1) * surface.floor[legs.period]) * legs.energy
        (p, h), rows = _drivers(legs.period[early] * hubs + hub[early], hubs)
        (q, k), columns = _drivers(legs.period[late] * hubs + hub[late], hubs)
        p, h = p[:, None], h[:, None]
        first = surface.volatility(p, p, h) * np.sqrt(surface.years[p])
        second = surface.volatility(p, q, k) * np.sqrt(surface.years[p])
        covariance = surface.correlation(p, h, q, k) * first * second
        same = same_variable(first**2, second**2, covariance)
        early_excess = np.expm1(first**2)[rows]
        late_excess, cross_excess, same = (
            figure[rows][:, columns] for figure in (np.expm1(second**2), np.expm1(covariance), same)
        )

        # Both orders are priced per unit of the early side.
        late_size = legs.out_per_in(early[:, None], late)
        late_gas = late_size * gas[late]
        blocks = []
        for sign in (1, -1):  # The gas going in is paid for, and the gas going out is sold.
            constant = (sign * fixed[early] - legs.bid_ask[early])[:, None] - late_size * (
                sign * fixed[late] + legs.bid_ask[late]
            )
            late_side = np.maximum(sign * constant, 0) + np.abs(late_gas)
            early_side = np.maximum(-sign * constant, 0) + np.abs(gas[early, None])
            a, b = gas[early, None] / early_side, late_gas / late_side
            variance = np.log1p(a * a * early_excess) + np.log1p(b * b * late_excess)
            variance -= 2 * np.log1p(a * b * cross_excess)
            sold, paid = (late_side, early_side)[::sign]
            blocks.append(margrabe(sold, paid, variance))
        blocks[1] /= late_size  # There the late side is the in side.
        # Terms on one random variable must be merged; fuel of 100% turns a sale into a cost.
        return (blocks[0], blocks[1]), same | (gas[early, None] <= 0) | (gas[late] <= 0)


def _comparable(out_per_in: Floats | float) -> Bools:
    return np.logical_and(out_per_in > 1 / MOST_UNEQUAL, out_per_in < MOST_UNEQUAL)


def _drivers(codes: Ints, hubs: int) -> tuple[tuple[Ints, Ints], Ints]:
    """The distinct (period, hub) pairs, and which of them each leg has."""
    distinct, which = np.unique(codes, return_inverse=True)
    return np.divmod(distinct, hubs), which
