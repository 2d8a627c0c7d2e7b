"""The worksheet functions, from cells to cells."""

from collections.abc import Callable, Sequence
from pkgutil import resolve_name
from typing import Any

import numpy as np

from xladdin import pricing
from xladdin.addin import wire
from xladdin.addin.declarations import BY_NAME, Function
from xladdin.addin.wire import NotAvailableError, Packed, Place, Rows
from xladdin.errors import InputError, Problem
from xladdin.excel import failures, wizard
from xladdin.excel.arguments import read_arguments, with_cells
from xladdin.inputs.cells.grid import BadCell, Grid
from xladdin.progress import Listener


def evaluate(name: str, *arguments: object) -> Rows:
    """What a formula would show. An argument is a value, rows, a `Grid`, or None if left out."""
    function = BY_NAME[name]
    grids = [
        each if each is None or isinstance(each, Grid) else Grid(wire.as_rows(each), source=source)
        for each, source in zip(arguments, _sources(function, len(arguments)), strict=True)
    ]
    return _evaluate(function, grids)


def called_from_cell(
    function: Function,
    caller: Place | None,
    progress: Listener | None,
    wizard_owner: int,
    fixed: Sequence[Any],
    more: Sequence[Any],
) -> Rows:
    """The last three are as XladdinFunction in Bridge.bas sends them."""
    if function.solves and wizard_owner and wizard.is_open(wizard_owner):
        raise NotAvailableError("Nothing is solved while the Function Wizard is open.")
    packs = [Packed.read(pack) if pack else None for pack in (*fixed, *more)]
    if function.name == "XLADDIN_ERROR":
        return [[_reason(packs[0])]]
    return _evaluate(function, _grids(function, packs, caller), caller, progress)


def _evaluate(
    function: Function,
    grids: Sequence[Grid | None],
    caller: Place | None = None,
    progress: Listener | None = None,
) -> Rows:
    arguments = read_arguments(function, grids)
    if function.solves:
        arguments["progress"] = progress
    try:
        if function.name in _OPTIONS:
            return _OPTIONS[function.name](**arguments)
        return _body(function.name)(caller, **arguments)
    except InputError as error:
        raise with_cells(error, function, grids) from error


def _body(name: str) -> Callable[..., Rows]:
    """Imported on first use: pricing an option never waits for the optimiser."""
    module = "storage" if name.startswith(("STORAGE_", "STRATEGY_")) else "calibration"
    return resolve_name(f"xladdin.excel.{module}:{name.lower()}")


def _sources(function: Function, count: int) -> list[str]:
    """What messages call each argument."""
    names = [each.name for each in function.arguments if each.kind != "tables"]
    return [*names, *(f"argument {n + 1}" for n in range(len(names), count))][:count]


def _grids(
    function: Function, packs: Sequence[Packed | None], caller: Place | None
) -> list[Grid | None]:
    date1904 = bool(caller and caller.date1904)
    return [
        pack.grid(source, date1904=date1904) if pack and not pack.is_nothing else None
        for pack, source in zip(packs, _sources(function, len(packs)), strict=True)
    ]


def _reason(pack: Packed | None) -> str:
    if not (pack and pack.place):
        return "Give XLADDIN_ERROR the address of the cell, as in =XLADDIN_ERROR(B5)."
    is_error = isinstance(pack.grid("cell").cells[0][0], BadCell)
    return failures.reason(pack.place) if is_error else ""


def _kirk_spread(**arguments: Any) -> Rows:
    return np.atleast_2d(pricing.kirk_spread(**arguments)).tolist()


def _basket_spread(**arguments: Any) -> Rows:
    return np.atleast_2d(pricing.basket_spread(**arguments)).tolist()


def _spread_greeks(**arguments: Any) -> Rows:
    greeks = pricing.spread_greeks(**arguments)
    columns = [np.atleast_2d(values) for values in greeks.values()]
    if min(columns[0].shape) > 1:
        message = "the ranges make a grid of options. Give only columns, or only rows."
        raise InputError(Problem("SPREAD_GREEKS", message))
    headers = [name.replace("_", " ").capitalize() for name in greeks]
    return [[*headers], *np.column_stack([column.ravel() for column in columns]).tolist()]


_OPTIONS: dict[str, Callable[..., Rows]] = {
    "KIRK_SPREAD": _kirk_spread,
    "SPREAD_GREEKS": _spread_greeks,
    "BASKET_SPREAD": _basket_spread,
}
