"""The day's decision under a cap on throughput."""

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.cap.committed import CommittedThroughput
from xladdin.engines.dynamic.decisions import Position, best_choice, require_within_limits
from xladdin.engines.dynamic.grid import Singles, StockGrid, own_columns
from xladdin.engines.dynamic.menu import Menu
from xladdin.engines.dynamic.storage import Storage


def decide_within_cap(
    cap: CommittedThroughput,
    day: int,
    grid: StockGrid,
    continuation_value: Singles,
    unit: Floats,
    at: Position,
    one_way_menu: Menu | None,
) -> tuple[Floats, Position]:
    """The flows [path, route], and where they lead on the closing `grid`.

    Gas that passes through the store within the day uses throughput too. It is charged the
    Lagrange multiplier, and where too little is left none passes.
    """

    def best(storage: Storage, menu: Menu | None, multiplier: Floats) -> tuple[Floats, Position]:
        charged = unit - np.outer(storage.injects, multiplier)
        cash = menu.priced(charged) if menu else storage.curve(day, charged, at.stock)
        tried, spare_throughput, miss = cap.decisions(storage, day, grid, at, cash.change.T)
        later = cap.terms(grid, Position(tried.closing, spare_throughput))
        # What stays in store is counted in the spare throughput, and so is not charged twice.
        refund = multiplier * np.maximum(tried.change, 0) / storage.cash.added[day]
        value = cash.at(tried.change.T).T + refund + own_columns(continuation_value, later)
        chosen = best_choice(value, miss, storage.flows.rounding)
        require_within_limits(storage, day, miss[chosen][None])
        closing = tried.closing[chosen]
        return cash.flows(closing - tried.idle), Position(closing, spare_throughput[chosen])

    storage, free = cap.storage, np.zeros(len(at.stock))
    if storage is cap.one_way:
        return best(storage, one_way_menu, free)
    flows, to = best(storage, None, cap.multiplier(grid, continuation_value, at))
    passing = flows @ storage.injects - np.maximum(flows @ storage.routes.direction, 0)
    allowance = at.spare_throughput + cap.at(day, at.stock) - flows @ storage.injects
    spare_throughput = allowance - cap.at(day + 1, to.stock)
    if (over := (passing > 0) & (spare_throughput < -storage.flows.rounding)).any():
        one_way, instead = best(cap.one_way, one_way_menu, free)
        flows[over], to.stock[over], spare_throughput[over] = (
            figure[over] for figure in (one_way, instead.stock, instead.spare_throughput)
        )
    return flows, Position(to.stock, spare_throughput)
