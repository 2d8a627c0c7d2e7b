"""A snapshot's own portfolio as a valuation, and what a fresh solve says of it.

Many portfolios can have the same value, and which one a solver finds depends on the processor. So
the saved one is never compared with the one found now. It is priced again.
"""

from collections.abc import Iterator
from datetime import date
from typing import Any, get_args

import pandas as pd

from xladdin.checks.replay import Replay
from xladdin.engines.replication.restore import NotInModel, holding, on_periods, read_portfolio
from xladdin.engines.replication.result import Portfolio, Replication, Status
from xladdin.model.case import Case
from xladdin.progress import Listener
from xladdin.studies.snapshot import Saved, is_figure

SOLVER_ROUNDING = 1e-6
"""The share of a value by which two solves may differ, both being optimal."""

_SIDE = ("route", "start", "end")


class Unreadable(ValueError):
    """The snapshot holds no portfolio that could be priced. The message says why."""


def solved_as_saved(fresh: Replication, saved: Saved, progress: Listener | None) -> Replication:
    """A bound holds only on its own periods, and Auto may have chosen others."""
    starts = [_day(row, "start", "inventory") for row in _rows(saved, "inventory")]
    return on_periods(fresh, starts, progress)


def restored(fresh: Replication, saved: Saved) -> Replication:
    bound, status = saved.figures.get("bound"), saved.figures.get("status")
    if not is_figure(bound) or status not in get_args(Status):
        raise Unreadable("The bound or the status is missing or damaged.")
    options = _flows(saved, "options", "type", {"in_": "in_energy", "out_": "out_energy"})
    schedule = _portfolio(fresh, saved, "intrinsic", options.iloc[:0])
    portfolio = _portfolio(fresh, saved, "schedule", options)
    # A total that was proven the best is its own bound, to the last bit of today's arithmetic.
    bound = portfolio.value if bound == saved.figures.get("total") else bound
    return holding(fresh, schedule, portfolio, bound, str(status))


def against_a_fresh_solve(saved: Replication, fresh: Replication) -> Iterator[str]:
    """Each solve's value must lie under the other's bound."""
    slack = SOLVER_ROUNDING * max(abs(fresh.total), abs(fresh.intrinsic), 1e-3 * money(fresh.case))
    for name, value, bound, fresh_value, fresh_bound in (
        ("total", saved.total, saved.bound, fresh.total, fresh.bound),
        (
            "intrinsic",
            saved.intrinsic,
            saved.intrinsic_bound,
            fresh.intrinsic,
            fresh.intrinsic_bound,
        ),
    ):
        if fresh_value > bound + slack:
            yield (
                f"The {name} was said to be at most {bound:,.12g}, "
                f"but a fresh solve finds {fresh_value:,.12g}."
            )
        if value > fresh_bound + slack:
            yield (
                f"The saved positions give {value:,.12g} for the {name}, "
                f"but a fresh solve proves that none gives more than {fresh_bound:,.12g}."
            )
    if saved.status == "optimal" and saved.bound != saved.total:
        yield "The status is optimal, but the total is not its bound."


def money(case: Case) -> float:
    """The size of the case's cash flows: all the gas that it can move, at the dearest price."""
    volume = min(case.contract.capacity, sum(edge.capacity.sum() for edge in case.network))
    return float(volume * abs(case.market.forwards).max())


def _portfolio(fresh: Replication, saved: Saved, name: str, options: pd.DataFrame) -> Portfolio:
    schedule = _flows(saved, name, "action", {"": "volume"})
    replay = Replay(fresh.case, schedule, options)
    try:
        return read_portfolio(fresh, schedule, options, replay.lower, replay.upper)
    except NotInModel as error:
        tables = f"{name} or options" if len(options) else name
        raise Unreadable(f"Result table {tables}: {error}.") from error


def _flows(saved: Saved, name: str, kind: str, sides: dict[str, str]) -> pd.DataFrame:
    """The columns that say what is held. `sides` gives each side's prefix and volume column."""
    rows = []
    for row in _rows(saved, name):
        cells: list[object] = [str(row.get(kind))]
        for side, volume in sides.items():
            if (route := row.get(side + "route")) is None:
                cells += [None, None, None, 0.0]
            elif is_figure(row.get(volume)):
                days = (_day(row, side + end, name) for end in ("start", "end"))
                cells += [str(route), *days, float(row[volume])]
            else:
                raise Unreadable(f'Result table {name}: a row for "{route}" has no {volume}.')
        rows.append(cells)
    columns = [[*(side + part for part in _SIDE), volume] for side, volume in sides.items()]
    return pd.DataFrame(rows, columns=[kind, *(column for side in columns for column in side)])


def _rows(saved: Saved, name: str) -> list[dict[str, Any]]:
    if (rows := saved.rows(name)) is None:
        raise Unreadable(f"Result table {name} is missing or damaged.")
    return rows


def _day(row: dict[str, Any], column: str, table: str) -> date:
    try:
        return date.fromisoformat(str(row.get(column)))
    except ValueError as error:
        message = f'Result table {table}: {column} is "{row.get(column)}", which is no date.'
        raise Unreadable(message) from error
