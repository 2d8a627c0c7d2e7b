"""Tables as a person reads them, with each simulated figure rounded to its error.

Sheets and text show these. Formulas, JSON, Python and snapshots keep every digit.
"""

import numpy as np
import pandas as pd

from xladdin.model.wording import rounded
from xladdin.results.engines import SIMULATING
from xladdin.results.spec import TableSpec

ERROR = " error"
"""After a simulated figure's name in a list of items: its standard error."""
ROUGHLY = 0.005
"""Percentiles have no error of their own, and are shown to this share of the column's largest."""
_BUILT_ON = {
    "marked_change": ("marked_with_trades_change",),
    "storage_delta": ("net_delta", "flatten"),
    "dynamic_delta": ("dynamic_flatten",),
}
"""Columns that add something exact to a simulated one, and so have its error."""
_PER_UNIT = {
    "per_capacity": "value",
    "net_per_capacity": "net_of_fee",
    "flatten_per_day": "flatten",
}
"""Columns that are another divided by something exact."""


def as_read(frame: pd.DataFrame, spec: TableSpec | None = None) -> pd.DataFrame:
    frame, errors = frame.copy(), _errors(frame, spec)
    for column, error in errors.items():
        cells = zip(frame[column], error, strict=True)
        figures = [rounded(x, e) if isinstance(x, float) and e > 0 else x for x, e in cells]
        frame[column] = pd.Series(figures, frame.index, frame[column].dtype)
    return frame


def _errors(frame: pd.DataFrame, spec: TableSpec | None) -> dict[str, pd.Series]:
    """By column: the standard error of each cell, or NaN."""
    if list(frame.columns) == ["item", "value"]:
        return {"value": _errors_of_items(frame)}
    stated = {f"{name}_error": (name, *_BUILT_ON.get(name, ())) for name in frame.columns}
    stated["error"] = spec.estimates if spec else ()
    errors: dict[str, pd.Series] = {}
    for source, names in stated.items():
        if source in frame and names:
            error = frame[source].astype(float)
            errors |= {name: error for name in (*names, source) if name in frame}
    if "change" in errors and "value" in frame:  # The running sum of those changes.
        errors["value"] = pd.Series(errors["error"].max(), frame.index)
    for name, whole in _PER_UNIT.items():
        if name in frame and whole in errors:
            errors[name] = errors[whole] * (frame[name] / frame[whole]).abs()
    if spec and not errors and spec.engine in SIMULATING:
        for name in (
            n for n, measure in spec.measures.items() if measure != "price" and n in frame
        ):
            rough = ROUGHLY * frame[name].abs().max() if name != "inventory" else np.nan
            errors[name] = pd.Series(rough, frame.index)
    return errors


def _errors_of_items(frame: pd.DataFrame) -> pd.Series:
    """ "Dynamic value error" is that of every item whose name starts with "Dynamic value"."""
    stated = {i.removesuffix(ERROR): x for i, x in frame.to_numpy() if i.endswith(ERROR)}
    found = (next((x for n, x in stated.items() if i.startswith(n)), np.nan) for i in frame["item"])
    return pd.Series(found, frame.index, float)
