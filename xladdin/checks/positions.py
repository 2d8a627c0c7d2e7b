"""The published schedule and options, read back as daily flows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xladdin.arrays import Bools, Floats, Ints
from xladdin.checks.routes import NetworkPaths
from xladdin.model.case import Case

_CANCELS_IN = ("Move withdrawal", "Cancel cycle")
_CANCELS_OUT = ("Move injection", "Cancel cycle")


@dataclass(frozen=True, eq=False)
class Flows:
    """Rows of level flow over a run of gas days. A row with no route has none."""

    name: NDArray[Any]
    first: Ints
    """An index into the contract's days."""
    days: Ints
    daily: Floats
    """The published volume per day."""
    on_path: Floats
    """[row, path], per day. Negative where the row cancels a flow."""
    cancels: Bools
    sound: Bools
    """False for a row that names no route of the network, or has impossible dates or volume."""
    term: int
    """The number of gas days in the contract."""

    def each_day(self, rows: slice = slice(None)) -> tuple[Ints, Ints]:
        """For every day of each of these rows: the row's place among them, and the gas day."""
        first, days = self.first[rows], self.days[rows]
        row = np.repeat(np.arange(len(days)), days)
        return row, first[row] + np.arange(len(row)) - (np.cumsum(days) - days)[row]

    def over_days(self, figures: Floats) -> Floats:
        """Each row's sum of a figure that has one row per gas day."""
        row, day = self.each_day()
        return np.bincount(row, figures[day], len(self.days)).astype(float)

    def by_day(self, figures: Floats) -> Floats:
        """Each gas day's sum of a figure that has one row per flow."""
        row, day = self.each_day()
        total = np.zeros((self.term, *figures.shape[1:]))
        np.add.at(total, day, figures[row])
        return total


def firm_flows(case: Case, routes: NetworkPaths, schedule: pd.DataFrame) -> Flows:
    moving = schedule[~schedule["action"].isin(("Hold", "Stock"))]
    columns = (moving[name] for name in ("route", "start", "end", "volume"))
    return _flows(case, routes, *columns, cancels=np.zeros(len(moving), dtype=bool))


def option_flows(case: Case, routes: NetworkPaths, options: pd.DataFrame) -> tuple[Flows, Flows]:
    """What exercising each option changes on its in side and on its out side."""

    def side(prefix: str, cancelling: tuple[str, ...]) -> Flows:
        columns = (options[f"{prefix}_{name}"] for name in ("route", "start", "end", "energy"))
        return _flows(case, routes, *columns, cancels=options["type"].isin(cancelling).to_numpy())

    return side("in", _CANCELS_IN), side("out", _CANCELS_OUT)


def _flows(
    case: Case,
    routes: NetworkPaths,
    route: pd.Series,
    start: pd.Series,
    end: pd.Series,
    volume: pd.Series,
    *,
    cancels: Bools,
) -> Flows:
    term, opening = len(case.contract.days), case.contract.days[0].item().toordinal()
    present = route.notna().to_numpy()
    name = np.where(present, route.to_numpy(dtype=object), "")
    energy = volume.to_numpy(dtype=float)
    first, last = np.zeros((2, len(name)), dtype=np.int64)
    first[present] = [day.toordinal() - opening for day in start[present].tolist()]
    last[present] = [day.toordinal() - opening for day in end[present].tolist()]
    usable = present & (first >= 0) & (first <= last) & (last < term) & (energy >= 0)
    first, days = first * usable, (last - first) * usable + 1
    daily = np.where(usable, energy / days, 0.0)
    unit = np.zeros((len(name), len(routes.paths)))
    for each in set(name[usable]):
        rows = usable & (name == each)
        unit[rows] = routes.split(each, first[rows])
    on_path = unit * np.where(cancels, -daily, daily)[:, None]
    sound = unit.any(axis=1) | (~present & ~(np.abs(energy) > 0))
    return Flows(name, first, days, daily, on_path, cancels, sound, term)
