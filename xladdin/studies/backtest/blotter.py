"""What one strategy nominated and dealt in one year, and the accounts of it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xladdin.arrays import DAY, MONTH, Bools, Floats
from xladdin.checks.daily import DailyReplay, Operation
from xladdin.errors import SolverError
from xladdin.model.case import Case, Trade
from xladdin.model.routes import Routes
from xladdin.results.accounts import accounts
from xladdin.studies.backtest.moving import on_days
from xladdin.studies.backtest.past import PastPrices

DUST = 1e-9
"""A volume below this share of the capacity is a solver's rounding."""


class Deal(NamedTuple):
    """A hedge: one whole calendar month."""

    date: str
    hub: str
    month: str
    volume: float
    """Over the month, positive when bought."""
    price: float
    """The mid."""


@dataclass(frozen=True)
class StrategyRun:
    """In plain values, as it comes back from a worker and as the journal keeps it."""

    strategy: str
    forecast: float | None
    forecast_error: float
    earned: float
    unhedged: float
    hedge_cost: float
    deals: list[Deal]
    days: list[str]
    """The gas days, and any others on which a hedge was delivered. The rest go by these."""
    spot: list[list[float]]
    flow: list[list[float]]
    """By hub: bought less sold."""
    route_costs: list[list[float]]
    """By the hub where a route buys, or else sells: its fees, fuel and bid-ask, discounted."""
    inventory: list[float]
    profit: list[float]
    """The cash so far, and what is still to come as it looked on the day."""


