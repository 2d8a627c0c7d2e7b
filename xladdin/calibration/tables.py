"""A calibration as tables: its figures with their errors, and input tables to paste."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from xladdin.arrays import Floats
from xladdin.calibration.curves import CurveFit
from xladdin.calibration.fit import Calibration
from xladdin.calibration.fitted import Fit, basis_name
from xladdin.calibration.reversion import ProcessFit
from xladdin.model.market import DAYS_PER_YEAR
from xladdin.model.wording import MONTHS

Table = list[list[str | float | date | None]]
"""With its header row, as the reader of a case takes it."""

_QUOTES = ("terms", "volatility", "correlation", "hub_correlation")
_FACTORS = ("factors", "factor_correlation")
INPUT_TABLES = (*_QUOTES, *_FACTORS)
TRIMMED = "without largest moves"
FIT_HEADERS = ("Item", "Series", "Value", "Error", TRIMMED.capitalize(), "Its error")
MOVE_HEADERS = ("Date", "Series", "Move", "Deviations")


class FittedFigure(NamedTuple):
    item: str
    series: str
    value: float
    error: float


class Offer(NamedTuple):
    tables: dict[str, Table]
    why: str


def figures(fit: Fit) -> list[FittedFigure]:
    found: list[FittedFigure] = []
    if fit.spot:
        for hub in fit.spot.hubs:
            found += _process_figures("Spot", hub, fit.of_hub(hub))
        for hub, each in fit.spot.bases.items():
            found += _process_figures("Basis", basis_name(fit.spot, hub), each)
    if fit.curves:
        found += _curve_figures(fit.curves)
    return found


def fit_table(calibration: Calibration) -> pd.DataFrame:
    """Columns item, series, value, error, and the last two again without the largest moves."""
    frame = pd.DataFrame(figures(calibration.plain))
    trimmed = pd.DataFrame(figures(calibration.trimmed))
    return frame.assign(trimmed_value=trimmed["value"], trimmed_error=trimmed["error"])


def to_paste(calibration: Calibration) -> Offer:
    """One set of tables, which go together. A factors table would replace the others."""
    fit = calibration.offered
    which = "to every move" if fit.spot is calibration.plain.spot else TRIMMED
    names: tuple[str, ...] = _QUOTES
    if fit.curves:
        why = (
            "These are fitted to what a storage is paid for: the spreads between months, by season"
            f"{', and the spot against the curve' * bool(fit.cash)}. Paste them all, and remove "
            "any factors or swaption table."
        )
    elif fit.spot and fit.spot.bases:
        names = _FACTORS
        why = (
            f"Without curves, only factors can hold a basis. These are fitted {which}. They "
            "replace the quotes and the spot terms in the dynamic value."
        )
    else:
        why = f"These are fitted {which}. They go on top of your own volatility table."
    tables = {name: table for name, table in input_tables(fit).items() if name in names}
    if "terms" in tables:  # The correlation table takes the decay's place.
        tables["terms"] = [row for row in tables["terms"] if row[0] != "Correlation decay"]
    tables = {name: table for name, table in tables.items() if table[1:]}
    return Offer(tables, why if tables else "There is nothing to paste: see the notes.")


def input_tables(fit: Fit) -> dict[str, Table]:
    """Those of `INPUT_TABLES` that the history supports, to four significant digits."""
    terms: dict[str, float] = {}
    tables: dict[str, Table] = {}
    if (own := fit.spot_terms) and own.reverts:
        process = own.process
        terms |= {"Spot volatility": process.volatility, "Spot mean reversion": process.reversion}
    if fit.spot:
        factors = fit.spot.factors
        tables["factors"] = [["Factor", "Hub", "Volatility", "Mean reversion"]]
        tables["factors"] += [
            [row.name, row.hub, _rounded(row.volatility), _rounded(row.mean_reversion)]
            for row in factors.rows
        ]
        if fit.spot.bases:
            names = [row.name for row in factors.rows]
            tables["factor_correlation"] = _matrix("Factor", names, factors.correlation)
    if curves := fit.curves:
        terms["Correlation decay"] = curves.decay[0]
        tables["volatility"] = _volatility(curves)
        if curves.correlation is not None:
            tables["correlation"] = _matrix("Month", curves.months.tolist(), curves.correlation)
        if len(curves.hubs) == 2:
            terms["Hub correlation"] = curves.hub_correlation[0, 0, 1]
        elif len(curves.hubs) > 2 and not np.isnan(curves.hub_correlation[0]).any():
            tables["hub_correlation"] = _matrix("Hub", curves.hubs, curves.hub_correlation[0])
    known: Table = [[name, _rounded(value)] for name, value in terms.items() if not np.isnan(value)]
    return {"terms": [["Term", "Value"], *known], **tables} if known else tables


def _process_figures(kind: str, series: str, fit: ProcessFit) -> list[FittedFigure]:
    process, errors = fit.process, fit.errors
    half_life = np.log(2) / process.reversion * DAYS_PER_YEAR
    return [
        FittedFigure(f"{kind} volatility", series, process.volatility, errors.volatility),
        FittedFigure(f"{kind} mean reversion", series, process.reversion, errors.reversion),
        FittedFigure(
            "Half-life in days", series, half_life, half_life * errors.reversion / process.reversion
        ),
        FittedFigure("Long-term volatility", series, process.walk, errors.walk),
    ]


def _curve_figures(fit: CurveFit) -> Iterator[FittedFigure]:
    yield FittedFigure("Correlation decay", "", *fit.decay)
    for one, other in zip(*np.triu_indices(len(fit.hubs), 1), strict=True):
        pair = f"{fit.hubs[one]} and {fit.hubs[other]}"
        yield FittedFigure("Hub correlation", pair, *fit.hub_correlation[:, one, other])
    for h, hub in enumerate(fit.hubs):
        for m, month in enumerate(fit.months.tolist()):
            item = f"Volatility {MONTHS[month.month - 1]} {month.year}"
            yield FittedFigure(item, hub, *fit.volatility[:, m, h])


def _volatility(fit: CurveFit) -> Table:
    """A lone hub goes unnamed, so that the table suits a case however it spells that hub."""
    hubs = fit.hubs if len(fit.hubs) > 1 else ["Volatility"]
    rows = zip(fit.months.tolist(), fit.volatility[0], strict=True)
    return [["Month", *hubs], *([month, *map(_rounded, row)] for month, row in rows)]


def _matrix(corner: str, names: Sequence[str | date], matrix: Floats) -> Table:
    """The spread of two close months lies in the last of the six decimals."""
    rows = zip(names, (matrix.round(6) + 0.0).tolist(), strict=True)
    return [[corner, *names], *([name, *row] for name, row in rows)]


def _rounded(figure: float) -> float:
    return float(f"{figure:.4g}")
