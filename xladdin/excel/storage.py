"""The worksheet functions that take a storage's tables."""

import math
from collections.abc import Callable, Sequence
from datetime import date
from difflib import get_close_matches
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pandas import DataFrame

from xladdin.addin.declarations import SO_FAR
from xladdin.addin.wire import NotAvailableError, Place, Rows, Value, serial
from xladdin.arrays import Dates
from xladdin.engines.replication import strategies
from xladdin.errors import InputError, Problem, SolverError
from xladdin.excel.cases import case_from
from xladdin.inputs.cells.grid import Grid
from xladdin.pricing.arguments import common_shape
from xladdin.report.sheet import Cell
from xladdin.report.sheets import table_cells
from xladdin.results.engines import SIMULATING
from xladdin.results.simulated import DYNAMIC, ROLLING, UPPER_BOUND
from xladdin.results.summary import ERROR
from xladdin.studies.result import Result, cached_value

_SIMULATED = {
    "dynamic": ("dynamic", DYNAMIC),
    "upper bound": ("dynamic", UPPER_BOUND),
    "rolling intrinsic": ("rolling", ROLLING),
}
"""Each with its table and its row there."""
FIGURES = (
    *("total", "intrinsic", "time value", "bound", "gap", "status", "daily intrinsic"),
    *(name + part for name in _SIMULATED for part in ("", ERROR)),
)
_TRUE_WHENEVER_STOPPED = (
    "bound",
    "gap",
    "status",
    "summary",
    "daily intrinsic",
    "daily_curve",
    *(name for name, spec in Result.catalogue.items() if spec.engine in SIMULATING),
)
_LONGEST_TEXT = 255
"""One longer text would turn a function's whole array into #VALUE!."""

Words = NDArray[np.str_]


def storage_value(caller: Place | None, what: str, tables: Sequence[Grid]) -> Rows:
    name, so_far = _asked(what)
    if name not in FIGURES:
        nearest = get_close_matches(name, FIGURES, n=1)
        hint = f'Did you mean "{nearest[0]}"? ' if nearest else ""
        message = f'there is no figure "{what}". {hint}Choose from: {", ".join(FIGURES)}.'
        raise InputError(Problem("what", message))
    case = case_from(tables, _folder(caller), options=name not in ("intrinsic", "daily intrinsic"))
    if simulated := _SIMULATED.get(name.removesuffix(ERROR)):
        table, item = simulated
        figures = _checked(cached_value(case), table).set_index("item")
        return [[float(figures["error" if name.endswith(ERROR) else "value"][item])]]
    figure = getattr(_trusted(cached_value(case), name, so_far), name.replace(" ", "_"))
    if isinstance(figure, float) and not math.isfinite(figure):
        raise NotAvailableError(f"The solve stopped before it had a {name}. Raise Time limit.")
    return [[figure]]


def storage_table(caller: Place | None, what: str, tables: Sequence[Grid]) -> Rows:
    typed, so_far = _asked(what)
    name = Result.table_name(typed)
    result = _trusted(cached_value(case_from(tables, _folder(caller))), name, so_far)
    date1904 = bool(caller and caller.date1904)
    rows = table_cells(name, _checked(result, name))
    return [[_shown(cell, date1904) for cell in row] for row in rows]


def strategy_value(
    caller: Place | None, strategy: Words, day: Dates, tables: Sequence[Grid]
) -> Rows:
    case = case_from(tables, _folder(caller))
    return _for_each(lambda *one: strategies.strategy_value(case, *one), strategy=strategy, day=day)


def strategy_option(caller: Place | None, tables: Sequence[Grid], **legs: NDArray[Any]) -> Rows:
    case = case_from(tables, _folder(caller))
    return _for_each(lambda *one: strategies.strategy_option(case, *one), **legs)


def _for_each(price: Callable[..., float], **arguments: NDArray[Any]) -> Rows:
    shape = common_shape(arguments)
    prices = [price(*one) for one in np.broadcast(*arguments.values())]
    return np.reshape(prices, shape).tolist()


def _asked(what: str) -> tuple[str, bool]:
    name = what.lower().replace("_", " ")
    return name.removesuffix(SO_FAR), name.endswith(SO_FAR)


def _trusted(result: Result, name: str, so_far: bool) -> Result:
    """A cell cannot carry a warning, so an unfinished figure has to be asked for as such."""
    if not so_far and name not in _TRUE_WHENEVER_STOPPED and result.status == "time limit":
        raise NotAvailableError(
            f"Time limit stopped the solve at a total of {result.total:,.8g}, with a bound of "
            f'{result.bound:,.8g}. Raise Time limit, or ask for "{name}{SO_FAR}".'
        )
    return result


def _checked(result: Result, name: str) -> DataFrame:
    """A dynamic table is given only if the independent checks of its run pass."""
    if Result.catalogue[name].engine == "dynamic" and name != "dynamic_checks":
        checks = result.table("dynamic_checks")
        for failed in checks[checks["result"] == "fail"].itertuples():
            raise SolverError(f'The check "{failed.check}" failed. {failed.detail}')
    return result.table(name)


def _folder(caller: Place | None) -> str:
    return caller.folder if caller else ""


def _shown(cell: Cell, date1904: bool) -> Value:
    if isinstance(cell, date):
        return serial(cell, date1904)
    if isinstance(cell, int | float):
        return float(cell)
    text = str(cell or "")
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 3] + "..."
