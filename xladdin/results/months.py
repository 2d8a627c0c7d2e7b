"""Tables with a row for each hub and delivery month."""

import numpy as np
import pandas as pd

from xladdin.arrays import Floats
from xladdin.model.case import Case


def hub_months(case: Case) -> pd.DataFrame:
    months = np.unique(case.contract.days.astype("datetime64[M]"))
    rows = [(hub, str(month)) for hub in case.market.hubs for month in months]
    return pd.DataFrame(rows, columns=["hub", "month"])


def by_month(case: Case, daily: Floats) -> Floats:
    """Sums of daily[gas day, hub], in the order of `hub_months`."""
    firsts = np.unique(case.contract.days.astype("datetime64[M]"), return_index=True)[1]
    return np.add.reduceat(daily, firsts).T.ravel()
