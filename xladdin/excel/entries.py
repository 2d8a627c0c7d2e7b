"""What the VBA can call, registered with xlwings under the name that the VBA uses.

Each entry takes the add-in's version and an array of arguments, and never raises: a traceback
must not reach a cell.
"""

from collections.abc import Callable, Sequence
from functools import partial
from pkgutil import resolve_name
from typing import Any

import xlwings

from xladdin.addin import wire
from xladdin.addin.declarations import FUNCTIONS
from xladdin.errors import XladdinError
from xladdin.excel.functions import called_from_cell
from xladdin.version import __version__

_COMMANDS = {
    "choose": "xladdin.excel.macro:choose",
    "start": "xladdin.excel.macro:start",
    "poll": "xladdin.excel.macro:poll",
    "cancel": "xladdin.excel.macro:cancel",
    "finish": "xladdin.excel.macro:finish",
    "block": "xladdin.addin.orders:block",
    "new_storage": "xladdin.excel.buttons:new_storage",
    "help": "xladdin.excel.buttons:show_help",
    "diagnostics": "xladdin.excel.buttons:diagnostics",
}
"""Imported on first use, so that a worksheet function never waits for them."""


def _register(name: str, run: Callable[..., object]) -> None:
    @xlwings.func
    @xlwings.arg("version", "raw")
    @xlwings.arg("arguments", "raw")
    def entry(version: str, arguments: Sequence[Any]) -> Any:
        try:
            if version != __version__ and name != "diagnostics":
                raise XladdinError(
                    f"The add-in is version {version} but its Python has xladdin {__version__}. "
                    "Close Excel and install xladdin again."
                )
            return run(*arguments)
        except Exception as error:
            return wire.failure(error)

    globals()[name] = entry


def _command(path: str, *arguments: object) -> object:
    return resolve_name(path)(*arguments)


for _function in FUNCTIONS:
    _register(_function.name, partial(called_from_cell, _function))
for _name, _path in _COMMANDS.items():
    _register(_name, partial(_command, _path))
