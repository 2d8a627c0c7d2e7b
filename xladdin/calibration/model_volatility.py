"""The volatilities that a factors table implies, beside the quoted ones."""

import numpy as np
import pandas as pd

from xladdin.arrays import DAY
from xladdin.calibration.moves import years_between
from xladdin.engines.prices.model import PriceModel
from xladdin.errors import InputError, Problem
from xladdin.model.case import Case


def model_volatility(case: Case) -> pd.DataFrame:
    """Columns hub, month, quoted, model and difference, for each month whose option is still open.

    That option is on the mean forward of the month's gas days, and expires the day before the
    month. The model's figure is the Black volatility that gives that mean its variance.
    """
    market = case.market
    if not (market.factors and market.volatility):
        missing = "volatility" if market.factors else "factors"
        message = "there is no such table. Comparing volatilities needs factors and volatility."
        raise InputError(Problem(missing, message))
    model, quotes = PriceModel(case), market.volatility
    expiries = quotes.months.astype("datetime64[D]") - DAY
    years = years_between(market.valuation_date, expiries)
    still_open = np.flatnonzero(years > 0)
    implied = {
        m: np.sqrt(model.month_variance(quotes.months[m], expiries[m]) / years[m])
        for m in still_open
    }
    rows = [
        (hub, str(quotes.months[m]), quotes.standard[m, h], implied[m][h])
        for h, hub in enumerate(market.hubs)
        for m in still_open
    ]
    frame = pd.DataFrame(rows, columns=["hub", "month", "quoted", "model"])
    return frame.assign(difference=frame["model"] - frame["quoted"])
