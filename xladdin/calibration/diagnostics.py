"""What a spot fit says of its own history, for the charts that show how well it fits."""

import numpy as np
import pandas as pd

from xladdin.arrays import DAY, Floats, Ints
from xladdin.calibration.moves import PriceMoves
from xladdin.calibration.reversion import ProcessFit, walk_moves
from xladdin.model.market import DAYS_PER_YEAR


def observed_volatility(every: PriceMoves, kept: PriceMoves, days: Ints) -> Floats:
    """A year's volatility, measured on changes over each of these numbers of days.

    It falls with the horizon if prices revert. A move that is not kept counts neither in size nor
    in time. NaN where no two prices are that far apart.
    """
    dates = np.r_[every.start[:1], every.end]
    counts = np.isin(every.end, kept.end)
    level = np.r_[0.0, np.cumsum(every.size * counts)]
    clock = np.r_[0.0, np.cumsum(every.years * counts)]
    variances = []
    for horizon in days:
        _, later, earlier = np.intersect1d(dates, dates + horizon * DAY, return_indices=True)
        years = (clock[later] - clock[earlier]).sum()
        variances.append(((level[later] - level[earlier]) ** 2).sum() / years if years else np.nan)
    return np.sqrt(variances)


def fitted_volatility(fit: ProcessFit, days: Ints) -> Floats:
    years = days / DAYS_PER_YEAR
    return np.sqrt(fit.process.variance(years) / years)


def long_term_level(prices: pd.Series, fit: ProcessFit) -> pd.Series:
    """The price to which the factor reverts on each day, from a fit to all these prices' moves."""
    walk = np.r_[0.0, np.cumsum(walk_moves(fit.moves, fit.process))]
    return pd.Series(np.exp(walk + np.mean(np.log(prices.to_numpy()) - walk)), prices.index)
