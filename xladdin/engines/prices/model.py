"""Simulated prices. Every forward is a martingale, and lognormal above the price floor:

    F(t, d, hub) - floor = (F(0, d, hub) - floor) x exp(loading . Z(t) - variance / 2)

The state Z is Gaussian, is 0 on the valuation date, and is stepped exactly from day to day.
"""

from collections.abc import Iterable, Iterator
from enum import IntEnum
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from xladdin.arrays import DAY, Floats, Ints
from xladdin.engines.memory import refuse_beyond_memory
from xladdin.engines.prices.drivers import drivers_of
from xladdin.engines.runs import as_slice, split_days
from xladdin.errors import InputError, Problem
from xladdin.model.case import Case
from xladdin.model.market import DAYS_PER_YEAR

CHECKPOINT_DAYS = 32
"""The state's covariance is kept this often, and stepped on from there when asked for."""
RUN_DAYS = 16
"""Enough that NumPy's calls cost little beside their work."""
FAINT = 0.02
"""A factor that moves the later months by less than this share of the strongest is not hedged."""


class Stream(IntEnum):
    """Uses of one seed whose draws must be independent of each other."""

    FIT = 0
    POLICY = 1
    ROLLING = 2


class DayPrices(NamedTuple):
    """All that a policy sees on one gas day, whether it was simulated or is history."""

    state: Floats
    """[path, driver]: it stands for the forward curve."""
    spot: Floats
    """[path, hub]: the prices at which the day's gas is dealt."""


class PriceRun(NamedTuple):
    """A few gas days within one month."""

    days: range
    states: Floats
    """[day, path, driver]. First comes that of the gas day before, or of the valuation date."""
    spot: Floats
    """[day, path, hub]."""

    def daily(self) -> Iterator[DayPrices]:
        return map(DayPrices, self.states[1:], self.spot)


