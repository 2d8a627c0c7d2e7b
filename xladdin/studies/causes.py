"""Cases part of the way between two others: some causes of change applied, the rest not yet."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from xladdin.arrays import DAY, Dates, Floats
from xladdin.errors import InputError, Problem
from xladdin.model.case import Case, Settings
from xladdin.model.content import content_digest
from xladdin.model.contract import Contract
from xladdin.model.market import Market, Volatility
from xladdin.model.network import Edge
from xladdin.model.wording import day_text
from xladdin.studies.shocks import check_prices

TIME, VOLATILITY, CORRELATION = "Time", "Volatility", "Correlation"
RATES, INVENTORY, TERMS, SETTINGS = "Rates", "Inventory", "Terms", "Settings"

_SIMULATION: dict[str, Any] = {"rebalance": "Weekly", "paths": None, "seed": 1}
"""Settings that no total depends on."""

PerDay = TypeVar("PerDay", Contract, Edge)


def curve(hub: str) -> str:
    return f"{hub} curve"


@dataclass(frozen=True)
class Change:
    """Two cases of one storage. `later` does not have the earlier valuation date."""

    earlier: Case
    later: Case

    @property
    def curves(self) -> dict[str, str]:
        """The cause for each hub that both cases have, by the hub's name in lower case."""
        known = {hub.casefold() for hub in self.earlier.market.hubs}
        hubs = self.later.market.hubs
        return {hub.casefold(): curve(hub) for hub in hubs if hub.casefold() in known}

    @property
    def days_left(self) -> Dates:
        """The earlier contract's gas days that are still to come on the later valuation date."""
        days, today = self.earlier.contract.days, self.later.market.valuation_date
        running = self.earlier.market.valuation_date < today and days[0] <= today
        # A desk that always values from tomorrow moves Start date along with the valuation date.
        first = today + DAY if running and self.later.contract.days[0] == today + DAY else today
        return days[days >= first]

    @property
    def terms_come_first(self) -> bool:
        """True when the later market cannot price the earlier contract: a day or hub has gone."""
        all_days = np.isin(self.days_left, self.later.contract.days).all()
        return not all_days or len(self.curves) < len(self.earlier.market.hubs)

    def causes(self) -> list[str]:
        """In the order in which they are applied."""
        prices = [*self.curves.values(), VOLATILITY, CORRELATION]
        own = [RATES, INVENTORY, TERMS]
        settings = [SETTINGS] if _method(self.earlier) != _method(self.later) else []
        return [TIME, *(own + prices if self.terms_come_first else prices + own), *settings]

    def case_with(self, applied: Collection[str]) -> Case:
        """Time is always applied. Raises InputError when the two cases' parts do not fit."""
        if set(self.causes()) <= set(applied):
            return self.later
        terms = self._source(TERMS, applied)
        days = terms.contract.days if TERMS in applied else self.days_left
        if not len(days):
            raise _misfit("the earlier contract has ended by the later valuation date")
        kept = np.isin(terms.contract.days, days)
        stock = self._source(INVENTORY, applied).contract.initial_inventory
        if stock > terms.contract.capacity:
            raise _misfit("the inventory is more than the capacity")
        case = Case(
            replace(_on_days(terms.contract, kept), initial_inventory=stock),
            tuple(_on_days(edge, kept) for edge in terms.network),
            self._market(terms, days, applied),
            self._source(SETTINGS, applied).settings,
        )
        try:
            check_prices(case, "")
        except InputError:
            raise _misfit("options would meet a price at or below the floor") from None
        return case

    def _source(self, cause: str, applied: Collection[str]) -> Case:
        return self.later if cause in applied else self.earlier

    def _market(self, source: Case, days: Dates, applied: Collection[str]) -> Market:
        """Hubs, settlement day and bid-ask go with the terms."""
        terms, rates = source.market, self._source(RATES, applied).market
        return replace(
            terms,
            valuation_date=self.later.market.valuation_date,
            forwards=np.column_stack([self._forwards(hub, days, applied) for hub in terms.hubs]),
            bid_ask=terms.bid_ask[self._rows(source, days)],
            rate_dates=rates.rate_dates,
            rates=rates.rates,
            volatility=self._volatility(terms.hubs, days, applied),
        )

    def _forwards(self, hub: str, days: Dates, applied: Collection[str]) -> Floats:
        # A new hub's prices beside another's old ones would invent a spread between them.
        needed = [self.curves[hub.casefold()]] if hub.casefold() in self.curves else None
        moved = all(cause in applied for cause in needed or self.curves.values())
        source = self.later if moved and (needed or TERMS in applied) else self.earlier
        return source.market.forwards[self._rows(source, days), self._columns(source, [hub])[0]]

    def _volatility(
        self, hubs: tuple[str, ...], days: Dates, applied: Collection[str]
    ) -> Volatility | None:
        levels = self._part(self._source(VOLATILITY, applied), hubs, days)
        if levels is None:
            return None
        links = self._part(self._source(CORRELATION, applied), hubs, days) or levels
        return replace(
            levels, month_correlation=links.month_correlation, hub_correlation=links.hub_correlation
        )

    def _part(self, source: Case, hubs: tuple[str, ...], days: Dates) -> Volatility | None:
        """The source's volatilities and correlations for these hubs and days."""
        whole = source.market.volatility
        if whole is None:
            return None
        rows = np.isin(whole.months, days.astype("datetime64[M]"))
        if whole.months[0] > days[0] or whole.months[-1] < days[-1].astype("datetime64[M]"):
            raise _misfit(f"the {self._name(source)} case has no volatility for part of the term")
        columns = self._columns(source, hubs)
        return replace(
            whole,
            months=whole.months[rows],
            standard=whole.standard[rows][:, columns],
            forward=whole.forward[rows][:, columns],
            month_correlation=whole.month_correlation[np.ix_(rows, rows)],
            hub_correlation=whole.hub_correlation[np.ix_(columns, columns)],
        )

    def _rows(self, source: Case, days: Dates) -> slice:
        known = source.contract.days
        if len(missing := np.setdiff1d(days, known)):
            raise _misfit(f"the {self._name(source)} case has no price for {day_text(missing[0])}")
        first = int(np.searchsorted(known, days[0]))
        return slice(first, first + len(days))

    def _columns(self, source: Case, hubs: Collection[str]) -> list[int]:
        known = [hub.casefold() for hub in source.market.hubs]
        if missing := [hub for hub in hubs if hub.casefold() not in known]:
            raise _misfit(f"the {self._name(source)} case has no hub {missing[0]}")
        return [known.index(hub.casefold()) for hub in hubs]

    def _name(self, source: Case) -> str:
        return "later" if source is self.later else "earlier"


def same_problem(first: Case, second: Case) -> bool:
    """True when valuing the second would only repeat the first."""
    return _essence(first) == _essence(second)


def _essence(case: Case) -> str:
    days, market = case.contract.days, case.market
    # A flat rate's one pillar may be dated anything, so compare what the rates come to.
    discounts = (market.discount(days), market.gas_discount(days))
    undated = replace(market, rate_dates=days[:0], rates=market.rates[:0])
    return content_digest((case.contract, case.network, undated, discounts, _method(case)))


def _method(case: Case) -> Settings:
    """The settings that can change a figure."""
    return replace(case.settings, extra_tables=(), compare_with=None, **_SIMULATION)


def _on_days(whole: PerDay, kept: np.ndarray) -> PerDay:
    daily = {name: x[kept] for name, x in vars(whole).items() if isinstance(x, np.ndarray)}
    return replace(whole, **daily)


def _misfit(reason: str) -> InputError:
    return InputError(Problem("no case in between", f"{reason}."))
