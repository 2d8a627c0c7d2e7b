"""The worksheet functions that take a storage's tables."""

import math
from collections.abc import Callable, Sequence
from datetime import date
from difflib import get_close_matches
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xladdin.addin.declarations import SO_FAR
from xladdin.addin.wire import NotAvailableError, Place, Rows, Value, serial
from xladdin.arrays import Dates
from xladdin.engines.replication import strategies
from xladdin.errors import InputError, Problem, SolverError
from xladdin.estimate import Estimate
from xladdin.excel.cases import case_from
from xladdin.inputs.cells.grid import Grid
from xladdin.pricing.arguments import common_shape
from xladdin.progress import Listener
from xladdin.report.sheet import Cell
from xladdin.report.sheets import table_cells
from xladdin.results.engines import Engine
from xladdin.results.summary import ERROR
from xladdin.studies.result import Result, cached_value

_REPLICATED = ("total", "intrinsic", "time value", "bound", "gap", "status")
_ESTIMATED: dict[str, Callable[[Result], Estimate]] = {
    "marked value": lambda result: result.mark.value(),
    "dynamic": lambda result: result.engines.dynamic().value,
    "upper bound": lambda result: result.engines.dynamic().bound,
    "rolling intrinsic": lambda result: result.engines.rolling(),
}
"""The figures that have a standard error."""
_ENGINES: dict[str, Engine] = {
    **dict.fromkeys(_REPLICATED, "replication"),
    "daily intrinsic": "daily",
    "dynamic": "dynamic",
    "upper bound": "dynamic",
    "rolling intrinsic": "rolling",
}
"""The marked value's is the mark's."""
FIGURES = (
    *_REPLICATED,
    "daily intrinsic",
    *(name + part for name in _ESTIMATED for part in ("", ERROR)),
)
_TRUE_WHENEVER_STOPPED = ("bound", "gap", "status", "summary")
_LONGEST_TEXT = 255
"""One longer text would turn a function's whole array into #VALUE!."""

Words = NDArray[np.str_]


def storage_value(
    caller: Place | None, progress: Listener | None, what: str, tables: Sequence[Grid]
) -> Rows:
    name, so_far = _asked(what)
    if name not in FIGURES:
        nearest = get_close_matches(name, FIGURES, n=1)
        hint = f'Did you mean "{nearest[0]}"? ' if nearest else ""
        message = f'there is no figure "{what}". {hint}Choose from: {", ".join(FIGURES)}.'
        raise InputError(Problem("what", message))
    options = name not in ("intrinsic", "daily intrinsic")
    result = cached_value(case_from(tables, _folder(caller), options=options))
    engine = _ENGINES.get(name.removesuffix(ERROR), result.mark.engine)
    result.engines.run(engine, progress)
    _refuse_unsound(result, engine, name, so_far, progress)
    if estimate := _ESTIMATED.get(name.removesuffix(ERROR)):
        return [[estimate(result).error if name.endswith(ERROR) else estimate(result).value]]
    figure = getattr(result, name.replace(" ", "_"))
    if isinstance(figure, float) and not math.isfinite(figure):
        raise NotAvailableError(f"The solve stopped before it had a {name}. Raise Time limit.")
    return [[figure]]


def storage_table(
    caller: Place | None, progress: Listener | None, what: str, tables: Sequence[Grid]
) -> Rows:
    typed, so_far = _asked(what)
    name = Result.table_name(typed)
    result = cached_value(case_from(tables, _folder(caller)))
    frame = result.table(name, progress)
    spec = Result.catalogue[name]
    for engine in dict.fromkeys([spec.engine, result.mark.engine if spec.follows_mark else None]):
        if engine:
            _refuse_unsound(result, engine, name, so_far, progress)
    date1904 = bool(caller and caller.date1904)
    return [[_shown(cell, date1904) for cell in row] for row in table_cells(name, frame)]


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


def _refuse_unsound(
    result: Result, engine: Engine, name: str, so_far: bool, progress: Listener | None
) -> None:
    """A cell cannot carry a warning. So an unfinished figure has to be asked for as such, and a
    dynamic one is given only if the independent checks of its run pass."""
    if name in _TRUE_WHENEVER_STOPPED:
        return
    if not so_far and (stopped := _how_stopped(result, engine, name, progress)):
        raise NotAvailableError(
            f'Time limit stopped {stopped}. Raise Time limit, or ask for "{name}{SO_FAR}".'
        )
    if engine == "dynamic" and name not in ("checks", "dynamic_checks"):
        checks = result.table("dynamic_checks", progress)
        for failed in checks[checks["result"] == "fail"].itertuples():
            raise SolverError(f'The check "{failed.check}" failed. {failed.detail}')


def _how_stopped(result: Result, engine: Engine, name: str, progress: Listener | None) -> str:
    """Empty if the engine finished."""
    engines = result.engines
    if not result.case.settings.time_limit or engine == "daily":
        return ""
    if engine == "replication":
        run = engines.replication(progress)
        figures = f"the solve at a total of {run.total:,.8g}, with a bound of {run.bound:,.8g}"
        return figures if run.status == "time limit" else ""
    if engine == "rolling":
        cut_short = engines.rolling(progress).cut_short
    else:
        dynamic = engines.dynamic(progress)  # Its tables have paths of their own.
        cut_short = dynamic.value.cut_short if name in FIGURES else dynamic.cut_short
    return "the simulation before it had all its paths" if cut_short else ""


def _folder(caller: Place | None) -> str:
    return caller.folder if caller else ""


def _shown(cell: Cell, date1904: bool) -> Value:
    if isinstance(cell, date):
        return serial(cell, date1904)
    if isinstance(cell, int | float):
        return float(cell)
    text = str(cell or "")
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 3] + "..."