class PriceModel:
    """`day` is an index into the gas days. A state is [path, driver]. Prices are undiscounted."""

    def __init__(self, case: Case) -> None:
        _refuse_too_many_drivers(case)
        market, self.days = case.market, case.contract.days
        self.hubs, self.forwards, self.floor = market.hubs, market.forwards, market.price_floor
        months = self.days.astype("datetime64[M]")
        self.month: Ints = (months - months[0]).astype(np.int64)
        """[gas day]: its month, counted from the first."""
        self.seed = case.settings.seed
        self.drivers = drivers = drivers_of(market, self.days)
        self.size = len(drivers.mean_reversion)
        self.lead = int((self.days[0] - market.valuation_date) / DAY)
        """The days from the valuation date to the first gas day."""
        self.is_random = bool(drivers.volatility.any() and drivers.weight.any())
        if self.is_random:
            self._refuse_prices_at_floor()
        self._reversion = drivers.mean_reversion / DAYS_PER_YEAR
        self.decay: Floats = np.exp(-self._reversion)
        """What is left of each driver after a day."""
        both = self._reversion[:, None] + self._reversion
        self._unit_step = drivers.correlation * exprel(-both) / DAYS_PER_YEAR
        self._first_live = np.searchsorted(drivers.last_day, np.arange(len(self.days))).tolist()
        self._step_roots = {
            first: matrix_root(self._unit_step[first:, first:]) for first in set(self._first_live)
        }
        self._checkpoints = [np.zeros((self.size, self.size))]
        for end in range(CHECKPOINT_DAYS, len(drivers.volatility) + 1, CHECKPOINT_DAYS):
            self._checkpoints.append(self._stepped(end // CHECKPOINT_DAYS - 1, end))
        self._opening_root = matrix_root(self.covariance(0))
        self._spot_covariance = np.concatenate(list(self._spot_covariances()))
        self.spot_variance: Floats = np.diagonal(self._spot_covariance, axis1=1, axis2=2)
        """[gas day, hub]: of the log of the spot price less the floor."""

    def walk(
        self, runs: Iterable[range], pairs: int, stream: Stream, block: int = 0
    ) -> Iterator[PriceRun]:
        """2 x `pairs` paths, over runs of days that follow each other from the first gas day.

        Path i + pairs mirrors path i. The draws depend on the seed, the stream and the block, and
        on no price or volatility.
        """
        before = np.zeros((self.size, pairs))
        for days in runs:
            live, steps = self.live(days[0]), np.arange(len(days) + 1)
            roots = self._step_volatility(days)[:, live, None] * self._step_roots[live.start]
            roots = roots if days[0] else np.concatenate([self._opening_root[None], roots])
            shocks = np.empty((len(steps), live.stop - live.start, pairs))
            shocks[0] = before[live]
            np.matmul(roots, self.normals(pairs, stream, block, days), out=shocks[1:])
            # Each state is the sum of the shocks so far, each decayed by its age.
            kept = np.tril(self.decay[live, None, None] ** np.abs(steps[:, None] - steps))
            states = np.zeros((len(steps), self.size, 2 * pairs))
            half, mirrored = states[:, live, :pairs], states[:, live, pairs:]
            np.matmul(kept, shocks.swapaxes(0, 1), out=half.swapaxes(0, 1))
            np.negative(half, out=mirrored)
            before = states[-1, :, :pairs]
            yield PriceRun(days, states.mT, self.spot(as_slice(days), states[1:].mT))

    def paths(self, pairs: int, stream: Stream, block: int = 0) -> Iterator[DayPrices]:
        """The same, a gas day at a time."""
        walk = self.walk(self.runs(), pairs, stream, block)
        return chain.from_iterable(run.daily() for run in walk)

    def runs(self) -> Iterator[range]:
        """The gas days, a few at a time within one month."""
        return split_days(self.month.tolist(), RUN_DAYS)

    def normals(self, count: int, stream: Stream, block: int, days: range) -> Floats:
        """[day, driver, draw], for the drivers that are live in this month.

        A smaller count gives the first of the same draws.
        """
        draws = np.empty((len(days), count, self.size - self._first_live[days[0]]))
        for day, its in zip(days, draws, strict=True):
            np.random.default_rng([self.seed, stream, block, day]).standard_normal(out=its)
        return draws.mT

    def live(self, day: int) -> slice:
        """The drivers that still move a price. The others are set to zero."""
        return slice(self._first_live[day], self.size)

    def spot(self, day: int | slice, state: Floats) -> Floats:
        """[path, hub], with a day first if there are several."""
        return self.floor + (self.forwards[day, None] - self.floor) * self.growth(day, state)

    def growth(self, day: int | slice, state: Floats) -> Floats:
        """The change in that spot price per unit change in today's forward."""
        return np.exp(self.drivers.weight[day] @ state.mT - self.spot_variance[day, :, None] / 2).mT

    def spot_at(self, days: Ints, draws: Floats) -> Floats:
        """[row, hub]: spot prices on these days, given a standard normal draw for each hub."""
        distinct, which = np.unique(days, return_inverse=True)
        shock = np.matvec(matrix_root(self._spot_covariance[distinct])[which], draws)
        growth = np.exp(shock - self.spot_variance[days] / 2)
        return self.floor + (self.forwards[days] - self.floor) * growth

    def unmoved_state(self, day: int = 0) -> Floats:
        """[1, driver]: the state on this gas day whose curve is closest to today's."""
        root = matrix_root(self.covariance(day))
        loadings = np.vstack(list(self.loadings(day))) @ root
        draws = np.linalg.lstsq(loadings, np.vecdot(loadings, loadings) / 2, rcond=1e-6)[0]
        return (root @ draws)[None]

    def curve(self, day: int, state: Floats) -> Floats:
        """[path, gas day from this one to the last, hub]. Its first day is the spot price."""
        loadings = self.loadings(day)
        shock = np.tensordot(state, loadings, (1, 2))
        shock -= variances(loadings, self.covariance(day)) / 2
        return self.floor + (self.forwards[day:] - self.floor) * np.exp(shock)

    def month_deltas(self, day: int, curve: Floats, gradient: Floats, first: int) -> Floats:
        """[path, month, hub]: the forwards that have this gradient [path, driver] on this curve.

        Each is on a month's gas days from `first` on. From the quotes, each month and hub has a
        driver of its own, so this is the slope in that forward. A few factors cannot tell the
        months apart. The hedge is then the smallest that leaves the least variance over a day.
        """
        deltas = np.zeros((len(curve), self.month[-1] + 1, len(self.hubs)))
        if first == len(self.days) or not self.is_random:
            return deltas
        within = self.month[first:] == np.unique(self.month[first:])[:, None]
        mean, above = within / within.sum(axis=1)[:, None], curve[:, first - day :] - self.floor
        later = deltas[:, self.month[first] :]
        if quoted := self.drivers.quoted:
            own = gradient[:, :quoted].reshape(deltas.shape)
            later[:] = own[:, self.month[first] :] / (mean @ above)
            return deltas
        root = matrix_root(self.step_covariance(day + 1))
        loadings = self.loadings(day, slice(first, None)) @ root
        moves = (mean @ (above[..., None] * loadings).reshape(*above.shape[:2], -1)).reshape(
            len(curve), -1, self.size
        )
        hedge = np.matvec(np.linalg.pinv(moves.mT, FAINT), gradient @ root)
        later[:] = hedge.reshape(later.shape)
        return deltas

    def loadings(self, day: int, deliveries: slice | None = None) -> Floats:
        """[delivery day, hub, driver], as seen on `day`; by default for it and every later day."""
        deliveries = deliveries or slice(day, None)
        ahead = np.arange(len(self.days))[deliveries] - day
        return self.drivers.weight[deliveries] * np.exp(-ahead[:, None, None] * self._reversion)

    def covariance(self, day: int) -> Floats:
        """Of the state. A negative day lies between the valuation date and the first gas day."""
        elapsed = self.lead + day
        return self._stepped(elapsed // CHECKPOINT_DAYS, elapsed)

    def step_covariance(self, day: int) -> Floats:
        """Of the state on this gas day, given the gas day before, or else the valuation date."""
        return self.step_covariances(range(day, day + 1))[0]

    def step_covariances(self, days: range) -> Floats:
        volatility = self._step_volatility(days)
        later = self._unit_step * (volatility[:, :, None] * volatility[:, None])
        return later if days[0] else np.concatenate([self.covariance(0)[None], later])

    def transition(self, start: int, end: int) -> tuple[Floats, Floats]:
        """What is left of each driver from one day to a later one, and the covariance added."""
        kept = self.decay ** (end - start)
        return kept, self.covariance(end) - self.covariance(start) * np.outer(kept, kept)

    def month_variance(self, month: np.datetime64, expiry: np.datetime64) -> Floats:
        """[hub]: the lognormal variance at `expiry` of the mean forward of a month's gas days.

        It is ln(E[A^2] / E[A]^2), with A that mean less the floor. The expiry lies from the
        valuation date to the month's first gas day.
        """
        inside = np.flatnonzero(self.days.astype("datetime64[M]") == month)
        day, deliveries = int((expiry - self.days[0]) / DAY), slice(inside[0], inside[-1] + 1)
        loadings = self.loadings(day, deliveries).transpose(1, 0, 2)
        above = self.forwards[deliveries] - self.floor
        share = above / above.sum(axis=0)
        excess = np.expm1(loadings @ self.covariance(day) @ loadings.transpose(0, 2, 1))
        return np.log1p(np.einsum("dh,hde,eh->h", share, excess, share))

    def _step_volatility(self, days: range) -> Floats:
        """[day, driver]: over the step to each of these days, unless it is the first gas day."""
        first, stop = self.lead + max(days.start, 1), self.lead + days.stop
        return self.drivers.volatility[first - 1 : stop - 1]

    def _spot_covariances(self) -> Iterator[Floats]:
        """[day, hub, hub], for a run of days at a time."""
        covariance, kept = np.zeros((self.size, self.size)), np.outer(self.decay, self.decay)
        for days in self.runs():
            covariances, weight = self.step_covariances(days), self.drivers.weight[as_slice(days)]
            for its in covariances:
                covariance = np.add(its, kept * covariance, out=its)
            yield weight @ covariances @ weight.mT

    def _stepped(self, checkpoint: int, elapsed: int) -> Floats:
        start = checkpoint * CHECKPOINT_DAYS
        age = np.arange(elapsed - start)[::-1, None]
        shocks = self.drivers.volatility[start:elapsed] * np.exp(-age * self._reversion)
        left = np.exp(-(elapsed - start) * self._reversion)
        kept = self._checkpoints[checkpoint] * np.outer(left, left)
        return kept + self._unit_step * (shocks.T @ shocks)

    def _refuse_prices_at_floor(self) -> None:
        if len(low := np.argwhere(self.forwards <= self.floor)):
            day, hub = low[0]
            message = (
                f"the forward for {self.days[day]} is {self.forwards[day, hub]:g}, and simulated"
                f" prices must be above the Price floor of {self.floor:g}. Set Price floor below"
                f" the lowest forward, {self.forwards.min():g}."
            )
            raise InputError(Problem(f"curves, {self.hubs[hub]}", message))


def _refuse_too_many_drivers(case: Case) -> None:
    market, days, hubs = case.market, case.contract.days, len(case.market.hubs)
    if market.volatility and not market.factors:
        # Each month has its drivers, whose covariances and sampled states are kept.
        drivers, months = hubs * len(market.volatility.months), len(market.volatility.months)
        checkpoints = (days[-1] - market.valuation_date) / DAY / CHECKPOINT_DAYS
        refuse_beyond_memory(
            case, 8 * drivers * (drivers * (checkpoints + months) + 256 * len(days))
        )


def variances(loadings: Floats, covariance: Floats) -> Floats:
    """Of loading . Z, for loadings whose last axis is the driver."""
    return ((loadings @ covariance) * loadings).sum(axis=-1)


def matrix_root(covariance: Floats) -> Floats:
    """R with R R' = covariance: the deviations times the correlation's symmetric root.

    That root is unique and continuous, also for a singular matrix, so that neither a bump nor
    another machine's choice of eigenvectors changes which draw moves which price.
    """
    deviation = np.sqrt(np.maximum(np.diagonal(covariance, axis1=-2, axis2=-1), 0))[..., None]
    scale = np.where(deviation > 0, deviation, 1)
    values, vectors = np.linalg.eigh(covariance / (scale * scale.mT))
    return deviation * ((vectors * np.sqrt(np.maximum(values, 0))[..., None, :]) @ vectors.mT)
