"""Reads a worksheet function's arguments, each as its declaration says."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xladdin.addin.declarations import Argument, Function
from xladdin.errors import InputError, Problem
from xladdin.inputs.cells.grid import BadCell, Grid
from xladdin.inputs.cells.values import read_dates, read_numbers


def read_arguments(function: Function, grids: Sequence[Grid | None]) -> dict[str, Any]:
    """The arguments by name. One that is left out is absent, so that its default applies."""
    values: dict[str, Any] = {}
    problems: list[Problem] = []
    for position, argument in enumerate(function.arguments):
        grid = grids[position] if position < len(grids) else None
        try:
            if argument.kind == "tables":
                values["tables"] = [table for table in grids[position:] if table is not None]
            elif grid is not None:
                values[argument.name] = _read(argument, grid)
            elif not argument.optional:
                raise InputError(Problem(argument.name, f"it is missing. {argument.help}"))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return values


def with_cells(error: InputError, function: Function, grids: Sequence[Grid | None]) -> InputError:
    """The error with a cell for each problem that names only an argument and a position in it."""
    by_name = {each.name: grid for each, grid in zip(function.arguments, grids, strict=False)}
    problems = []
    for problem in error.problems:
        match = re.fullmatch(r"(\w+)(?:, row (\d+), column (\d+))?", problem.place)
        grid = by_name.get(match[1]) if match and not problem.cell else None
        if match and grid:
            row, column = int(match[2] or 1) - 1, int(match[3] or 1) - 1
            problem = replace(problem, cell=grid.address(row, column))
        problems.append(problem)
    return InputError(*problems)


def _read(argument: Argument, grid: Grid) -> object:
    if argument.kind == "range":
        return grid
    if argument.kind == "numbers":
        return read_numbers(grid)
    if argument.kind == "dates":
        return read_dates(grid)
    words = _words(argument, grid)
    if argument.kind == "words":
        return words
    if words.size != 1:
        message = f"it is {words.size:,} cells, and must be one. {argument.help}"
        raise InputError(Problem(argument.name, message, grid.address(0, 0)))
    return str(words.item())


def _words(argument: Argument, grid: Grid) -> NDArray[np.str_]:
    for row, cells in enumerate(grid.cells):
        for column, cell in enumerate(cells):
            if not (isinstance(cell, str) and cell.strip()):
                found = cell.text if isinstance(cell, BadCell) else cell
                message = f"found {'a blank' if cell in (None, '') else found}. {argument.help}"
                raise InputError(Problem(argument.name, message, grid.address(row, column)))
    return np.array([[" ".join(str(cell).split()) for cell in cells] for cells in grid.cells])
