"""A short storage, made-up histories for it, and its earnings rebuilt from the published tables."""

from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from workbooks.source.history import MadeUpMarket
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.history.quotes import TradeDates
from xladdin.inputs.history.reader import read_history
from xladdin.inputs.reader import build_case
from xladdin.studies.backtest.running import run_backtest
from xladdin.studies.backtest.tables import TABLES_OF_A_RUN

MARKET = MadeUpMarket(correlation_decay=0.6)
TERMS = {
    "Valuation date": "2027-09-19",
    "Start date": "2027-10-01",
    "End date": "2027-12-31",
    "Capacity": 1000,
    "Injection rate": 25,
    "Withdrawal rate": 40,
    "Max final inventory": 0,
    "Calibration years": 0,
    "Paths": 100,
    **MARKET.terms(),
}


def tables(**more):
    return {
        "terms": [[*row] for row in TERMS.items()],
        "curves": [["Delivery", "Henry Hub"], ["Cal-27", 3], ["Cal-28", 3]],
        "volatility": MARKET.volatility_table("2027-01", "2028-12"),
        **more,
    }


def storage(terms=None, **more):
    return build_case(tables(**more), terms)


@cache
def rows(first="2019-09-01", last="2020-01-05", seed=0, market=MARKET, months=5):
    return market.history(first, last, months, seed)


def history(table=None):
    return read_history([Grid(table or rows())], TradeDates(), hindsight=False)


def changed_after(table, day, spot_too=date.max):
    """With other curves from `day` on, and other spot prices after it or from `spot_too` on."""
    draws = np.random.default_rng(5).uniform(0.9, 1.1, len(table))
    return table[:1] + [
        [*row[:-1], row[-1] * draw]
        if row[0] > day or row[0] >= (spot_too if row[-2] == "Spot" else day)
        else row
        for row, draw in zip(table[1:], draws, strict=False)
    ]


def run(case, table=None, **how):
    backtest = run_backtest(case, history(table), **how)
    assert not backtest.failed, [year.notes for year in backtest.years]
    return {
        name.removeprefix("backtest_"): make(backtest) for name, make in TABLES_OF_A_RUN.items()
    }


def of(table, strategy):
    return table[table["strategy"] == strategy].reset_index(drop=True)


def hedge_gains(days, trades, discount, width):
    """Each hedge is delivered flat over its calendar month, against each day's spot."""
    total, month = 0.0, pd.to_datetime(days["date"]).dt.strftime("%Y-%m")
    for trade in trades.itertuples():
        delivery = days[(month == trade.month) & (days["hub"] == trade.hub)]
        assert len(delivery) == pd.Period(trade.month).days_in_month
        gain = trade.volume * (delivery["spot"] - trade.price) - abs(trade.volume) * width / 2
        total += (gain * discount(delivery["date"])).mean()
    return total
