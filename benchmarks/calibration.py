"""What fitted terms forecast, and how the fit grows with the history."""

import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from time import process_time
from typing import Any

import numpy as np
import pandas as pd

from tests.support.needs import PEERS, case_tables, peer_file
from workbooks.source.history import MadeUpMarket
from xladdin.calibration.fit import calibrate
from xladdin.calibration.price_model import fitted_market
from xladdin.engines.dynamic.engine import estimate_dynamic
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.history.quotes import TradeDates
from xladdin.inputs.history.reader import History, history_grids, read_history
from xladdin.inputs.reader import build_case
from xladdin.model.case import Case
from xladdin.model.market import Market, SpotFactor
from xladdin.results.engines import Engines

STORAGES = ("seasonal", "fast")
PATHS = 200
TODAY = date(2027, 3, 26)


def measure(repeats: int) -> Iterator[tuple[str, str]]:
    """`repeats` is the number of made-up histories behind each range."""
    yield from _against_the_truth(repeats)
    if PEERS.is_dir():
        yield from _spot_alone()
    yield _ten_times_the_size()


def _against_the_truth(repeats: int) -> Iterator[tuple[str, str]]:
    market = MadeUpMarket()
    tables = {"volatility": market.volatility_table("2027-04", "2028-03")}
    cases = [_case(name, tables, market.terms() | {"Valuation date": TODAY}) for name in STORAGES]
    true = [_time_value(case, case.market) for case in cases]
    histories = [_read(market.history("2022-03-26", TODAY, seed=seed)) for seed in range(repeats)]
    plantings: dict[str, Callable[[History], History]] = {
        "as they are": lambda history: history,
        "with noise of 2% on spot and 0.3% on forwards": with_noise,
        "with the spot price trebled for a day, twice a year": with_spikes,
    }
    for name, plant in plantings.items():
        fitted = [fitted_market(cases[0], plant(history)) for history in histories]
        shares = [
            _time_value(case, each) / value
            for case, value in zip(cases, true, strict=True)
            for each in fitted
        ]
        yield (
            f"Time value on terms fitted to five made-up years, {name}",
            f"{min(shares):.0%} to {max(shares):.0%} of the true one",
        )


def with_noise(history: History) -> History:
    draw = np.random.default_rng(1).standard_normal
    spot = {hub: each * np.exp(0.02 * draw(len(each))) for hub, each in history.spot.items()}
    prices = history.forwards["price"] * np.exp(0.003 * draw(len(history.forwards)))
    return replace(history, spot=spot, forwards=history.forwards.assign(price=prices))


def with_spikes(history: History) -> History:
    def spiked(prices: pd.Series) -> pd.Series:
        return prices * np.where(np.arange(len(prices)) % 130 == 60, 3, 1)

    return replace(history, spot={hub: spiked(each) for hub, each in history.spot.items()})


def _spot_alone() -> Iterator[tuple[str, str]]:
    """Each April, on that day's curve and the quotes fitted to the five years before."""
    whole = read_history(history_grids(peer_file("henry_hub_history.csv")), TradeDates())
    forwards, sums = whole.forwards, np.zeros((len(STORAGES), 3))
    for year in range(2010, 2025):
        start = date(year, 4, 1)
        today = forwards.loc[forwards["month"] == start, "day"].max()
        history = whole.between(today.replace(year=year - 5), today)
        alone = calibrate(replace(history, forwards=forwards[:0]))
        fits = [fit.spot_terms for fit in (alone.offered, alone.plain)]
        spots = [
            SpotFactor(f.process.volatility, f.process.reversion) for f in fits if f and f.reverts
        ]
        if len(spots) < 2:
            continue
        curve = forwards.loc[forwards["day"] == today, ["month", "price"]].to_numpy().tolist()
        terms = {"Valuation date": today, "Start date": start, "End date": date(year + 1, 3, 31)}
        for name, own in zip(STORAGES, sums, strict=True):
            case = _case(name, {"curves": [["Delivery", "Henry Hub"], *curve]}, terms)
            market = fitted_market(case, history)
            own += [_time_value(case, replace(market, spot=spot)) for spot in (market.spot, *spots)]
    for name, (beside, offered, plain) in zip(STORAGES, sums, strict=True):
        yield (
            f"Time value of a {name} storage on Henry Hub, with spot terms from spot prices alone",
            f"{offered / beside:.2f}x that with curves; {plain / beside:.2f}x on every move",
        )


def _ten_times_the_size() -> tuple[str, str]:
    whole = _read(MadeUpMarket().history("2007-03-26", TODAY, months=36))
    costs = []
    for history in (whole.between(date(2025, 3, 26)), whole):
        start = process_time()
        calibrate(history)
        seconds = process_time() - start
        tracemalloc.start()
        calibrate(history)
        costs.append((seconds, tracemalloc.get_traced_memory()[1] / 1e6))
        tracemalloc.stop()
    (seconds, megabytes), (time, memory) = costs[1], np.divide(costs[1], costs[0])
    return (
        "Fitting twenty years of 36 months and spot, against two years",
        f"{time:.1f}x the time ({seconds:.1f} s), {memory:.1f}x the memory ({megabytes:.0f} MB)",
    )


def _read(rows: list[list[Any]]) -> History:
    return read_history([Grid(rows, sheet="Past prices")], TradeDates())


def _case(name: str, tables: dict[str, Any], terms: dict[str, Any]) -> Case:
    return build_case(case_tables(f"backtest/{name}") | tables, terms | {"Paths": PATHS})


def _time_value(case: Case, market: Market) -> float:
    engines = Engines(replace(case, market=market))
    return (
        estimate_dynamic(engines.case, engines.prices(), None, PATHS).value - engines.daily().value
    )
