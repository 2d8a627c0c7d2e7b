"""A backtest's tables and charts."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xladdin.model.case import Case
from xladdin.model.wording import volume_text
from xladdin.progress import Listener
from xladdin.results.plot import NAVY, ORANGE, TEAL, Line, Plot, hub_colour
from xladdin.results.spec import TableSpec
from xladdin.results.units import measured
from xladdin.results.valuation import Valuation
from xladdin.studies.backtest.blotter import Deal, StrategyRun
from xladdin.studies.backtest.running import Backtest, backtest_of

_NOT_LOCKED = (
    "Intrinsic earns more or less than its forecast, as some flows are not level over a whole month"
    " that still trades. What the hedges leave over is dealt at the spot price."
)


class ShareEarned(NamedTuple):
    """Of the forecast time value, over all the years."""

    share: float
    error: float
    """Its standard error, which is NaN with one year."""
    years: int


def by_year(backtest: Backtest) -> pd.DataFrame:
    capacity = backtest.case.contract.capacity
    columns = ["year", "strategy", "forecast", "earned", "unhedged", "hedge_cost", "turnover"]
    rows = [
        (
            *(year, run.strategy, run.forecast, run.earned, run.unhedged, run.hedge_cost),
            sum(abs(deal.volume) for deal in run.deals) / capacity,
        )
        for year, run in _runs(backtest)
    ]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[2:], float))


def summary(backtest: Backtest) -> pd.DataFrame:
    rows = [
        {
            "strategy": strategy,
            "years": len(runs),
            "forecast": runs["forecast"].mean(),
            "earned": runs["earned"].mean(),
            "error": _without_rounding(runs["earned"], runs["forecast"]).sem(),
            "share_earned": share.share if (share := _share(runs)) else np.nan,
            "worst": runs["gain"].min(),
        }
        for strategy, runs in _over_intrinsic(by_year(backtest)).groupby("strategy", sort=False)
    ]
    return pd.DataFrame(rows)


def share_earned(backtest: Backtest) -> ShareEarned | None:
    """The Dynamic strategy's. None if it was not run, or was forecast no time value."""
    runs = _over_intrinsic(by_year(backtest))
    return _share(runs[runs["strategy"] == "Dynamic"])


def days(backtest: Backtest) -> pd.DataFrame:
    """With pipelines, a hub's flow does not tell its routes, so their costs are given too."""
    table = pd.concat([_days(backtest, *each) for each in _runs(backtest)], ignore_index=True)
    piped = not all(edge.implied for edge in backtest.case.network)
    return table.drop(columns=["profit", *([] if piped else ["route_costs"])])


def trades(backtest: Backtest) -> pd.DataFrame:
    rows = [
        (year, run.strategy, date.fromisoformat(deal.date), *deal[1:])
        for year, run in _runs(backtest)
        for deal in run.deals
    ]
    return pd.DataFrame(rows, columns=["year", "strategy", *Deal._fields])


def latest_year(backtest: Backtest) -> pd.DataFrame:
    """The Dynamic strategy's, or else the last that was run."""
    *_, last = sorted(_runs(backtest), key=lambda each: each[1].strategy == "Dynamic")
    return _days(backtest, *last).drop(columns="route_costs")


def notes(backtest: Backtest) -> pd.DataFrame:
    rows: list[tuple[int | None, str]] = [(y.year, n) for y in backtest.years for n in y.notes]
    if error := max(run.forecast_error for _, run in _runs(backtest)):
        largest = volume_text(float(f"{error:.2g}"), backtest.case.units.currency)
        rows.append((None, f"Dynamic forecasts have standard errors of at most {largest}."))
    locked = by_year(backtest).query("strategy == 'Intrinsic'")
    if _without_rounding(locked["earned"], locked["forecast"]).any():
        rows.append((None, _NOT_LOCKED))
    rows += [(None, note) for note in backtest.notes]
    return pd.DataFrame(rows, columns=["year", "note"], dtype=object)


def _runs(backtest: Backtest) -> Iterator[tuple[int, StrategyRun]]:
    return ((year.year, run) for year in backtest.years for run in year.runs)


def _over_intrinsic(runs: pd.DataFrame) -> pd.DataFrame:
    """With `time_value` and `gain`: forecast and earned, less the year's intrinsic value."""
    locked = runs[runs["strategy"] == "Intrinsic"].set_index("year")["forecast"]
    intrinsic = runs["year"].map(locked)
    time_value, gain = (_without_rounding(runs[name], intrinsic) for name in ("forecast", "earned"))
    return runs.assign(time_value=time_value, gain=gain)


def _without_rounding(one: pd.Series, other: pd.Series) -> pd.Series:
    return (one - other).mask((one - other).abs() < 1e-7 * other.abs(), 0.0)


