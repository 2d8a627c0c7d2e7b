"""The prices of one run, and when each became known."""

import numpy as np
import pandas as pd

from xladdin.arrays import DAY, MONTH, Bools, Dates, Floats, Ints, months_of
from xladdin.errors import XladdinError
from xladdin.inputs.history.reader import History
from xladdin.model.case import Case
from xladdin.model.periods import A_MONDAY
from xladdin.model.wording import MONTHS, day_text

LONGEST_CLOSURE = 7 * DAY
"""A longer wait for the next price is a hole in the history, and no holiday."""


class NotCoveredError(XladdinError):
    """The history lacks something that a run needs. It says what."""


class PastPrices:
    """For a case that has been moved to its year. A `date` is an index into `dates`."""

    def __init__(self, case: Case, history: History) -> None:
        self.hubs, self.settings, term = case.market.hubs, case.settings.history, case.contract.days
        self.months = months_of(term)
        self.dates, curves = _curves(history, self.months[0], len(self.months) + 1, self.hubs)
        self.curves, self._month_after = curves[:, :-1], curves[:, -1]
        """[date, month, hub], with NaN where a month cannot be dealt."""
        self.quoted: Bools = np.isfinite(self.curves)
        self.start = int(np.searchsorted(self.dates, case.market.valuation_date, "right")) - 1
        """The run's valuation date."""
        if self.start < 0 or case.market.valuation_date - self.dates[self.start] > LONGEST_CLOSURE:
            today = day_text(case.market.valuation_date)
            raise NotCoveredError(f"The history has no forward curve in the week up to {today}.")

        first = self.months[0] if self.quoted[self.start :, 0].any() else term[0]
        self.days: Dates = np.arange(first, self.months[-1] + MONTH, dtype="datetime64[D]")
        """The gas days, and any others on which a whole month's hedge would be delivered."""
        self.term = slice(*np.searchsorted(self.days, [term[0], term[-1] + DAY]).tolist())
        self.month = np.searchsorted(self.months, self.days.astype("datetime64[M]"))
        self._spot = [history.spot.get(hub, pd.Series(dtype=float)) for hub in self.hubs]
        self._refuse_early_end(history)

        self.latest: Floats = _latest(self.curves)
        """[date, month, hub]: each month's last quote so far."""
        self.spot, self.nominated = self.latest[-1, self.month], self.days
        """By day: the prices [hub], and the trade date on which they were dealt."""
        self.no_spot = ""
        """Why, if so, each month's last quote stands for the spot prices of its days."""
        try:
            self.spot, self.nominated = self._spot_by_day()
        except NotCoveredError as reason:
            self.no_spot = str(reason)

    def curve(self, date: int) -> Floats:
        """[month, hub], for a valuation. A month that no longer trades has its last quote, or once
        it has begun the latest spot price."""
        day, curve = self.dates[date], self.latest[date].copy()
        begun = self.months.astype("datetime64[D]") <= day
        for hub, spot in enumerate(() if self.no_spot else self._spot):
            if len(known := spot.loc[: pd.Timestamp(day)]):
                curve[begun, hub] = known.iloc[-1]
        expired = self.months.astype("datetime64[D]") - day <= LONGEST_CLOSURE
        if len(missing := np.argwhere(np.isnan(curve) | ~(self.quoted[date] | expired[:, None]))):
            month, hub = self.months[missing[0, 0]].item(), self.hubs[missing[0, 1]]
            raise NotCoveredError(
                f"On {day_text(day)} the history has no price for"
                f" {MONTHS[month.month - 1]} {month.year} at {hub}."
            )
        return curve

    def watched(self, case: Case) -> Floats:
        """`curves` with one more month: the last, carried on by the moves of the month after it.

        Once the last month has stopped trading, only those tell the curve's moves from the spot's.
        """
        carried = np.full(self._month_after.shape, np.nan)
        today = self.dates.searchsorted(case.market.valuation_date)
        for hub, last in enumerate(self.last_trade_dates()[-1]):
            price = self.curves[last, -1, hub] if last >= today else case.market.forwards[-1, hub]
            since = self._month_after[max(last, today) :, hub]
            carried[max(last, today) :, hub] = price * since / since[0]
        return np.hstack([self.curves, carried[:, None]])

    def by_gas_day(self, by_month: Floats) -> Floats:
        return by_month[self.month[self.term]]

    def last_seen(self, day: int) -> int:
        """The last curve that is known when this gas day is nominated."""
        first_unseen = self.nominated[self.term][day] + DAY * self.settings.spot_with_curve
        return int(self.dates.searchsorted(first_unseen)) - 1

    def rebalances(self, how_often: str) -> Bools:
        """[date]: the valuation date, and then the first trade date of each day, week or month."""
        periods = [self.dates.astype("datetime64[M]").astype(int)]
        if how_often != "Monthly":
            length = 7 if how_often == "Weekly" else 1
            periods.append((self.dates - A_MONDAY).astype(int) // length)
        date = np.arange(len(self.dates))
        begins = np.diff(periods, prepend=0).sum(axis=0) > 0
        return (date == self.start) | (date > self.start) & begins

    def last_trade_dates(self) -> Ints:
        """[month, hub]. It is -1 for a month that is never quoted."""
        return np.where(self.quoted, np.arange(len(self.dates))[:, None, None], -1).max(axis=0)

    def _refuse_early_end(self, history: History) -> None:
        if all(map(len, self._spot)):
            last = np.datetime64(history.last)
            short = np.busday_count(min(last + DAY, self.days[-1]), self.days[-1]) > 0
        else:
            short = self.months[-1].astype("datetime64[D]") - self.dates[-1] > LONGEST_CLOSURE
        if short:
            raise NotCoveredError(f"The history ends on {day_text(history.last)}, within the term.")

    def _spot_by_day(self) -> tuple[Floats, Dates]:
        prices, dealt = [], []
        date_before = np.r_[self.days[:1] - DAY, self.dates][self.dates.searchsorted(self.days)]
        for hub, spot in zip(self.hubs, self._spot, strict=True):
            if spot.empty:
                raise NotCoveredError(f"The history has no spot prices for {hub}.")
            dated, by_gas_day = spot.index.to_numpy("datetime64[D]"), self.settings.spot_by_gas_day
            row = dated.searchsorted(self.days, "right" if by_gas_day else "left") - 1
            missing = (row < 0) | (self.days - dated[row] > LONGEST_CLOSURE * (not by_gas_day))
            if missing.any():
                day = day_text(self.days[missing][0])
                raise NotCoveredError(f"The history has no spot price for {day} at {hub}.")
            prices.append(spot.to_numpy(float)[row])
            dealt.append(date_before if by_gas_day else dated[row])
        return np.array(prices).T, np.max(dealt, axis=0)


def _curves(
    history: History, first: np.datetime64, months: int, hubs: tuple[str, ...]
) -> tuple[Dates, Floats]:
    rows = history.forwards
    day, month = (
        pd.DatetimeIndex(rows[name]).to_numpy("datetime64[D]") for name in ("day", "month")
    )
    dates, date = np.unique(day, return_inverse=True)
    place = (month.astype("datetime64[M]") - first).astype(int)
    kept = (place >= 0) & (place < months) & (day < month)
    curves = np.full((len(dates), months, len(hubs)), np.nan)
    hub = pd.Index(hubs).get_indexer(pd.Index(rows["hub"]))
    curves[date[kept], place[kept], hub[kept]] = rows["price"].to_numpy(float)[kept]
    return dates, curves


def _latest(curves: Floats) -> Floats:
    return pd.DataFrame(curves.reshape(len(curves), -1)).ffill().to_numpy().reshape(curves.shape)
