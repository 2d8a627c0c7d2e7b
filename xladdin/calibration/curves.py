"""Forward curves to monthly volatilities, the correlation decay and the hub correlation.

A move is always that of one delivery month, so a roll is never taken for a change of price.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from xladdin.arrays import DAY, MONTH, Dates, Floats
from xladdin.calibration.moves import FEWEST_MOVES, in_deviations, years_between
from xladdin.errors import InputError, Problem

SEASONAL_YEARS = 0.95
"""With less history, a month's season cannot be told from its time to delivery."""
_MOST_APART = 12
"""Months. The decay is fitted to the spreads that a year's storage holds."""
_BLOCKS = 20
"""Stretches of the history, left out in turn for the standard errors."""
_FEWEST_IN_CELL = 5


@dataclass(frozen=True, eq=False)
class CurveFit:
    """Each figure is stacked with its standard error, on the first axis."""

    hubs: tuple[str, ...]
    months: Dates
    volatility: Floats
    """[2, month, hub]: from the history's last day to each month's standard expiry."""
    decay: Floats
    """NaN if no two months were ever quoted together."""
    hub_correlation: Floats
    """[2, hub, hub]."""
    mean_hub_correlation: Floats
    month_correlation: Floats
    """As observed, for months 1, 2, ... apart. It has no errors."""
    seasonal: bool


