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
    """Every figure is made from sums, so a stretch of the history is left out by subtraction."""
    hubs = tuple(moves["hub"].cat.categories)
    _check(moves, hubs)
    seasonal = bool(years_between(moves["start"].min(), moves["end"].max()) >= SEASONAL_YEARS)
    day = moves["end"].rank(method="dense").to_numpy(int) - 1
    block = day * _BLOCKS // (day.max() + 1)
    hub, place = moves["hub"].cat.codes.to_numpy(), moves["ahead"].to_numpy() - 1
    season = (moves["month"].dt.month.to_numpy() - 1) * seasonal
    size, years = moves["size"].to_numpy(), moves["years"].to_numpy()

    sums = np.zeros((_BLOCKS, len(hubs), max(place.max() + 1, len(months)), 12, 3))
    np.add.at(sums, (block, hub, place, season), np.c_[size**2, years, np.ones(len(size))])
    variance = np.array([[_variances(own) for own in sample] for sample in _samples(sums)])

    expected = variance[0, hub, place, season] * years
    row = moves.groupby(["end", "start"]).ngroup().to_numpy()
    shocks = np.full((len(hubs), place.max() + 1, row.max() + 1), np.nan)
    shocks[hub, place, row] = size / np.sqrt(np.where(expected > 0, expected, np.nan))
    by_lag, by_hubs = _pair_sums([shocks[..., np.unique(row[block == b])] for b in range(_BLOCKS)])
    return CurveFit(
        hubs=hubs,
        months=months,
        volatility=_with_error(_to_expiry(variance, months, today, seasonal)),
        decay=_with_error(np.array([_decay(sample) for sample in by_lag])),
        hub_correlation=_with_error(_correlation(by_hubs)),
        month_correlation=_correlation(by_lag[0]),
        seasonal=seasonal,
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


def _variances(sums: Floats) -> Floats:
    """[months ahead, calendar month]: a year's variance, as a term structure times a season.

    Each is scaled in turn until it explains the sum of its squared moves. Sums of squares are
    divided by sums of time, which is right whether or not prices move over a weekend. A place on
    the curve with too few moves is filled in from its neighbours.
    """
    squares, years, counts = np.moveaxis(sums, -1, 0)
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


def _pair_sums(blocks: list[Floats]) -> tuple[Floats, Floats]:
    """Samples of `_products` by months apart, and by pair of hubs. A block is [hub, place, day]."""
    lags = range(1, _MOST_APART + 1)
    by_lag = [[_products(block[:, lag:], block[:, :-lag]) for lag in lags] for block in blocks]
    by_hubs = [[[_products(x, y) for x in block] for y in block] for block in blocks]
    return _samples(np.array(by_lag)), _samples(np.array(by_hubs))


def _products(x: Floats, y: Floats) -> Floats:
    """The sums of xy, xx and yy where both are known."""
    both = ~np.isnan(x + y)
    x, y = x[both], y[both]
    return np.array([x @ y, x @ x, y @ y])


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
