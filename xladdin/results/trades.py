"""The forwards already done, beside the storage: their value, the net risk and what to trade."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from xladdin.arrays import Bools, Dates, Floats
from xladdin.model.case import Case
from xladdin.progress import Listener
from xladdin.results.accounts import traded
from xladdin.results.engines import SIMULATING
from xladdin.results.months import by_month, hub_months
from xladdin.results.valuation import Valuation

OTHER_CASH = "Costs and final stock"
"""The row of `lock_in` for all of the schedule's cash that is not gas."""


@dataclass(frozen=True, eq=False)
class OpenPosition:
    """The trades on the gas days to come, and on other days that the curve prices.

    Arrays are [day, hub], and 0 where a day is not counted.
    """

    case: Case
    days: Dates
    counted: Bools
    forwards: Floats
    discount: Floats
    volume: Floats
    owed: Floats

    @classmethod
    def of(cls, case: Case) -> Self:
        market, own, outside = case.market, case.contract.days, case.outside
        further = (outside.days >= market.valuation_date) & ~np.isin(outside.days, own)
        if case.ledger:
            further &= ~np.isin(outside.days, case.ledger.days)
        days = np.union1d(own, outside.days[further])
        inside, forwards = np.isin(days, own), np.empty((len(days), len(market.hubs)))
        forwards[inside] = market.forwards
        if further.any():
            forwards[~inside] = outside.forwards[further]
        volume, owed = traded(case, case.trades, days)
        counted = inside[:, None] | (((volume != 0) | (owed != 0)) & np.isfinite(forwards))
        daily = forwards, market.gas_discount(days)[:, None], volume, owed
        return cls(case, days, counted, *(np.where(counted, figure, 0.0) for figure in daily))

    @property
    def mark_to_market(self) -> Floats:
        """Discount x volume x (forward - traded price), at mid."""
        return self.discount * (self.volume * self.forwards - self.owed)

    def by_month(self, **daily: Floats) -> pd.DataFrame:
        """The sums for each hub and month that has a day counted, and how many `days`."""
        figures = daily | {"days": self.counted.astype(float)}
        sums = {name: by_month(self.case, figure, self.days) for name, figure in figures.items()}
        table = hub_months(self.case, self.days).assign(**sums)
        return table[table["days"] > 0].reset_index(drop=True)


def mark_to_market(case: Case) -> Floats:
    return OpenPosition.of(case).mark_to_market


def position(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """By hub and month. A delta is discounted, so flatten = -net delta / the mean discount."""
    case, held = result.case, OpenPosition.of(result.case)
    table = held.by_month(
        traded=held.volume,
        forward=held.forwards,
        mark_to_market=held.mark_to_market,
        trade_delta=held.volume * held.discount,
        discount=held.discount,
    )
    days, trade_delta = table.pop("days"), table.pop("trade_delta")
    mean_discount, lot = table.pop("discount") / days, case.units.lot_size
    table["forward"] /= days

    def aligned(deltas: pd.DataFrame) -> pd.DataFrame:
        return table[["hub", "month"]].merge(deltas, "left").fillna(0.0)

    marked = aligned(result.mark.deltas(progress))
    table["storage_delta"] = marked["delta"]
    if result.mark.engine in SIMULATING:
        table["storage_delta_error"] = marked["error"]
    table["trade_delta"] = trade_delta
    table["net_delta"] = marked["delta"] + trade_delta
    table["flatten"] = (0.0 - table["net_delta"]) / mean_discount
    table["flatten_per_day"] = table["flatten"] / days
    if lot:
        table["lots_per_day"] = whole_lots(table["flatten_per_day"].to_numpy() / lot)
    if result.wants("dynamic") and not case.settings.mark:
        dynamic = aligned(result.table("dynamic_hedges", progress))
        table["dynamic_delta"], table["dynamic_delta_error"] = dynamic["delta"], dynamic["error"]
        table["dynamic_flatten"] = flatten = (0.0 - dynamic["delta"] - trade_delta) / mean_discount
        if lot:
            table["dynamic_lots_per_day"] = whole_lots((flatten / days / lot).to_numpy())
    return table


def lock_in(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """The trades that turn those done into the intrinsic schedule's own purchases and sales.

    Only the change pays the bid-ask, so in all it locks in

        intrinsic + the schedule's own bid-ask + mark to market - the bid-ask on the change.

    A trade outside the gas days is closed, at the bid-ask of the nearest of them.
    """
    case, held = result.case, OpenPosition.of(result.case)
    own, discount = case.contract.days, held.discount
    schedule = np.zeros(held.volume.shape)
    schedule[np.isin(held.days, own)], bid_ask_paid = result.replication.intrinsic_trades()
    change = schedule - held.volume
    change[np.abs(change) < 1e-9 * np.abs(schedule).max()] = 0
    bid_ask = case.market.bid_ask[np.searchsorted(own[:-1], held.days)]
    width = discount * np.abs(change) * bid_ask / 2
    cash = 0.0 - discount * change * held.forwards - width
    table = held.by_month(
        traded=held.volume,
        intrinsic_volume=schedule,
        to_trade=change,
        bid_ask_cost=width,
        cash=cash,
        locked_in=cash - discount * held.owed,
    ).drop(columns="days")
    costs = result.intrinsic + bid_ask_paid + float((discount * schedule * held.forwards).sum())
    if abs(costs) > 1e-9 * table["locked_in"].abs().sum():
        table.loc[len(table), ["month", "locked_in"]] = OTHER_CASH, costs
    return table


def whole_lots(lots: Floats) -> list[int]:
    return np.rint(lots).astype(int).tolist()
