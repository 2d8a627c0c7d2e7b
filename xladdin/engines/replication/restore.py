"""A portfolio read back from its published tables, so that it can be priced and hedged again."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from xladdin.arrays import Floats, Ints
from xladdin.engines.replication.engine import replicate
from xladdin.engines.replication.legs import given_stock_value
from xladdin.engines.replication.options import NO_LEG, Options, payoffs
from xladdin.engines.replication.result import Portfolio, Replication
from xladdin.errors import InfeasibleError
from xladdin.model.periods import periods_from, split_term
from xladdin.model.wording import day_text
from xladdin.progress import Listener


class NotInModel(ValueError):
    """A row holds a position that the case does not offer."""


def on_periods(
    found: Replication, starts: Sequence[date], progress: Listener | None = None
) -> Replication:
    """Solved again on periods with these first days, if the engine might have chosen them."""
    case = found.case
    first = np.flatnonzero(np.isin(case.contract.days, np.array(starts, dtype="datetime64[D]")))
    chosen = found.granularity != case.settings.granularity
    possible = chosen and np.isin(split_term(case).first, first).all()
    if possible and not np.array_equal(first, found.periods.first):
        with suppress(InfeasibleError):
            return replicate(case, progress, periods=periods_from(case, first))
    return found


def read_portfolio(
    found: Replication, schedule: pd.DataFrame, options: pd.DataFrame, lower: Floats, upper: Floats
) -> Portfolio:
    """Only routes, first days and volumes are read. `lower` and `upper` are each day's stock."""
    periods, legs = found.periods, found.legs
    size = np.where(legs.energy == 0, 1, np.abs(legs.energy))
    moving = schedule[schedule["route"].notna()]
    leg = _legs(found, moving["route"], moving["start"])
    firm = np.bincount(leg, moving["volume"].to_numpy(float), len(legs)) / size

    chosen, held = Options.none(), np.zeros(0)
    if len(options):
        in_leg = _legs(found, options["in_route"], options["in_start"])
        out_leg = _legs(found, options["out_route"], options["out_start"])
        if found.surface is None or (in_leg == NO_LEG).any():
            raise NotInModel("it holds an option that these inputs do not offer")
        prices = payoffs(periods, legs, found.surface, in_leg, out_leg).prices()
        chosen = Options(in_leg, out_leg, prices)
        held = options["in_energy"].to_numpy(float) / size[in_leg]
    value = float(firm @ legs.value + held @ chosen.price) + given_stock_value(found.case)
    last = periods.first + periods.days - 1
    return Portfolio(firm, chosen, held, lower[last], upper[last], value)


def holding(
    found: Replication, schedule: Portfolio, portfolio: Portfolio, bound: float, status: str
) -> Replication:
    """The same model and shadow prices, with other positions and what was proven of them."""
    return replace(
        found,
        schedule=schedule,
        portfolio=portfolio,
        intrinsic_bound=schedule.value if status == "optimal" else found.intrinsic_bound,
        bound=bound,
        status=status,  # type: ignore[arg-type]
    )


def _legs(found: Replication, routes: pd.Series, starts: pd.Series) -> Ints:
    offered = zip(found.legs.name, found.periods.start[found.legs.period].tolist(), strict=True)
    numbers = {key: number for number, key in enumerate(offered)}
    legs = []
    for route, start in zip(routes, starts, strict=True):
        if pd.notna(route) and (route, start) not in numbers:
            raise NotInModel(f'no period has "{route}" from {day_text(start)}')
        legs.append(numbers.get((route, start), NO_LEG))
    return np.array(legs, dtype=np.int64)
