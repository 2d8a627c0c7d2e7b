"""The daily curve as it was understood."""

import numpy as np
import pandas as pd

from xladdin.model.case import Case


def daily_curve(case: Case) -> pd.DataFrame:
    """A row per hub and gas day. A case that was changed after reading has no quotes to name."""
    market, days = case.market, case.contract.days
    sources = np.array(case.price_sources or np.full(market.forwards.shape, None), dtype=object)
    return pd.DataFrame(
        {
            "date": days.tolist() * len(market.hubs),
            "hub": np.repeat(market.hubs, len(days)).tolist(),
            "price": market.forwards.T.ravel(),
            "bid_ask": market.bid_ask.T.ravel(),
            "quote": sources.T.ravel().tolist(),
        }
    )
