"""The simulated figures, each with its standard error."""

import pandas as pd

from xladdin.estimate import Estimate
from xladdin.progress import Listener
from xladdin.results.valuation import Valuation

DAILY_INTRINSIC = "Daily intrinsic"
ROLLING, DYNAMIC, UPPER_BOUND = "Rolling intrinsic", "Dynamic value", "Upper bound"
_COLUMNS = ["item", "value", "error"]


def simulated_figures(result: Valuation, progress: Listener | None) -> dict[str, Estimate]:
    """Those that the valuation asks for."""
    figures = {}
    if result.wants("rolling"):
        figures[ROLLING] = result.engines.rolling(progress)
    if result.wants("dynamic"):
        run = result.engines.dynamic(progress)
        figures |= {DYNAMIC: run.value, UPPER_BOUND: run.bound}
    return figures


def dynamic(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    daily, run = result.engines.daily(progress), result.engines.dynamic(progress)
    rows = [
        (DAILY_INTRINSIC, daily.value, 0.0),
        (DYNAMIC, run.value.value, run.value.error),
        (UPPER_BOUND, run.bound.value, run.bound.error),
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def rolling(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    figure = result.engines.rolling(progress)
    return pd.DataFrame([(ROLLING, figure.value, figure.error)], columns=_COLUMNS)
