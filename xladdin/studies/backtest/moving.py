"""A case on other dates: moved by whole years, or from a later gas day on."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from xladdin.arrays import DAY, MONTH, Dates, Floats, Ints
from xladdin.model.case import Case


def first_year(case: Case) -> int:
    """That of its first gas day."""
    first: date = case.contract.days[0].item()
    return first.year


def years_later(day: np.datetime64 | date, years: int) -> date:
    """29 February becomes the 28th in a year that has none."""
    return (pd.Timestamp(day) + pd.DateOffset(years=years)).date()


def moved_to(case: Case, year: int) -> Case:
    """The storage as it stands, its rates and its price model, with no trades, ledger or scenarios.

    The end of February keeps its terms: what ends on the 28th of 28 days ends on the 29th of 29.
    """
    years, old = year - first_year(case), case.contract.days
    days = np.arange(np.datetime64(years_later(old[0], years)), _same_day(old[-1], years) + DAY)
    source = np.searchsorted(old, np.array([_same_day(day, -years) for day in days]))
    source = np.minimum(source, len(old) - 1)
    moved = on_days(case, source, days)
    market, today = moved.market, np.datetime64(years_later(case.market.valuation_date, years))
    if factors := market.factors:
        rows = (
            replace(f, peak=years_later(f.peak, years) if f.peak else None) for f in factors.rows
        )
        market = replace(market, factors=replace(factors, rows=tuple(rows)))
    rate_dates = market.rate_dates + (today - market.valuation_date)
    return replace(
        moved,
        contract=replace(moved.contract, delivery=_deliveries(case.contract.delivery, source)),
        market=replace(market, valuation_date=today, rate_dates=rate_dates),
    )


def from_day(case: Case, day: int, stock: float, throughput: float) -> Case:
    """What is left of the contract at the start of this gas day, after so much was injected."""
    contract = case.contract
    rest = on_days(case, np.arange(day, len(contract.days)), contract.days[day:])
    left = max(contract.max_throughput - throughput, 0.0)
    return replace(
        rest, contract=replace(rest.contract, initial_inventory=stock, max_throughput=left)
    )


def valued_on(case: Case, day: np.datetime64, forwards: Floats) -> Case:
    return replace(case, market=replace(case.market, valuation_date=day, forwards=forwards))


def with_month_after(case: Case) -> Case:
    """With one more month for a filter to watch. It has the last month's price and volatility, and
    is as close to that month as the one before it is."""
    old = case.contract.days
    days = np.arange(old[0], (old[-1].astype("datetime64[M]") + 2 * MONTH).astype("datetime64[D]"))
    longer = on_days(case, np.minimum(np.arange(len(days)), len(old) - 1), days)
    if quotes := longer.market.volatility:
        correlation = quotes.month_correlation
        closeness = correlation[-2, -3] if len(correlation) > 2 else 0.0
        correlation[-1, :-1] = correlation[:-1, -1] = closeness * correlation[-1, :-1]
    return longer


def on_days(case: Case, source: Ints, days: Dates) -> Case:
    """The bare storage on these gas days, each with the terms of its `source` among the case's."""
    contract, market = case.contract, case.market
    daily = {name: term[source] for name, term in contract.terms().items() if np.ndim(term)}
    ratchets = contract.ratchet_of_day[source]
    network = (
        replace(
            edge, capacity=edge.capacity[source], cost=edge.cost[source], fuel=edge.fuel[source]
        )
        for edge in case.network
    )
    if quotes := market.volatility:
        months, firsts = np.unique(days.astype("datetime64[M]"), return_index=True)
        kept = np.searchsorted(quotes.months, contract.days[source[firsts]].astype("datetime64[M]"))
        quotes = replace(
            quotes,
            months=months,
            standard=quotes.standard[kept],
            forward=quotes.forward[kept],
            month_correlation=quotes.month_correlation[np.ix_(kept, kept)],
        )
    return Case(
        replace(contract, days=days, ratchet_of_day=ratchets, **daily),
        tuple(network),
        replace(
            market,
            forwards=market.forwards[source],
            bid_ask=market.bid_ask[source],
            volatility=quotes,
        ),
        replace(case.settings, extra_tables=(), compare_with=None),
        units=case.units,
    )


def _same_day(day: np.datetime64, years: int) -> np.datetime64:
    """A month's last day stays its last."""
    after = day + DAY
    if after == after.astype("datetime64[M]"):
        return np.datetime64(years_later(after, years)) - DAY
    return np.datetime64(years_later(day, years))


def _deliveries(delivery: Floats, source: Ints) -> Floats:
    """A steady delivery runs through 29 February, but a cargo is neither doubled nor lost."""
    around = np.pad(delivery, 1)
    cargo = np.where((delivery != around[:-2]) & (delivery != around[2:]), delivery, 0)
    moved = (delivery - cargo)[source]
    arrival = np.minimum(np.searchsorted(source, np.arange(len(delivery))), len(source) - 1)
    np.add.at(moved, arrival, cargo)
    return moved
