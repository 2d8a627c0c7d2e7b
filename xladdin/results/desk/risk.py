"""Value at risk over one trade day. A gain is the sum of delta x forward x relative move."""

from datetime import date
from typing import Any, cast

import numpy as np
import pandas as pd
from scipy.special import ndtri

from xladdin.arrays import DAY, Floats
from xladdin.engines.prices.drivers import drivers_of
from xladdin.engines.prices.model import matrix_root
from xladdin.errors import InputError, Problem
from xladdin.inputs.history.source import has_history, history_of
from xladdin.model.case import Case
from xladdin.model.market import DAYS_PER_YEAR
from xladdin.model.wording import day_text
from xladdin.progress import Listener
from xladdin.results.months import by_month, hub_months
from xladdin.results.valuation import Valuation

LEVELS = np.array([0.95, 0.99])
MOVES = 500
TRADE_DAYS_PER_YEAR = 252
CONVEXITY = (
    "It uses deltas, and so leaves out the storage's convexity, which errs on the safe side."
)
_KEYS = ["hub", "month"]


def can_measure_risk(case: Case) -> bool:
    market = case.market
    return bool(has_history(case) or market.volatility or market.factors or market.spot)


def value_at_risk(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    held = exposures(result, progress).set_index(_KEYS)
    return risk_table(moves(result.case, held.index), held)


def risk_table(moved: pd.DataFrame, held: pd.DataFrame) -> pd.DataFrame:
    """From `moves`, and `exposures` with a row for each of their columns, in the same order.

    Under a simulated mark, each figure's error comes from the deltas', taken as independent.
    """
    gains = pd.DataFrame(
        {part: moved.to_numpy() @ held[part].to_numpy() for part in ("storage", "trades")},
        moved.index,
    )
    table = _at_risk(gains)
    if held["error"].any():
        bumps = (moved.to_numpy() * held["error"].to_numpy()).T
        shifts = [_at_risk(gains.assign(storage=gains["storage"] + bump)) - table for bump in bumps]
        for name in ("storage", "net", "expected_shortfall"):
            table[f"{name}_error"] = np.linalg.norm([shift[name] for shift in shifts], axis=0)
    return table


def risk_note(result: Valuation) -> str:
    """Where the moves come from, and what the figure leaves out."""
    source = "the price model, as there is no History"
    if has_history(result.case):
        days = moves(result.case, exposures(result, None).set_index(_KEYS).index).index
        source = f"{len(days)} moves of the History, {day_text(days[0])} to {day_text(days[-1])}"
    return f"Value at risk comes from {source}. {CONVEXITY}"


def exposures(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """Columns hub, month, storage, trades and error: delta x forward, and the storage's error."""
    position = result.table("position", progress).set_index(_KEYS)
    names = {"storage_delta": "storage", "trade_delta": "trades", "storage_delta_error": "error"}
    deltas = position.reindex(columns=list(names), fill_value=0.0).rename(columns=names)
    return deltas.mul(position["forward"], axis=0).reset_index()


def _at_risk(gains: pd.DataFrame) -> pd.DataFrame:
    """Past gains give percentiles of the loss. The price model's give a normal law's:

    value at risk = z x deviation, and expected shortfall = density(z) / (1 - level) x deviation.
    """
    losses = 0.0 - gains.assign(net=gains["storage"] + gains["trades"])
    if isinstance(gains.index, pd.DatetimeIndex):
        table, net = losses.quantile(LEVELS), losses["net"]
        shortfall = np.array([net[net >= loss].mean() for loss in table["net"]])
    else:
        z, deviation = ndtri(LEVELS), np.sqrt((losses**2).sum())
        table = pd.DataFrame(np.outer(z, deviation), LEVELS, losses.columns)
        shortfall = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) / (1 - LEVELS) * deviation["net"]
    return table.assign(expected_shortfall=shortfall).rename_axis("level").reset_index()


def moves(case: Case, months: pd.Index) -> pd.DataFrame:
    """Relative changes, with a column for each of these (hub, month).

    From a History, a row is a trade date. From the price model, it is an independent standard
    normal shock, named after the hub and month that it moves most.
    """
    if not can_measure_risk(case):
        message = (
            "it needs past prices or a price model. Set the term History, or add a volatility or "
            "factors table."
        )
        raise InputError(Problem("value at risk", message))
    return _past_moves(case, months) if has_history(case) else _model_moves(case, months)


def _past_moves(case: Case, months: pd.Index) -> pd.DataFrame:
    today, hubs = cast(date, case.market.valuation_date.item()), case.market.hubs
    quotes = history_of(case).between(last=today).for_hubs(hubs).forwards
    prices = {
        hub: quotes[quotes["hub"] == hub].pivot(index="day", columns="month", values="price")
        for hub in hubs
    }
    days = sorted(set.intersection(*(set(table.index) for table in prices.values())))
    changes = {hub: (p := table.loc[days]) / p.shift() - 1 for hub, table in prices.items()}
    usable = np.all([table.notna().any(axis=1) for table in changes.values()], axis=0)
    if not len(rows := np.flatnonzero(usable)[-MOVES:]):
        message = (
            f"value at risk needs a monthly contract's price on two trade dates up to "
            f"{day_text(today)}, for {' and '.join(hubs)}. Add forward prices, or leave History "
            "blank to use the price model."
        )
        raise InputError(Problem("history", message))
    dates = pd.DatetimeIndex([days[row] for row in rows])
    columns = []
    for hub, month in months:
        change = changes[hub].iloc[rows]
        stand_in = _numbers(dates) + _numbers([month]) - _numbers([today])
        distance = np.abs(_numbers(change.columns) - stand_in[:, None])
        nearest = np.where(change.notna(), distance, np.inf).argmin(axis=1)
        columns.append(change.to_numpy()[np.arange(len(rows)), nearest])
    return pd.DataFrame(np.column_stack(columns), dates, months)


def _model_moves(case: Case, months: pd.Index) -> pd.DataFrame:
    """The root of the months' covariance, at today's volatilities."""
    market, days = case.market, case.contract.days
    drivers, years = drivers_of(market, days), (days - market.valuation_date) / DAY / DAYS_PER_YEAR
    loadings = drivers.weight * np.exp(-years[:, None, None] * drivers.mean_reversion)
    loadings *= (market.forwards - market.price_floor)[..., None] * drivers.volatility[:1].sum(0)
    monthly = np.column_stack([by_month(case, driver) for driver in np.moveaxis(loadings, -1, 0)])
    level = by_month(case, market.forwards)[:, None]
    monthly = np.divide(monthly, level, out=np.zeros(monthly.shape), where=level != 0)
    # A month beyond the storage's moves as the nearest of its own.
    own = list(hub_months(case).itertuples(index=False, name=None))
    first, last = own[0][1], own[-1][1]
    chosen = monthly[[own.index((hub, min(max(month, first), last))) for hub, month in months]]
    root = matrix_root(chosen @ drivers.correlation @ chosen.T / TRADE_DAYS_PER_YEAR)
    return pd.DataFrame(root.T, months, months)


def _numbers(months: Any) -> Floats:
    """Months counted from 1970."""
    return pd.DatetimeIndex(months).to_numpy("datetime64[M]").astype(float)
