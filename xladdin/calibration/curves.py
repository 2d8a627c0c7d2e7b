"""Curves, and spot prices beside them, to the price model: what a storage is paid for."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from xladdin.arrays import MONTH, Dates, Floats
from xladdin.calibration.cash_spread import CashSpread
from xladdin.calibration.geometry import nearest_vectors
from xladdin.calibration.jackknife import with_error
from xladdin.calibration.moves import FEWEST_MOVES
from xladdin.calibration.panel import Panel
from xladdin.calibration.variances import Variances
from xladdin.correlation import decay_matrix, negative_eigenvalue
from xladdin.errors import InputError, Problem
from xladdin.inputs.history.reader import History
from xladdin.model.market import SpotFactor

NO_DAYS: Dates = np.array([], "datetime64[D]")
_MOST_APART = 12
"""Months. The spreads that a year's storage holds are measured, and the decay gives the rest."""


@dataclass(frozen=True, eq=False)
class CashFit:
    """The spot against the curve. Each term is stacked with its standard error."""

    volatility: Floats
    reversion: Floats
    sizes: pd.DataFrame
    """As `CashSpread.sizes`."""

    @property
    def factor(self) -> SpotFactor:
        return SpotFactor(float(self.volatility[0]), float(self.reversion[0]))


@dataclass(frozen=True, eq=False)
class CurveFit:
    """A first axis of 2 holds a figure and its standard error."""

    hubs: tuple[str, ...]
    months: Dates
    volatility: Floats
    """[2, month, hub]: from the history's last day to each month's standard expiry."""
    correlation: Floats | None
    """[month, month]. None, as the decay is NaN, if no two months were ever quoted together."""
    decay: Floats
    """[2]: one figure for all seasons, from the ordinary correlations, of squared moves."""
    hub_correlation: Floats
    """[2, hub, hub]. NaN for two hubs that were never quoted together."""
    cash: CashFit | None
    neighbours: Floats
    """[month]: the measured volatility of its spread against the next, at the first hub, less
    the spot factor's share."""
    seasonal: bool
    daily: bool
    """Whether daily moves could be taken as they are."""


def fit_curves(
    history: History,
    panel: Panel,
    left_out: Dates = NO_DAYS,
    spot_left_out: Dates = NO_DAYS,
    until: np.datetime64 | None = None,
    errors: bool = True,
) -> CurveFit:
    """The months run to `until` at least. Without `errors` the spot terms get none, to be quick."""
    variances = Variances(panel, left_out)
    _check(panel, variances)
    today, months, hubs = panel.days[-1], _months_to_come(panel, until), range(len(panel.hubs))

    spread = CashSpread(panel, spot_beside_curves(history), spot_left_out)
    cash = None
    if spread.can_be_fitted:
        walks = np.sqrt([variances.to_expiry(hub, 1, months[:12], today, None)[0] for hub in hubs])
        walk = float(np.nan_to_num(walks).mean())
        terms = spread.fit(walk, errors)
        stacked = with_error(terms) if errors else np.array([terms[0], np.full(3, np.nan)])
        cash = CashFit(stacked[:, 0].round(6), stacked[:, 1], spread.sizes(terms[0], walk))

    lags = range(1, min(_MOST_APART, len(months) - 1) + 1)
    factor = cash.factor if cash else None
    measured = np.sqrt(
        [[variances.to_expiry(h, lag, months, today, factor) for lag in (0, *lags)] for h in hubs]
    )
    by_lag, counts = variances.correlations([[(h, h, lag) for h in hubs] for lag in lags], 2)
    decay = with_error(np.array([_decay(sample, counts) for sample in by_lag]))
    by_hubs, _ = variances.correlations([[(hub, other, 0)] for hub in hubs for other in hubs], 1)

    volatility, correlation = with_error(measured[:, 0].transpose(1, 2, 0)), None
    if not np.isnan(decay[0]):
        guess = decay_matrix(len(months), decay[0])
        fits = [nearest_vectors(own[0], _spreads(own[1:]), guess) for own in measured[:, :, 0]]
        volatility[0] = np.transpose([lengths for lengths, _ in fits])
        correlation = np.mean([matrix for _, matrix in fits], axis=0)
    return CurveFit(
        hubs=panel.hubs,
        months=months,
        volatility=volatility,
        correlation=correlation,
        decay=decay,
        hub_correlation=_valid(with_error(by_hubs.reshape(-1, len(hubs), len(hubs)))),
        cash=cash,
        neighbours=measured[0, 1, 0],
        seasonal=variances.seasonal,
        daily=len(variances.horizons) == 1,
    )


def _months_to_come(panel: Panel, until: np.datetime64 | None) -> Dates:
    """From the last trade date's month to the last month quoted, or for a year if that is past."""
    _, day, place = np.nonzero(~np.isnan(panel.logs))
    now = panel.days[-1].astype("datetime64[M]")
    last = (panel.days.astype("datetime64[M]")[day] + place + 1).max()
    last = last if last > now + MONTH else now + 12 * MONTH
    return np.arange(now, (last if until is None else max(last, until)) + MONTH)


def spot_beside_curves(history: History) -> dict[str, pd.Series]:
    """By the hub of its curve. A lone spot price goes with a lone curve, whatever their names."""
    hubs = list(history.forwards["hub"].unique())
    if len(hubs) == len(history.spot) == 1:
        return dict(zip(hubs, history.spot.values(), strict=True))
    return {hub: prices for hub, prices in history.spot.items() if hub in hubs}


def _check(panel: Panel, variances: Variances) -> None:
    for hub, sizes in zip(panel.hubs, variances.horizons[0].size, strict=True):
        days = np.count_nonzero(np.nan_to_num(sizes).any(axis=1))
        if days < FEWEST_MOVES:
            message = (
                f"the {f'{hub} curve'.strip()} changes on {days} days, apart from its largest "
                f"moves, and a fit needs {FEWEST_MOVES}. Give a longer history, best over a year."
            )
            raise InputError(Problem("history", message))


def _spreads(by_lag: Floats) -> Floats:
    """[month, month], from [months apart - 1, the earlier month]. NaN where there is none."""
    count = by_lag.shape[1]
    matrix = np.full((count, count), np.nan)
    for lag, volatility in enumerate(by_lag, 1):
        early = np.arange(count - lag)
        matrix[early, early + lag] = matrix[early + lag, early] = volatility[early]
    return matrix


def _decay(by_lag: Floats, counts: Floats) -> float:
    """Least squares of exp(-decay x months apart / 12), weighted by the pairs behind each lag."""
    if np.isnan(by_lag).all():
        return np.nan
    apart = np.arange(1, len(by_lag) + 1)

    def loss(neighbours: float) -> float:
        return float(np.nansum(counts * (by_lag - neighbours**apart) ** 2))

    best = minimize_scalar(loss, bounds=(0, 1), method="bounded", options={"xatol": 1e-9})
    return float(-12 * np.log(best.x))


def _valid(by_hubs: Floats) -> Floats:
    """Correlations that were measured pair by pair need not fit together."""
    measured = by_hubs[0]
    if not np.isnan(measured).any() and negative_eigenvalue(measured, 0):
        by_hubs[0] = nearest_vectors(np.ones(len(measured)), np.sqrt(2 - 2 * measured), measured)[1]
    return by_hubs
