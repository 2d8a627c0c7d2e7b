"""Discount factors, volatilities and correlations, worked out from the inputs as they were given.

They come from the case's input tables. A case that was changed after reading, as by a scenario, has
no tables, and its market's plain arrays stand in for them.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from xladdin.arrays import DAY, MONTH, Dates, Floats, Ints
from xladdin.model.case import Case
from xladdin.model.market import Volatility

YEAR = 365
_PROMPT_DAYS = 5
_DAYS_IN_DELIVERY = 15


class Quotes:
    def __init__(self, case: Case) -> None:
        self._market, self._tables, self.days = case.market, case.tables, case.contract.days
        self._terms: dict[Any, Any] = {row[0]: row[1] for row in self._tables.get("terms", ())}
        self.today = self._market.valuation_date
        self.months = self.days.astype("datetime64[M]")
        self.discount = self._discount(self.days)
        """Per gas day, for fixed costs."""
        self.gas_discount = self._discount(self._payment_days())
        """Per gas day, for gas, fuel and the bid-ask."""

    def volatility(self, expiry: Dates, day: Ints, hub: Ints) -> Floats:
        """Of delivery at a hub from this gas day on. The arguments broadcast.

        With T the days to the eve of the delivery month: delivery within five days of expiry, or
        in the month of expiry, has variance (standard^2 T + forward^2 15) / (T + 15). Any other has
        the standard volatility times the swaption coefficient at T less the days to expiry.
        """
        quoted, month = self._quoted, self._month(day)
        standard, forward = quoted.standard[month, hub], quoted.forward[month, hub]
        eve = np.maximum(self.months[day].astype("datetime64[D]") - DAY, self.today)
        before = (eve - self.today) / DAY
        blend = (standard**2 * before + forward**2 * _DAYS_IN_DELIVERY) / (
            before + _DAYS_IN_DELIVERY
        )
        coefficient = np.interp(
            (eve - expiry) / DAY, quoted.swaption_days, quoted.swaption_coefficients
        )
        soon = self.days[day] - expiry <= _PROMPT_DAYS * DAY
        prompt = soon | (expiry.astype("datetime64[M]") == self.months[day])
        return np.where(prompt, np.sqrt(blend), standard * coefficient)

    def correlation(self, day: Ints, hub: Ints) -> Floats:
        """[option, term, term], from each term's first gas day and hub."""
        quoted, month = self._quoted, self._month(day)
        between_months = quoted.month_correlation[month[:, :, None], month[:, None, :]]
        return between_months * quoted.hub_correlation[hub[:, :, None], hub[:, None, :]]

    def _month(self, day: Ints) -> Ints:
        return (self.months[day] - self.months[0]).astype(np.int64)

    def _payment_days(self) -> Dates:
        day = self._terms.get("Settlement day") if self._tables else self._market.settlement_day
        if not day:
            return self.days
        opens, closes = ((self.months + n * MONTH).astype("datetime64[D]") - DAY for n in (1, 2))
        return np.minimum(opens + int(day) * DAY, closes)

    def _discount(self, paid: Dates) -> Floats:
        """exp(-r t), with the zero rate r linear between its dates and flat beyond them."""
        dates, rates = self._market.rate_dates, self._market.rates
        if rows := self._rows("rates"):
            dates = np.array([row["Date"] for row in rows], dtype="datetime64[D]")
            rates = np.array([row["Rate"] for row in rows])
        elif self._tables:
            dates, rates = self.days[:1], np.array([self._terms.get("Interest rate", 0.0)])
        years = (paid - self.today) / DAY / YEAR
        return np.exp(-np.interp(years, (dates - self.today) / DAY / YEAR, rates) * years)

    @cached_property
    def _quoted(self) -> Volatility:
        """A month with no row of its own has the volatility that the reader filled in."""
        read = self._market.volatility
        assert read
        if not self._tables:
            return read
        months, hubs = np.unique(self.months), self._market.hubs
        firsts = [f"{month}-01" for month in months]
        standard, forward = read.standard.copy(), read.forward.copy()
        for row in self._rows("volatility"):
            if row["Month"] in firsts and row["Hub"] in hubs and "Volatility" in row:
                cell = firsts.index(row["Month"]), hubs.index(row["Hub"])
                standard[cell] = row["Volatility"]
                forward[cell] = row.get("Forward volatility", row["Volatility"])
        swaption = self._rows("swaption") or [{"Days early": 0, "Coefficient": 1}]
        apart = np.abs(months[:, None] - months) / MONTH
        by_decay = np.exp(-self._terms.get("Correlation decay", np.nan) * apart / 12)
        alike = np.where(np.eye(len(hubs)), 1, self._terms.get("Hub correlation", np.nan))
        return Volatility(
            months=months,
            standard=standard,
            forward=forward,
            swaption_days=np.array([row["Days early"] for row in swaption]),
            swaption_coefficients=np.array([row["Coefficient"] for row in swaption]),
            month_correlation=self._matrix("correlation", firsts, otherwise=by_decay),
            hub_correlation=self._matrix("hub_correlation", hubs, otherwise=alike),
        )

    def _rows(self, name: str) -> list[dict[Any, Any]]:
        """A table's rows by header, without their blank cells."""
        header, *body = self._tables.get(name, [[]])
        return [
            {head: cell for head, cell in zip(header, row, strict=True) if cell is not None}
            for row in body
        ]

    def _matrix(self, name: str, labels: Sequence[str], otherwise: Floats) -> Floats:
        if name not in self._tables:
            return otherwise
        header, *body = self._tables[name]
        rows = {row[0]: dict(zip(header[1:], row[1:], strict=True)) for row in body}
        return np.array([[rows[one][other] for other in labels] for one in labels])
