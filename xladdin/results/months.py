"""Tables with a row for each hub and delivery month: of the gas days, unless others are given."""

import numpy as np
import pandas as pd

from xladdin.arrays import Dates, Floats
from xladdin.model.case import Case


def hub_months(case: Case, days: Dates | None = None) -> pd.DataFrame:
    months = np.unique(_months(case, days))
    rows = [(hub, str(month)) for hub in case.market.hubs for month in months]
    return pd.DataFrame(rows, columns=["hub", "month"])


def by_month(case: Case, daily: Floats, days: Dates | None = None) -> Floats:
    """Sums of daily[day, hub], in the order of `hub_months`."""
    firsts = np.unique(_months(case, days), return_index=True)[1]
    return np.add.reduceat(daily, firsts).T.ravel()


def _months(case: Case, days: Dates | None) -> Dates:
    return (case.contract.days if days is None else days).astype("datetime64[M]")
