"""Histories with known parameters, made without the code under test."""

from datetime import date

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from xladdin.calibration.fit import calibrate
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.history.quotes import TradeDates
from xladdin.inputs.history.reader import read_history

START = date(2012, 1, 2)


def reverting(shocks, volatility, reversion):
    """Exact daily steps of an Ornstein-Uhlenbeck process."""
    left = np.exp(-reversion / 365)
    return lfilter([1], [1, -left], volatility * np.sqrt((1 - left**2) / (2 * reversion)) * shocks)


def weekdays(log_prices):
    """From a log price on every calendar day."""
    prices = pd.Series(30 * np.exp(log_prices), pd.date_range(START, periods=len(log_prices)))
    return prices[prices.index.day_of_week < 5]


def spot_prices(volatility=0.9, reversion=60, walk=0.3, seed=0, years=12):
    fast, slow = np.random.default_rng(seed).standard_normal((2, int(365 * years)))
    return weekdays(reverting(fast, volatility, reversion) + np.cumsum(walk / 365**0.5 * slow))


def rows_of(**hubs):
    frame = pd.DataFrame(hubs)
    return [
        ["Date", *hubs],
        *([day.date(), *prices] for day, *prices in frame.itertuples(name=None)),
    ]


def forward_curves(volatility, decay=0.3, hubs=1, hub_correlation=0.9, years=3, seed=0):
    """Weekdays, months, and prices [day, month, hub], with winter at a steep premium.

    `volatility` takes the months ahead and the calendar month.
    """
    days = pd.bdate_range(START, periods=int(261 * years))
    months = pd.date_range(START.replace(day=1), periods=int(12 * years) + 16, freq="MS")
    index = np.arange(len(months))
    by_month = np.linalg.cholesky(np.exp(-decay * abs(index[:, None] - index) / 12))
    by_hub = np.linalg.cholesky(np.where(np.eye(hubs), 1, hub_correlation))
    draws = np.random.default_rng(seed).standard_normal((len(days), len(months), hubs))
    ahead = index - month_number(days)[:, None]
    gaps = np.r_[0, np.diff(days.to_numpy("datetime64[D]")).astype(int)] / 365
    size = volatility(np.maximum(ahead, 1), months.month.to_numpy()) * np.sqrt(gaps)[:, None]
    shape = 0.2 * np.cos(2 * np.pi * index / 12)
    moves = size[..., None] * (by_month @ draws @ by_hub.T)
    return days, months, 30 * np.exp(shape[:, None] + np.cumsum(moves, axis=0))


def month_number(days):
    return ((days.year - START.year) * 12 + days.month - 1).to_numpy()


def by_place(days, prices, places=12, lead=0):
    """[day, place, hub]: M1 to Mn, where a contract leaves `lead` weekdays before its month."""
    front = month_number(days + pd.offsets.BDay(lead)) + 1
    return prices[np.arange(len(days))[:, None], front[:, None] + np.arange(places)]


def history_of(rows, window=None, hubs=()):
    return read_history([Grid(rows, sheet="History")], window or TradeDates(), hubs)


def calibrated(rows):
    return calibrate(history_of(rows))
