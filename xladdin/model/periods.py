"""Gas days grouped into periods, within which every term is constant and flow is level."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xladdin.arrays import Dates, Floats, Ints
from xladdin.model.case import Case, Granularity

A_MONDAY = np.datetime64("2001-01-01")


@dataclass(frozen=True, eq=False)
class Periods:
    first: Ints
    """Each period's first gas day, as an index into `Contract.days`."""
    days: Ints
    start: Dates
    end: Dates
    month: Ints
    """Counted from the first gas day's month, so it indexes `Volatility.months`."""
    price: Floats
    """[period, hub]: the mean of the discounted forwards."""
    bid_ask: Floats
    """[period, hub]: the mean of the discounted widths."""
    discount: Floats
    """The mean discount factor for fixed costs."""
    gas_discount: Floats
    """The mean discount factor for gas and fuel."""

    def __len__(self) -> int:
        return len(self.first)

    def mean(self, daily: Floats) -> Floats:
        """Each period's mean of a figure that has one row per gas day."""
        return _mean(daily, self.first, self.days)


def split_term(case: Case, granularity: Granularity | None = None) -> Periods:
    """The case's periods, at its own granularity unless another is given."""
    days = case.contract.days
    months = days.astype("datetime64[M]")
    starts = np.ones(len(days), dtype=bool)
    starts[1:] = np.any([term[1:] != term[:-1] for term in (months, *_daily_terms(case))], axis=0)
    match granularity or case.settings.granularity:
        case "Weekly":
            starts |= (days - A_MONDAY).astype(int) % 7 == 0
        case "Daily":
            starts[:] = True
    return periods_from(case, np.flatnonzero(starts))


def periods_from(case: Case, first: Ints) -> Periods:
    """The periods that start on these gas days, which must include the starts at Monthly."""
    days, market = case.contract.days, case.market
    months = days.astype("datetime64[M]")
    length = np.diff(first, append=len(days))
    gas_discount = market.gas_discount(days)
    return Periods(
        first=first,
        days=length,
        start=days[first],
        end=days[first + length - 1],
        month=(months[first] - months[0]).astype(np.int64),
        price=_mean(market.forwards * gas_discount[:, None], first, length),
        bid_ask=_mean(market.bid_ask * gas_discount[:, None], first, length),
        discount=_mean(market.discount(days), first, length),
        gas_discount=_mean(gas_discount, first, length),
    )


def _daily_terms(case: Case) -> list[NDArray[Any]]:
    contract = case.contract
    # Two dated ratchet sets with the same rows are the same term.
    alike = np.array([*map(contract.ratchets.index, contract.ratchets), -1])
    return [
        *(term for term in contract.terms().values() if np.ndim(term)),
        alike[contract.ratchet_of_day],
        *(term for edge in case.network for term in vars(edge).values() if np.ndim(term)),
    ]


def _mean(daily: Floats, first: Ints, length: Ints) -> Floats:
    return (np.add.reduceat(daily, first).T / length).T
