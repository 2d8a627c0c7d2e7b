"""The strategies that hedge every flow as they plan it: Intrinsic, Rolling and Replication."""

from dataclasses import replace

import numpy as np

from xladdin.arrays import Bools, Floats
from xladdin.engines.clock import Clock
from xladdin.engines.daily.reach import daily_flows
from xladdin.engines.replication.engine import replicate
from xladdin.engines.replication.holdings import HeldOption, Holdings
from xladdin.engines.replication.replanning import Replanner
from xladdin.model.case import Case
from xladdin.model.routes import stock_cash, stock_value
from xladdin.progress import Listener
from xladdin.studies.backtest.blotter import DUST, Blotter, StrategyRun
from xladdin.studies.backtest.past import PastPrices


def intrinsic(case: Case, past: PastPrices, progress: Listener | None) -> StrategyRun:
    blotter = Blotter(case, past)
    _, locked = _first_plan(blotter, progress)
    return blotter.close("Intrinsic", locked)


def rolling(case: Case, past: PastPrices, progress: Listener | None) -> StrategyRun:
    blotter = Blotter(case, past)
    planner, _ = _first_plan(blotter, progress)
    for date in np.flatnonzero(past.rebalances(case.settings.rebalance))[1:]:
        free, hedged = past.quoted[date].all(axis=1), -blotter.held * blotter.discount()
        curve = _curve(past, date)
        if free.any() and planner.replan(curve, blotter.half_width, hedged, free):
            _lock(blotter, date, planner.flows())
    return blotter.close("Rolling", None)


def replication(case: Case, past: PastPrices, progress: Listener | None) -> StrategyRun:
    """An option is exercised if that gains after the bid-ask on its gas and on its hedges."""
    portfolio = replicate(_monthly(case, case.settings.options), progress)
    blotter, holdings = Blotter(case, past), Holdings(portfolio)
    gross = holdings.firm()
    _lock(blotter, past.start, gross)
    options = holdings.options()
    dates = [_exercise_date(blotter, option) for option in options]
    days, in_store = np.arange(len(gross)), blotter.routes.stock * stock_value(case)[:, None]
    for date in sorted(set(dates)):
        unit = blotter.routes.cash(days, past.by_gas_day(_curve(past, date))) + in_store
        flows = blotter.flows
        for option in (option for option, due in zip(options, dates, strict=True) if due == date):
            more = np.maximum(gross + option.change, 0)
            if (new := _netted(blotter, more)) is None:
                continue
            cost = np.vdot(np.abs(blotter.exposure(new - flows)), blotter.half_width)
            if np.vdot(new - flows, unit) > cost:
                gross, flows = more, new
        _lock(blotter, date, flows)
    return blotter.close("Replication", portfolio.total)


def _monthly(case: Case, options: bool) -> Case:
    settings = replace(
        case.settings, granularity="Monthly", auto_granularity=False, options=options
    )
    return replace(case, settings=settings)


def _first_plan(blotter: Blotter, progress: Listener | None) -> tuple[Replanner, float]:
    """Locks the best schedule after the bid-ask on its hedges. Also gives what that is worth."""
    past = blotter.past
    schedule = replicate(_monthly(blotter.case, options=False), progress)
    clock = Clock(None, progress)
    planner, width = Replanner(schedule, clock), blotter.half_width * past.quoted[past.start]
    planner.replan(past.curve(past.start), width, 0 * width, np.ones(len(width), dtype=bool))
    return planner, _lock(blotter, past.start, planner.flows())


def _curve(past: PastPrices, date: int) -> Floats:
    """A month that has not traded since the valuation date keeps the price it had then."""
    traded = past.quoted[past.start : date + 1].any(axis=0)
    return np.where(traded, past.latest[date], past.curve(past.start))


def _lock(blotter: Blotter, date: int, flows: Floats) -> float:
    """Takes these flows, and hedges them. Returns the value of both on this date's curve."""
    past, curve = blotter.past, _curve(blotter.past, date)
    blotter.flows = flows
    blotter.hedge(date, -blotter.exposure(flows) / blotter.discount())
    cash = blotter.hedge_values(curve)
    unit = blotter.routes.cash(np.arange(len(flows)), past.by_gas_day(curve))
    cash[past.term] += np.vecdot(flows, unit) + stock_cash(blotter.case) * blotter.stock(flows)
    later = (past.days[past.term] > past.dates[date]) | (date == past.start)
    blotter.to_come[later] = (cash.sum() - cash.cumsum())[past.term][later]
    return float(cash.sum())


def _exercise_date(blotter: Blotter, option: HeldOption) -> int:
    """The last up to its expiry that quotes both sides, or else the valuation date."""
    past = blotter.past
    sides: Bools = blotter.exposure(option.change) != 0
    dates = np.flatnonzero(past.quoted[:, sides].all(axis=1) & (past.dates <= option.expiry))
    return int(dates.max(initial=past.start))


def _netted(blotter: Blotter, flows: Floats) -> Floats | None:
    """With injections set off against withdrawals where the contract forbids both on one day.

    The stock stays as it was. Fuel in kind can then need a flow beyond the rates, which gives None.
    """
    case, routes = blotter.case, blotter.routes
    ways = routes.direction > 0, routes.direction < 0
    moved = [np.abs(flows * routes.stock) @ way for way in ways]
    both = np.minimum(*moved)
    if case.settings.same_day_cycling or not both.any():
        return flows
    netted = flows.copy()
    for way, total in zip(ways, moved, strict=True):
        netted[:, way] *= 1 - np.divide(both, total, out=0 * both, where=both > 0)[:, None]
    if case.contract.fuel_in_kind:
        opening = np.r_[case.contract.initial_inventory, blotter.stock(netted)]
        slack, net = DUST * case.contract.capacity, netted @ routes.direction
        for day in np.flatnonzero(both):
            least, most = daily_flows(case).windows[day].net_at(opening[day])
            if not least - slack <= net[day] <= most + slack:
                return None
    return netted
