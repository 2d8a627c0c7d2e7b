"""What the VBA can call, registered with xlwings under the name that the VBA uses.

Each entry takes the add-in's version and an array of arguments, and never raises: a traceback
must not reach a cell. Its module is imported on the work's own thread, as that too can be slow.
"""

from collections.abc import Callable, Sequence
from functools import partial
from pkgutil import resolve_name
from typing import Any

import xlwings

from xladdin.addin import wire
from xladdin.addin.declarations import FUNCTIONS, Function
from xladdin.errors import XladdinError
from xladdin.excel import failures, waiting
from xladdin.progress import Listener
from xladdin.version import __version__

_FORMULA = "xladdin.excel.functions:called_from_cell"
_COMMANDS = {
    "choose": "xladdin.excel.survey:wanted",
    "piece": "xladdin.excel.survey:keep_piece",
    "start": "xladdin.excel.macro:start",
    "poll": "xladdin.excel.macro:poll",
    "cancel": "xladdin.excel.macro:cancel",
    "cells": "xladdin.excel.macro:cells_to_change",
    "question": "xladdin.excel.macro:question",
    "finish": "xladdin.excel.macro:finish",
    "block": "xladdin.addin.orders:block",
    "new_storage": "xladdin.excel.buttons:new_storage",
    "help": "xladdin.excel.buttons:show_help",
    "diagnostics": "xladdin.excel.buttons:diagnostics",
}
_FEW_CELLS = 40
"""An option on so few is priced within the call, as a thread would add half as much again."""

_loaded: dict[str, Callable[..., object]] = {}


def _imported(path: str) -> Callable[..., object]:
    if path not in _loaded:
        _loaded[path] = resolve_name(path)
    return _loaded[path]


def _cell_count(packs: Sequence[Any]) -> int:
    sent = (wire.as_rows(pack[1]) for pack in packs if pack and len(pack) > 1)
    return sum(len(rows) * len(rows[0]) for rows in sent)


def _register(name: str, run: Callable[..., object]) -> None:
    @xlwings.func
    @xlwings.arg("version", "raw")
    @xlwings.arg("arguments", "raw")
    def entry(version: str, arguments: Sequence[Any]) -> Any:
        try:
            if version != __version__ and name not in ("diagnostics", "wait"):
                raise XladdinError(
                    f"The add-in is version {version} but its Python has xladdin {__version__}. "
                    "Close Excel and install xladdin again."
                )
            return run(*arguments)
        except Exception as error:
            return wire.failure(error)

    globals()[name] = entry


def _formula(
    function: Function,
    origin: Sequence[Any] | None,
    wizard_owner: int,
    fixed: Sequence[Any],
    more: Sequence[Any],
) -> object:
    caller = wire.Place(*origin) if origin else None

    def work(progress: Listener | None) -> object:
        return _imported(_FORMULA)(function, caller, progress, wizard_owner, fixed, more)

    ended = partial(failures.note, caller, function.name)
    is_option = not function.solves and function.arguments[-1].kind != "tables"
    if is_option and _FORMULA in _loaded and _cell_count(fixed) <= _FEW_CELLS:
        return waiting.told(ended, partial(work, None))
    return waiting.begin(work, ended, solves=function.solves)


def _command(path: str, *arguments: object) -> object:
    return waiting.begin(lambda progress: _imported(path)(*arguments))


for _function in FUNCTIONS:
    _register(_function.name, partial(_formula, _function))
for _name, _path in _COMMANDS.items():
    _register(_name, partial(_command, _path))
_register("wait", waiting.wait)
_register("stop", waiting.stop)
