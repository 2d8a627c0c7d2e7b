"""The simulated figures, each with its standard error."""

from collections.abc import Collection
from typing import TYPE_CHECKING

import pandas as pd

from xladdin.estimate import Estimate
from xladdin.progress import Listener

if TYPE_CHECKING:
    from xladdin.results.valuation import Valuation

ROLLING, DYNAMIC, UPPER_BOUND = "Rolling intrinsic", "Dynamic value", "Upper bound"
DYNAMIC_TABLES = frozenset(
    ("dynamic", "dynamic_hedges", "triggers", "outcomes", "dynamic_inventory", "dynamic_checks")
)
"""Those that one run of the dynamic engine gives."""
_COLUMNS = ["item", "value", "error"]


def simulated_figures(result: "Valuation", progress: Listener | None) -> dict[str, Estimate]:
    """Those that the valuation asks for."""
    figures = {}
    if result.wants_rolling:
        figures[ROLLING] = result.engines.rolling(progress)
    if result.wants_dynamic:
        run = result.engines.dynamic(progress)
        figures |= {DYNAMIC: run.value, UPPER_BOUND: run.bound}
    return figures


def dynamic(result: "Valuation", progress: Listener | None) -> pd.DataFrame:
    daily, run = result.engines.daily(progress), result.engines.dynamic(progress)
    rows = [
        ("Daily intrinsic", daily.value, 0.0),
        (DYNAMIC, run.value.value, run.value.error),
        (UPPER_BOUND, run.bound.value, run.bound.error),
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def rolling(result: "Valuation", progress: Listener | None) -> pd.DataFrame:
    figure = result.engines.rolling(progress)
    return pd.DataFrame([(ROLLING, figure.value, figure.error)], columns=_COLUMNS)


def is_simulated(tables: Collection[str]) -> bool:
    return "rolling" in tables or not DYNAMIC_TABLES.isdisjoint(tables)