def contract_moves(forwards: pd.DataFrame) -> pd.DataFrame:
    """Columns hub, month, start, end, size, years, ahead (in months) and deviations."""
    quotes = forwards.astype({"month": "datetime64[s]", "day": "datetime64[s]"})
    quotes["hub"] = pd.Categorical(quotes["hub"], quotes["hub"].unique())
    quotes = quotes.sort_values(["hub", "month", "day"]).rename(columns={"day": "end"})
    before = quotes.groupby(["hub", "month"])[["end", "price"]].shift()
    moves = quotes.assign(start=before["end"], size=np.log(quotes["price"] / before["price"]))
    moves = moves.drop(columns="price").dropna()
    start, end = moves["start"].to_numpy("datetime64[D]"), moves["end"].to_numpy("datetime64[D]")
    middle = (end - (end - start) // 2).astype("datetime64[M]")
    moves["ahead"] = (moves["month"].to_numpy("datetime64[M]") - middle).astype(int)
    moves["years"] = years_between(start, end)
    scaled = (moves["size"] / np.sqrt(moves["years"])).groupby([moves["hub"], moves["ahead"]])
    return moves.assign(deviations=scaled.transform(lambda sizes: in_deviations(sizes.to_numpy())))


def months_to_come(forwards: pd.DataFrame) -> Dates:
    """From the last trade date's month to the last month quoted, or for a year if that is past."""
    now = np.datetime64(forwards["day"].max(), "M")
    last = np.datetime64(forwards["month"].max(), "M")
    return np.arange(now, (last if last > now + MONTH else now + 12 * MONTH) + MONTH)


def fit_curves(moves: pd.DataFrame, months: Dates, today: np.datetime64) -> CurveFit:
    hubs = tuple(moves["hub"].cat.categories)
    _check(moves, hubs)
    days = moves["end"].rank(method="dense").to_numpy(int) - 1
    block = days * _BLOCKS // (days.max() + 1)
    hub, ahead = moves["hub"].cat.codes.to_numpy(), moves["ahead"].to_numpy() - 1
    seasonal = years_between(moves["start"].min(), moves["end"].max()) >= SEASONAL_YEARS
    season = (moves["month"].dt.month.to_numpy() - 1) * seasonal

    sums = np.zeros((3, _BLOCKS, len(hubs), max(ahead.max() + 1, len(months)), 12))
    for total, each in zip(sums, (moves["size"] ** 2, moves["years"], 1.0), strict=True):
        np.add.at(total, (block, hub, ahead, season), each)
    variance = np.array(
        [
            [_variances(*own) for own in part.swapaxes(0, 1)]
            for part in _samples(sums.swapaxes(0, 1))
        ]
    )
    volatility = _to_expiry(variance, months, today, seasonal)

    expected = variance[0, hub, ahead, season] * moves["years"].to_numpy()
    row = moves.groupby(["end", "start"]).ngroup().to_numpy()
    shocks = np.full((row.max() + 1, len(hubs), ahead.max() + 1), np.nan)
    shocks[row, hub, ahead] = moves["size"] / np.sqrt(np.where(expected > 0, expected, np.nan))
    row_block = np.zeros(len(shocks), dtype=int)
    row_block[row] = block
    blocks = [shocks[row_block == each] for each in range(_BLOCKS)]
    lags = range(1, _MOST_APART + 1)
    by_lag = _samples(
        np.array([[_products(b[..., n:], b[..., :-n]) for n in lags] for b in blocks])
    )
    by_hubs = np.array(
        [[[_products(x, y) for x in b.swapaxes(0, 1)] for y in b.swapaxes(0, 1)] for b in blocks]
    )
    between = _correlation(_samples(by_hubs))
    pairs = between[:, *np.triu_indices(len(hubs), 1)]
    return CurveFit(
        hubs=hubs,
        months=months,
        volatility=_with_error(volatility),
        decay=_with_error(np.array([_decay(sample) for sample in by_lag])),
        hub_correlation=_with_error(between),
        mean_hub_correlation=_with_error(pairs.mean(axis=1) if pairs.size else between[:, 0, 0]),
        month_correlation=_correlation(by_lag[0]),
        seasonal=bool(seasonal),
    )


def _check(moves: pd.DataFrame, hubs: tuple[str, ...]) -> None:
    for hub in hubs:
        days = moves.loc[(moves["hub"] == hub) & (moves["size"] != 0), "end"].nunique()
        if days < FEWEST_MOVES:
            message = (
                f"the {f'{hub} curve'.strip()} changes on {days} days, apart from its largest "
                f"moves, and a fit needs {FEWEST_MOVES}. Give a longer history, best over a year."
            )
            raise InputError(Problem("history", message))


def _samples(by_block: Floats) -> Floats:
    """The sum over all blocks, then over all but each one."""
    total = by_block.sum(axis=0, keepdims=True)
    return np.concatenate([total, total - by_block])


def _with_error(samples: Floats) -> Floats:
    """The figure from the whole history, and its jackknife standard error."""
    return np.array([samples[0], np.sqrt(_BLOCKS - 1) * samples[1:].std(axis=0)])


def _variances(squares: Floats, years: Floats, counts: Floats) -> Floats:
    """[months ahead, calendar month]: a year's variance, as a term structure times a season.

    Each is scaled in turn until it explains the sum of its squared moves. Sums of squares are
    divided by sums of time, which is right whether or not prices move over a weekend. A place on
    the curve with too few moves is filled in from its neighbours.
    """
    seen = counts.sum(axis=1) >= min(_FEWEST_IN_CELL, counts.sum(axis=1).max())
    squares, years, season = squares[seen], years[seen], np.ones(12)
    for _ in range(50):
        term = squares.sum(axis=1) / np.maximum(years @ season, 1e-300)
        expected = term @ years
        season = np.divide(squares.sum(axis=0), expected, out=np.ones(12), where=expected > 0)
    return np.outer(np.interp(np.arange(len(seen)), np.flatnonzero(seen), term), season)


def _to_expiry(variance: Floats, months: Dates, today: np.datetime64, seasonal: bool) -> Floats:
    """[sample, month, hub]: the root of the mean variance over the days left to each month."""
    columns = []
    for month in months:
        left = np.arange(today + DAY, month.astype("datetime64[D]")).astype("datetime64[M]")
        ahead = (month - left).astype(int) - 1 if len(left) else [0]
        columns.append(variance[:, :, ahead, month.astype(int) % 12 * seasonal].mean(axis=2))
    return np.sqrt(np.stack(columns, axis=1))


def _products(x: Floats, y: Floats) -> list[float]:
    """The sums of xy, xx and yy where both are known."""
    both = ~np.isnan(x + y)
    x, y = x[both], y[both]
    return [x @ y, x @ x, y @ y]


def _correlation(products: Floats) -> Floats:
    xy, xx, yy = np.moveaxis(products, -1, 0)
    return np.divide(xy, np.sqrt(np.abs(xx * yy)), out=np.full(xy.shape, np.nan), where=xx * yy > 0)


def _decay(by_lag: Floats) -> float:
    """Least squares of exp(-decay x months apart / 12), weighted by the pairs behind each lag."""
    observed = _correlation(by_lag)
    if np.isnan(observed).all():
        return np.nan
    apart = np.arange(1, len(observed) + 1)

    def loss(neighbours: float) -> float:
        return float(np.nansum(by_lag[:, 1] * (observed - neighbours**apart) ** 2))

    best = minimize_scalar(loss, bounds=(0, 1), method="bounded", options={"xatol": 1e-9})
    return float(-12 * np.log(best.x))
