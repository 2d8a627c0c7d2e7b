"""The Dynamic strategy: nominate by the policy on each day's spot price, and sell its deltas."""

from contextlib import suppress
from functools import cached_property

import numpy as np

from xladdin.arrays import Bools, Floats
from xladdin.engines.clock import Clock
from xladdin.engines.dynamic.engine import estimate_dynamic, fit_policy
from xladdin.engines.prices.filter import TICK, PriceFilter
from xladdin.engines.prices.model import FAINT, DayPrices, PriceModel, Stream, matrix_root
from xladdin.errors import InfeasibleError
from xladdin.model.case import Case
from xladdin.progress import Listener
from xladdin.studies.backtest.blotter import Blotter, StrategyRun
from xladdin.studies.backtest.moving import from_day, valued_on, with_month_after
from xladdin.studies.backtest.past import PastPrices

LARGEST_MISFIT = 10 * TICK
"""Beyond it a few factors show the policy another curve than the market's, so it is fitted again
at the start of each month."""
DELTA_PAIRS = 100


def dynamic(case: Case, past: PastPrices, progress: Listener | None, first: Case) -> StrategyRun:
    """`first` is the case as it was known at the first nomination, which may be an earlier one."""
    blotter, clock = Blotter(case, past), Clock(None, progress)
    operator = _Operator(first, blotter, 0, progress)
    model = operator.model if first is case else PriceModel(case)  # The same one shares its fit.
    forecast = estimate_dynamic(case, model, progress)
    clock.begin("Running the daily policy")
    rebalances, last_trade = past.rebalances(case.settings.rebalance), past.last_trade_dates()
    new_months = past.rebalances("Monthly")
    date = int(past.dates.searchsorted(first.market.valuation_date))
    for day, nominated in enumerate(past.nominated[past.term]):
        clock.pulse()
        while date < len(past.dates) and past.dates[date] < nominated:
            operator.see_curve(date, day)
            if new_months[date] and date > past.start and operator.misfits:
                operator = operator.fitted_again(date, day, progress)
            if date >= past.start and (due := rebalances[date] | (last_trade == date)).any():
                blotter.hedge(date, operator.hedge(last_trade >= date, last_trade > date), due)
            date += 1
        with_curve = past.last_seen(day) == date
        operator.nominate(day, date if with_curve else None)
    return blotter.close("Dynamic", forecast.value, forecast.error)


