"""Cases part of the way between two others: some causes of change applied, the rest not yet."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from xladdin.arrays import DAY, Dates, Floats
from xladdin.errors import InputError, Problem
from xladdin.model.case import Case, Trade
from xladdin.model.ledger import on_days, throughput
from xladdin.model.market import Market, Volatility
from xladdin.model.trades import OutsideCurve
from xladdin.model.wording import day_text
from xladdin.results.desk.pnl import OPEN_TRADES, profit_items
from xladdin.results.marks import MARKS, mark_name
from xladdin.results.trades import mark_to_market
from xladdin.studies.shocks import check_prices

TIME, VOLATILITY, CORRELATION = "Time", "Volatility", "Correlation"
RATES, INVENTORY, TERMS, SETTINGS = "Rates", "Inventory", "Terms", "Settings"
DAYS_PASSED, NEW_TRADES = "Days passed", "New trades"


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
        if self.later.ledger:
            return days[days >= self.later.contract.days[0]]
        running = self.earlier.market.valuation_date < today and days[0] <= today
        # A desk that always values from tomorrow moves Start date along with the valuation date.
        first = today + DAY if running and self.later.contract.days[0] == today + DAY else today
        return days[days >= first]

    @property
    def terms_come_first(self) -> bool:
        """True when the later market cannot price the earlier contract: a day or hub has gone."""
        all_days = np.isin(self.days_left, self.later.contract.days).all()
        return not all_days or len(self.curves) < len(self.earlier.market.hubs)

    @property
    def of_profit(self) -> bool:
        return explains_profit(self.earlier, self.later)

    @property
    def stock_moves_with_time(self) -> bool:
        """Otherwise a new stock is a cause of its own."""
        passed = len(self.days_left) < len(self.earlier.contract.days)
        return self.of_profit and bool(passed or self.later.ledger or self.earlier.ledger)

    def causes(self) -> list[str]:
        """In the order in which they are applied."""
        prices = [*self.curves.values(), VOLATILITY, CORRELATION]
        own = [RATES, TERMS] if self.stock_moves_with_time else [RATES, INVENTORY, TERMS]
        between = own + prices if self.terms_come_first else prices + own
        settings = [SETTINGS] if _method(self.earlier) != _method(self.later) else []
        if self.of_profit:
            return [DAYS_PASSED, *between, NEW_TRADES, *settings]
        return [TIME, *between, *settings]

    def case_with(self, applied: Collection[str]) -> Case:
        """Time is always applied. Raises InputError when the two cases' parts do not fit."""
        if set(self.causes()) <= set(applied):
            return self.later
        terms = self._source(TERMS, applied)
        days = terms.contract.days if TERMS in applied else self.days_left
        if not len(days):
            raise _misfit("the earlier contract has ended by the later valuation date")
        kept = np.isin(terms.contract.days, days)
        holder = self.later if self.stock_moves_with_time else self._source(INVENTORY, applied)
        if (stock := holder.contract.initial_inventory) > terms.contract.capacity:
            raise _misfit("the inventory is more than the capacity")
        contract = on_days(terms.contract, kept)
        case = Case(
            replace(contract, initial_inventory=stock, max_throughput=self._throughput_left(terms)),
            tuple(on_days(edge, kept) for edge in terms.network),
            self._market(terms, days, applied),
            self._source(SETTINGS, applied).settings,
        )
        try:
            check_prices(case, "")
        except InputError:
            raise _misfit("options would meet a price at or below the floor") from None
        return case

    def cash_and_trades(self, case: Case, applied: Collection[str]) -> float:
        """All of the Total in pnl but the storage, beside the case that `case_with` gives.

        The cash is the later ledger's. Until New trades, the trades are the earlier case's.
        """
        if not self.of_profit:
            return 0.0
        if case is self.later:
            return sum(profit_items(case).values())
        dealer = self._source(NEW_TRADES, applied)
        dealt = replace(self.later, trades=self._trades(dealer, self.later))
        past = sum(cash for item, cash in profit_items(dealt).items() if item != OPEN_TRADES)
        outside = self._outside(case, applied)
        held = replace(case, trades=self._trades(dealer, case), outside=outside)
        return past + float(mark_to_market(held).sum())

    def _throughput_left(self, terms: Case) -> float:
        """The cap in these terms, less what the later ledger has used of it."""
        ledger, cap = self.later.ledger, (terms.ledger.past if terms.ledger else terms).contract
        if ledger is None:
            return terms.contract.max_throughput
        if cap.max_throughput == ledger.past.contract.max_throughput:
            return self.later.contract.max_throughput
        return max(cap.max_throughput - float(throughput(ledger).sum()), 0.0)

    def _trades(self, dealer: Case, case: Case) -> tuple[Trade, ...]:
        """The dealer's trades, with their hubs spelt as this case spells them."""
        columns = self._columns(case, [trade.hub for trade in dealer.trades])
        hubs = (case.market.hubs[column] for column in columns)
        return tuple(replace(t, hub=hub) for t, hub in zip(dealer.trades, hubs, strict=True))

    def _outside(self, case: Case, applied: Collection[str]) -> OutsideCurve:
        """Prices for the trades' other days to come. One that a new curve lacks stays as it was."""
        ends = (self.earlier, self.later)
        days = np.concatenate([part.days for end in ends for part in (end.contract, end.outside)])
        days = np.setdiff1d(days[days >= case.market.valuation_date], case.contract.days)
        if self.later.ledger:
            days = days[days > self.later.ledger.days[-1]]
        columns = []
        for hub in case.market.hubs:
            old, new = (_prices_on(end, hub, days) for end in ends)
            moved = self._curve_source(hub, applied) is self.later
            columns.append(np.where(np.isnan(new), old, new) if moved else old)
        return OutsideCurve(days, np.column_stack(columns))

    def _source(self, cause: str, applied: Collection[str]) -> Case:
        return self.later if cause in applied else self.earlier

    def _market(self, source: Case, days: Dates, applied: Collection[str]) -> Market:
        """Hubs, settlement day and bid-ask go with the terms, and spot terms with Volatility."""
        terms, rates = source.market, self._source(RATES, applied).market
        model = self._source(VOLATILITY, applied).market
        factors = model.factors
        if factors:
            rows = tuple(replace(row, hub=_spelt(row.hub, terms.hubs)) for row in factors.rows)
            factors = replace(factors, rows=rows)
        return replace(
            terms,
            valuation_date=self.later.market.valuation_date,
            forwards=np.column_stack([self._forwards(hub, days, applied) for hub in terms.hubs]),
            bid_ask=terms.bid_ask[self._rows(source, days)],
            rate_dates=rates.rate_dates,
            rates=rates.rates,
            volatility=self._volatility(terms.hubs, days, applied),
            spot=model.spot,
            factors=factors,
        )

    def _forwards(self, hub: str, days: Dates, applied: Collection[str]) -> Floats:
        source = self._curve_source(hub, applied)
        return source.market.forwards[self._rows(source, days), self._columns(source, [hub])[0]]

    def _curve_source(self, hub: str, applied: Collection[str]) -> Case:
        # A new hub's prices beside another's old ones would invent a spread between them.
        needed = [self.curves[hub.casefold()]] if hub.casefold() in self.curves else None
        moved = all(cause in applied for cause in needed or self.curves.values())
        return self.later if moved and (needed or TERMS in applied) else self.earlier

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


def explains_profit(*cases: Case) -> bool:
    return any(case.settings.mark or case.ledger for case in cases)


def _method(case: Case) -> tuple[object, ...]:
    """The settings that can move the marked value."""
    return mark_name(case), *MARKS[mark_name(case)].settings_of(case.settings)


def _spelt(hub: str | None, hubs: Collection[str]) -> str | None:
    return next((name for name in hubs if hub and name.casefold() == hub.casefold()), hub)


def _prices_on(case: Case, hub: str, days: Dates) -> Floats:
    """The hub's forwards, within the storage's gas days or outside. NaN where there is none."""
    prices = np.full(len(days), np.nan)
    if (name := _spelt(hub, case.market.hubs)) in case.market.hubs:
        outside, column = case.outside, case.market.hubs.index(name)
        curves = (outside.days, outside.forwards), (case.contract.days, case.market.forwards)
        for known, forwards in (curve for curve in curves if len(curve[0])):
            prices[np.isin(days, known)] = forwards[np.isin(known, days), column]
    return prices


def _misfit(reason: str) -> InputError:
    return InputError(Problem("no case in between", f"{reason}."))