class Blotter:
    """Hedges are [month, hub]. Money is discounted to the run's valuation date."""

    def __init__(self, case: Case, past: PastPrices) -> None:
        self.case, self.past, self.routes = case, past, Routes(case)
        gas_days = np.arange(len(case.contract.days))
        self.flows = np.zeros((len(gas_days), len(self.routes)))
        self.held, self._owed, self._bid_ask = np.zeros((3, *past.curves.shape[1:]))
        self.to_come = np.zeros(len(gas_days))
        """After each gas day: what the storage and the hedges were then expected to earn."""
        self._deals: list[Deal] = []
        self._weights = self.routes.weight(gas_days)
        self._firsts = np.searchsorted(past.month[past.term], np.arange(len(past.months)))
        self._share = case.market.gas_discount(past.days) / np.bincount(past.month)[past.month]
        self.half_width = self._by_month(case.market.bid_ask) / self._by_month(
            np.full(case.market.bid_ask.shape, 2.0)
        )
        if (width := case.settings.history.forward_bid_ask) is not None:
            self.half_width[:] = width / 2

    def discount(self, after: int = -1) -> Floats:
        """[month, 1]: the value of 1 on each unit of a month, from its days after this one."""
        later = slice(max(after + 1, 0), None)
        by_month = np.bincount(self.past.month[later], self._share[later], len(self.held))
        return by_month.astype(float)[:, None]

    def exposure(self, flows: Floats) -> Floats:
        """[month, hub]: the change in these flows' value per unit of price."""
        return self._by_month(np.einsum("dr,drh->dh", flows, self._weights))

    def most_exposure(self) -> tuple[Floats, Floats]:
        """[month, hub]: the least and the most that the rates and pipelines allow."""
        routes = self.routes
        room = np.where(routes.edge_use > 0, routes.capacity[:, None], np.inf).min(axis=2)
        each = room[..., None] * self._weights
        return self._by_month(np.minimum(each, 0).sum(1)), self._by_month(
            np.maximum(each, 0).sum(1)
        )

    def hedge(self, date: int, wanted: Floats, among: Bools | bool = True) -> None:
        """Deals up to the volumes wanted, where there is a quote."""
        past, change = self.past, wanted - self.held
        dealt = past.quoted[date] & among & (np.abs(change) > DUST * self.case.contract.capacity)
        volumes, prices = np.where(dealt, change, 0), np.nan_to_num(past.curves[date])
        self.held += volumes
        self._owed += volumes * prices
        self._bid_ask += np.abs(volumes) * self.half_width
        for month, hub in np.argwhere(dealt):
            names = str(past.dates[date]), past.hubs[hub], str(past.months[month])
            self._deals.append(Deal(*names, volumes[month, hub].item(), prices[month, hub].item()))

    def hedge_values(self, curve: Floats) -> Floats:
        """By day: what the hedges held would earn, after their bid-ask, at prices [month, hub]."""
        gains = self.held * curve - self._owed - self._bid_ask
        return self._share * gains.sum(axis=1)[self.past.month]

    def stock(self, flows: Floats) -> Floats:
        """At the end of each gas day."""
        contract = self.case.contract
        stock = [contract.initial_inventory]
        for day, change in enumerate(np.vecdot(flows, self.routes.stock).tolist()):
            stock.append(contract.closing_stock(day, stock[-1], change))
        return np.array(stock[1:])

    def close(self, strategy: str, forecast: float | None, error: float = 0.0) -> StrategyRun:
        """The accounts, once the independent checker has replayed the flows."""
        case, past, routes, term = self.case, self.past, self.routes, self.past.term
        spot, stock = past.spot[term], self.stock(self.flows)
        storage = accounts(case, self.flows, spot, stock)
        run = Operation(routes.names, self.flows[None], spot[None], np.array([storage.total]))
        for check in DailyReplay(case, run).checks(strategy, "the run"):
            if check.result == "fail":
                raise SolverError(
                    f"The check of {check.name} failed. {check.detail} This is a fault in xladdin:"
                    " please report it with the inputs."
                )
        outside = term.start, len(past.days) - term.stop
        gas_day = np.pad(np.arange(len(stock)), outside, "edge")
        delivered = self._delivered(on_days(case, gas_day, past.days))
        costs = self._share * self._bid_ask.sum(axis=1)[past.month]
        cash = np.pad(np.sum(storage, axis=0), outside) + delivered - costs

        flow = self.flows @ (routes.bought - routes.sold)
        gas = spot @ (routes.sold - routes.bought).T * routes.gas_discount[:, None]
        route_costs = self.flows * (gas - routes.cash(np.arange(len(stock)), spot))
        home = np.where(routes.direction[:, None] < 0, routes.sold, routes.bought)
        inventory = np.pad(stock, outside, "edge")
        inventory[: term.start] = case.contract.initial_inventory
        shown = np.isin(past.months.astype(str), [deal.month for deal in self._deals])[past.month]
        shown[term] = True
        profit = np.pad(cash.cumsum()[term] + self.to_come, outside, "edge")
        profit[term.stop :] = cash.sum()
        dust = DUST * case.contract.capacity
        return StrategyRun(
            strategy,
            forecast,
            error,
            earned=float(cash.sum()),
            unhedged=storage.total,
            hedge_cost=float(costs.sum()),
            deals=self._deals,
            days=past.days[shown].astype(str).tolist(),
            spot=past.spot[shown].tolist(),
            flow=np.pad(np.where(np.abs(flow) > dust, flow, 0), (outside, (0, 0)))[shown].tolist(),
            route_costs=np.pad(route_costs @ home, (outside, (0, 0)))[shown].tolist(),
            inventory=np.where(np.abs(inventory) > dust, inventory, 0)[shown].tolist(),
            profit=profit[shown].tolist(),
        )

    def _delivered(self, whole_months: Case) -> Floats:
        """By day: the hedges settled against the spot price, at their mids."""
        trades = []
        for deal in self._deals:
            month = np.datetime64(deal.month)
            first, end = np.array([month, month + MONTH], "datetime64[D]")
            daily = deal.volume / ((end - first) / DAY)
            trades.append(Trade(deal.hub, first.item(), (end - DAY).item(), daily, deal.price))
        idle = np.zeros((len(self.past.days), len(self.routes)))
        return accounts(whole_months, idle, self.past.spot, idle.sum(axis=1), trades).trades

    def _by_month(self, daily: Floats) -> Floats:
        return np.add.reduceat(daily, self._firsts)
