"""Leaves out the forward prices that are no quotes, and names what else looks wrong.

Each test looks at a price's own trade date and the dates before it, so a backtest gains no
foresight. A spot price is never left out for its size: a spike is what a storage is for.
"""

import numpy as np
import pandas as pd

from xladdin.inputs.cells.dates import day_name, month_name
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.cells.words import listed
from xladdin.inputs.history.cells import refusal
from xladdin.inputs.history.quotes import NAMED, as_dates
from xladdin.inputs.history.rolls import Rolls
from xladdin.model.case import Caution

_FILLED = 0.05
"""A share of repeats that is no chance. No year of NYMEX settlements since 2007 has 2%."""
_RECENT = 5
_TICK = np.log(1.5)
"""Against the rest of the curve. The most in those settlements is 1.44, on an expiry day."""
_SPIKE = np.log(1.2)
"""Against both neighbouring months."""
_SLIP = np.log(6)
"""Against the days before and after. The sharpest at Henry Hub since 1997 is 4.1 times."""
_BY_CHANCE = 1e-3


def clean_curves(quotes: pd.DataFrame, notes: list[str], hindsight: bool) -> pd.DataFrame:
    """One hub's quotes, each with its delivery month."""
    hub = quotes["hub"].iloc[0]
    placed = quotes["place"] > 0
    quotes = pd.concat([quotes[~placed], _by_month(hub, quotes[placed], notes)])
    quotes = quotes.drop_duplicates(["day", "month"]).reset_index(drop=True)
    curves = quotes.sort_values(["day", "month"])
    if (filled := _filled(curves, hindsight)).any():
        notes.append(
            f"Skipped {filled.sum():,} {hub} prices ({filled.mean():.0%}) that repeat the month "
            "before them: they are filled in, and are not quotes.".replace("  ", " ")
        )
    curves = curves[~filled]
    if len(ticks := curves[_bad_ticks(curves)]):
        cells = zip(
            as_dates(ticks["month"], "M"), ticks["price"], as_dates(ticks["day"]), strict=True
        )
        names = [f"{month_name(m)} at {price:g} on {day_name(day)}" for m, price, day in cells]
        what = f"{len(ticks):,} bad tick{'s' * (len(ticks) > 1)}{f' of {hub}' * bool(hub)}"
        notes.append(Caution(f"Skipped {what}, far from the curve: {listed(names, NAMED)}."))
    return curves.drop(ticks.index).sort_index()


def _by_month(hub: str, placed: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Each place on the curve is given its delivery month."""
    if placed.empty:
        return placed
    curves = placed.pivot(index="day", columns="place", values="price")
    name = f"{hub} M{curves.columns[0]}".strip()
    if 1 not in np.diff(curves.columns):
        notes.append(
            f"Skipped {name}: a contract cannot be followed over a roll without the next. These "
            "are futures, and not spot prices."
        )
        return placed[:0]
    curves = curves.reindex(columns=range(placed["place"].min(), placed["place"].max() + 1))
    repeats = curves == curves.shift(axis=1)
    if repeats.sum(axis=None) > _FILLED * curves.count().sum():
        curves = curves.mask(repeats)
    front, lead = Rolls(curves).front_months()
    if lead is None:
        notes.append(
            f"The curve shows no rolls, so {name} is taken to be next month. If its columns were "
            "adjusted for rolls, give the prices as they were quoted."
        )
    else:
        when = f"{lead} weekday{'s' * (lead > 1)} before the month ends"
        notes.append(f"{name} was found to roll {when if lead else 'with the calendar month'}.")
    fronts = front.astype(int)[np.searchsorted(curves.index, placed["day"])]
    return placed.assign(month=fronts + placed["place"] - 1)


def _filled(curves: pd.DataFrame, hindsight: bool) -> pd.Series:
    """Prices equal to the month before's, if such are common or there are two in a row.

    Months that have always shared a price, as those of one quarter may, are quotes.
    """
    day = curves["day"]
    follows = day == day.shift()
    repeat = follows & (curves["price"] == curves["price"].shift())
    changes = repeat[follows].astype(int).groupby(curves["month"]).diff().abs()
    counts = pd.DataFrame({"cells": follows, "repeats": repeat, "changes": changes})
    so_far = counts.groupby(day).sum().cumsum()
    seen = so_far.reindex(np.full(len(day), day.max()) if hindsight else day).set_axis(day.index)
    in_run = repeat.shift(1, fill_value=False) | repeat.shift(-1, fill_value=False)
    return repeat & (seen["changes"] > 0) & (in_run | (seen["repeats"] > _FILLED * seen["cells"]))


def _bad_ticks(curves: pd.DataFrame) -> pd.Series:
    """A month's jump is its log price less its recent median, both net of the whole curve's moves.

    A tick jumps by `_TICK`, or by `_SPIKE` more than both neighbours. The front two months can be
    squeezed, so they may jump twice as far. A month with no past is set against its neighbours.
    """
    day, month, logs = curves["day"], curves["month"], np.log(curves["price"])
    dates = pd.Series(pd.factorize(day)[0], day.index)
    moves = logs.groupby(month).diff().where(dates.groupby(month).diff() == 1)
    level = moves.groupby(day).median().fillna(0).cumsum()
    net = logs - level.reindex(day).to_numpy()
    recent = pd.concat([net.groupby(month).shift(lag + 1) for lag in range(_RECENT)], axis=1)
    jump = net - recent[recent.count(axis=1) > 2].median(axis=1).reindex(net.index)

    def beyond_both(values: pd.Series) -> pd.Series:
        before, after = (values - values.groupby(day).shift(by) for by in (1, -1))
        return before.abs().clip(upper=after.abs()).where(before * after > 0)

    room = 1 + (day.groupby(day).cumcount() < 2)
    lone = (
        (beyond_both(jump) > _SPIKE * room)
        & (jump.abs() > _SPIKE)
        & (beyond_both(logs) > _SPIKE / 2)
    )
    return (jump.abs() > _TICK * room) | lone | (jump.isna() & (beyond_both(logs) > 2 * _TICK))


def check_spot(grid: Grid, spot: dict[str, pd.Series], notes: list[str]) -> None:
    """Refuses futures that pass for hubs, and names prices whose decimal point may have slipped."""
    if len(spot) > 1 and Rolls(pd.DataFrame(spot).sort_index()).chance() < _BY_CHANCE:
        raise refusal(
            grid,
            f"the prices of {listed(list(spot))} slip by a column each month, so they are futures "
            "and not spot prices. Head them M1, M2 and so on.",
        )
    for hub, prices in spot.items():
        before, after = (np.log(prices).diff(by) for by in (1, -1))
        odd = prices[(before * after > 0) & (np.minimum(before.abs(), after.abs()) > _SLIP)]
        if names := [f"{price:g} on {day_name(day)}" for day, price in odd.items()]:
            what = (
                f"{hub or 'The spot price'} is far from the days around it, and may be a bad tick"
            )
            notes.append(Caution(f"{what}: {listed(names, NAMED)}. It is used as it is."))