def _share(runs: pd.DataFrame) -> ShareEarned | None:
    """mean(gain) / mean(time value), with its standard error by the delta method."""
    gain, time_value = runs["gain"], runs["time_value"]
    if not time_value.mean() > 0:
        return None
    share = gain.mean() / time_value.mean()
    error = (gain - share * time_value).sem() / time_value.mean()
    return ShareEarned(float(share), float(error), int(gain.count()))


def _days(backtest: Backtest, year: int, run: StrategyRun) -> pd.DataFrame:
    hubs = backtest.case.market.hubs
    return pd.DataFrame(
        {
            "year": year,
            "strategy": run.strategy,
            "date": [date.fromisoformat(day) for day in run.days for _ in hubs],
            "hub": hubs * len(run.days),
            "spot": np.ravel(run.spot),
            "flow": np.ravel(run.flow),
            "inventory": np.repeat(run.inventory, len(hubs)),
            "route_costs": np.ravel(run.route_costs),
            "profit": np.repeat(run.profit, len(hubs)),
        }
    )


def _forecast_charts(runs: pd.DataFrame) -> list[Plot]:
    runs = _over_intrinsic(runs).dropna(subset="time_value").query("strategy != 'Intrinsic'")
    return [
        Plot(
            "column",
            f"{strategy}: forecast against earned, both less intrinsic",
            rows["year"].astype(str).tolist(),
            [
                Line("Forecast", rows["time_value"].tolist(), ORANGE),
                Line("Earned", rows["gain"].tolist(), NAVY),
            ],
            measure="money",
        )
        for strategy, rows in runs.groupby("strategy")
    ]


def _year_charts(run: pd.DataFrame) -> list[Plot]:
    daily, (year, strategy) = run.drop_duplicates("date"), run.iloc[0][["year", "strategy"]]
    dates = daily["date"].tolist()
    spot = [
        Line(str(hub), rows["spot"].tolist(), hub_colour(number))
        for number, (hub, rows) in enumerate(run.groupby("hub", sort=False))
    ]
    stock = [Line("Inventory", daily["inventory"].tolist(), TEAL)]
    profit = [Line("Profit", daily["profit"].tolist(), NAVY)]
    return [
        Plot("line", f"Spot prices, {year}", dates, spot, len(spot) > 1, measure="price"),
        Plot("line", f"{strategy}: inventory", dates, stock, False, 0.0, "energy"),
        Plot("line", f"{strategy}: running profit", dates, profit, False, measure="money"),
    ]


def _companions(case: Case) -> tuple[str, ...]:
    """The ladder's rung needs the case's own dynamic value, if it can have one."""
    from xladdin.engines.dynamic.size import MOST_HUBS

    market, shown = case.market, ("backtest_summary", "backtest_year", "backtest_notes")
    modelled = market.volatility or market.factors or (market.spot and len(market.hubs) == 1)
    simulated = len(market.hubs) <= MOST_HUBS and (market.forwards > market.price_floor).all()
    return (*shown, "dynamic") if modelled and simulated else shown


TABLES_OF_A_RUN: dict[str, Callable[[Backtest], pd.DataFrame]] = {}
"""For the command, which has a backtest in hand and no valuation."""
BACKTEST_TABLES: dict[str, TableSpec] = {}


def _declare(name: str, make: Callable[[Backtest], pd.DataFrame], about: str, **rest: Any) -> None:
    def build(result: Valuation, progress: Listener | None) -> pd.DataFrame:
        return make(backtest_of(result.case, progress))

    sheet = name.replace("_", " ").capitalize()
    TABLES_OF_A_RUN[name] = make
    BACKTEST_TABLES[name] = TableSpec(
        sheet, "What to bid", about, build, costly=True, reads_a_file=True, **rest
    )


_declare(
    "backtest",
    by_year,
    "What each strategy was forecast to earn in each past year, and what it earned.",
    measures=measured(money="forecast earned unhedged hedge_cost"),
    charts=_forecast_charts,
    brings=_companions,
)
_declare(
    "backtest_summary",
    summary,
    "Means over the years. The share is of the forecast over intrinsic. Worst is less intrinsic.",
    measures=measured(money="forecast earned error worst"),
    readers=("Trader", "Risk"),
)
_declare(
    "backtest_year",
    latest_year,
    "The latest year. Profit is the cash so far, plus the value of the storage and its hedges.",
    measures=measured(money="profit", energy="inventory", flow="flow", price="spot"),
    charts=_year_charts,
)
_declare(
    "backtest_notes",
    notes,
    "What could not be run, and what was made of the history.",
    readers=("Trader", "Risk"),
)
_declare(
    "backtest_days",
    days,
    "Every day of every run. Flow is bought (+) or sold (-), before fuel.",
    measures=measured(money="route_costs", energy="inventory", flow="flow", price="spot"),
)
_declare(
    "backtest_trades",
    trades,
    "Every hedge: a whole month's volume, bought (+) or sold (-), and its mid price.",
    measures=measured(energy="volume", price="price"),
)