class _Operator:
    """One fitted policy, from its first gas day on. A `day` counts from the run's first."""

    def __init__(self, case: Case, blotter: Blotter, first: int, progress: Listener | None) -> None:
        self.case, self.blotter, self.past, self.first = case, blotter, blotter.past, first
        self.model = PriceModel(case)
        self.policy = fit_policy(case, self.model, progress)
        self.position = self.policy.opening()
        self._watched = self.past.watched(case)[:, -2 - self.model.month[-1] :]
        self.filter = PriceFilter(longer := PriceModel(with_month_after(case)))
        extra = slice(self.model.drivers.quoted, longer.drivers.quoted)
        self._drivers = np.delete(np.arange(longer.size), extra)
        """The policy's among the filter's, which also has the month after the term."""
        self._months = slice(len(self.past.months) - 1 - self.model.month[-1], None)
        self._discount = blotter.case.market.discount(np.array([case.market.valuation_date]))[0]
        self._least, self._most = (limit[self._months] for limit in blotter.most_exposure())

    @property
    def misfits(self) -> bool:
        return not self.model.drivers.quoted and self.filter.misfit > LARGEST_MISFIT

    def see_curve(self, date: int, next_day: int) -> None:
        """Spot gas is dealt a day or more ahead, so the filter may be past this date already."""
        since_first = (self.past.dates[date] - self.model.days[0]).astype(int)
        self.filter.advance(int(min(since_first, next_day - self.first - 1)))
        self.filter.see_curve(self._watched[date])

    def nominate(self, day: int, date: int | None) -> None:
        """`date` is the trade date on which this is done, if its curve is known by then."""
        blotter, past, own_day = self.blotter, self.past, day - self.first
        place = past.term.start + day
        self.filter.advance(own_day)
        self.filter.see_spot(past.spot[place])
        if date is not None:
            self.filter.see_curve(self._watched[date])
        prices = DayPrices(self.filter.state[None, self._drivers], past.spot[place][None])
        flows, self.position = self.policy.nominate(own_day, prices, self.position)
        blotter.flows[day] = flows[0]

        storage = self.policy.continuation_value(own_day, prices.state, self.position)[0]
        storage -= self.policy.values.storage.stock_cash[own_day] * self.position.stock[0]
        forwards = np.tile(past.spot[place], (len(past.months), 1))
        left = self.filter.days_left()[:-1] > 0
        forwards[self._months][left] = self.model.floor + self.filter.months()[0][:-1][left]
        hedges = blotter.hedge_values(forwards)[place + 1 :].sum()
        blotter.to_come[day] = self._discount * storage + hedges

    def hedge(self, trading: Bools, lasting: Bools) -> Floats:
        """The volumes to hold [month, hub], in the months still `trading`: minus their deltas.

        What then still moves the whole position, above all the month in delivery, is hedged with
        the least variance in months `lasting` beyond today: the nearest, or under factors all.
        """
        model, blotter, months, day = self.model, self.blotter, self._months, self.filter.day
        state = self.filter.state[None, self._drivers]
        slopes = self.filter.months()[1][:-1, :, self._drivers]
        gradient = self._discount * self.policy.gradient(day, state, self.position)[0]
        live = self.filter.days_left()[:-1, None] > 0
        trading, proxies = trading[months] & live, lasting[months] & live
        if count := model.drivers.quoted:
            own = slopes.reshape(count, -1).diagonal().reshape(trading.shape)
            deltas = gradient[:count].reshape(own.shape) / np.where(trading, own, np.inf)
            proxies &= proxies.cumsum(axis=0) == 1
        else:
            deltas = self._simulated_deltas

        priced = self.past.term.start + self.first + day if day >= 0 else -1
        discount = blotter.discount(after=priced)[months]
        exposure = blotter.held[months] * discount
        exposure[trading] = -np.clip(deltas, self._least, self._most)[trading]
        if proxies.any() and model.is_random:
            root = matrix_root(model.step_covariance(max(day + 1, 0)))
            left = gradient + np.tensordot(exposure, slopes)
            exposure[proxies] -= left @ root @ np.linalg.pinv(slopes[proxies] @ root, FAINT)
        wanted = blotter.held.copy()
        np.divide(exposure, discount, out=wanted[months], where=trading)
        return wanted

    @cached_property
    def _simulated_deltas(self) -> Floats:
        """[month, hub]. A few factors cannot tell the months apart, so the policy's slopes cannot
        either. These are the exposures of its mean flows, as they looked when it was fitted."""
        flows, position = np.zeros(self.blotter.flows.shape), self.policy.opening(2 * DELTA_PAIRS)
        for day, prices in enumerate(self.model.paths(DELTA_PAIRS, Stream.POLICY)):
            nominated, position = self.policy.nominate(day, prices, position)
            flows[self.first + day] = nominated.mean(axis=0)
        return self.blotter.exposure(flows)[self._months]

    def fitted_again(self, date: int, day: int, progress: Listener | None) -> "_Operator":
        """On this date's curve, for the gas days from this one on."""
        blotter, own_day = self.blotter, day - self.first
        quotes = self.past.by_gas_day(self.past.curves[date])[day:]
        forwards = np.where(quotes > self.model.floor, quotes, self.filter.curve()[: len(quotes)])
        injected = blotter.flows[self.first : day] @ (blotter.routes.direction > 0)
        rest = from_day(self.case, own_day, self.position.stock[0], injected.sum())
        rest = valued_on(rest, self.past.dates[date], forwards)
        # On the very edge of what can be honoured, rounding may refuse the rest of the contract.
        with suppress(InfeasibleError):
            return _Operator(rest, blotter, day, progress)
        return self
