"""What the VBA can call, registered with xlwings under the name that the VBA uses.

Each entry takes the add-in's version and an array of arguments, and never raises: a traceback
must not reach a cell. Its module is imported on the work's own thread, as that too can be slow.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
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
_imported = cache(resolve_name)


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


def _formula(function: Function, origin: Sequence[Any] | None, *request: object) -> object:
    caller = wire.Place(*origin) if origin else None

    def work(progress: Listener) -> object:
        return _imported(_FORMULA)(function, caller, progress, *request)

    ended = partial(failures.note, caller, function.name)
    return waiting.begin(work, ended, solves=function.solves)


def _command(path: str, *arguments: object) -> object:
    return waiting.begin(lambda progress: _imported(path)(*arguments))


for _function in FUNCTIONS:
    _register(_function.name, partial(_formula, _function))
for _name, _path in _COMMANDS.items():
    _register(_name, partial(_command, _path))
_register("wait", waiting.wait)
_register("stop", waiting.stop)
