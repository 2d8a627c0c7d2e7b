"""xlwings' real Windows code, called in this process.

Off Windows, xlwings' decorators do nothing and its COM server does not import. There
`com_server()` loads a private copy with stand-ins for pywin32, and puts `sys.modules` back after.
"""

import ctypes
import sys
from contextlib import contextmanager
from datetime import datetime
from importlib import import_module
from unittest import mock

from xladdin.addin import wire
from xladdin.excel import server
from xladdin.version import __version__

ENTRIES = "xladdin.excel.entries"
_PYWIN32 = [
    "pythoncom",
    "pywintypes",
    "win32api",
    "win32con",
    "win32event",
    "win32gui",
    "win32process",
    "win32timezone",
    "win32com",
    "win32com.client",
    "win32com.server",
    "win32com.server.dispatcher",
    "win32com.server.policy",
    "win32com.server.util",
]


class Failure(Exception):
    """What the VBA raises on a failure reply. `code` is the Excel error that a cell would show."""

    def __init__(self, reply):
        rest = reply.removeprefix(wire.FAILURE)
        super().__init__(rest[4:])
        self.code = int(rest[:4])


class Server:
    def __init__(self, xl_python):
        self._xl_python = xl_python

    def call_udf(self, module, name, arguments):
        reply = self._xl_python.CallUDF(module, name, as_com(arguments))
        check_com_can_carry(reply)
        return reply

    def py(self, entry, *arguments, version=__version__):
        """As Py in Bridge.bas."""
        reply = self.call_udf(ENTRIES, entry, (version, arguments))
        while isinstance(reply, str) and reply.startswith(wire.WAITING):
            ticket = reply.removeprefix(wire.WAITING)[: wire.TICKET_LENGTH]
            reply = self.call_udf(ENTRIES, "wait", (version, (ticket,)))
        if isinstance(reply, str) and reply.startswith(wire.FAILURE):
            raise Failure(reply)
        return reply


@contextmanager
def com_server():
    if sys.platform == "win32":
        with server.without_converters():
            com = import_module("xlwings.com_server")
        yield Server(com.XLPython())
        return
    before = {name: sys.modules.pop(name) for name in list(sys.modules) if _is_private(name)}
    try:
        sys.modules.update(_stand_ins())
        with server.without_converters():
            xlwings = import_module("xlwings")
        libraries = dict.fromkeys(("windll", "oledll", "PyDLL"), mock.DEFAULT)
        with (
            server.without_converters(),
            mock.patch.multiple(ctypes, create=True, **libraries),
            mock.patch("atexit.register"),
        ):
            windows = import_module("xlwings._xlwindows")
        xlwings.engines.add(xlwings.Engine(impl=windows.engine))
        xlwings.engines.active = xlwings.engines["excel"]
        com = import_module("xlwings.com_server")
        xlwings.func, xlwings.arg = xlwings.udfs.xlfunc, xlwings.udfs.xlarg
        yield Server(com.XLPython())
        com.loop.close()
    finally:
        for name in list(filter(_is_private, sys.modules)):
            del sys.modules[name]
        sys.modules.update(before)


def as_com(value):
    """pywin32 turns every array into tuples."""
    return tuple(map(as_com, value)) if isinstance(value, list | tuple) else value


def check_com_can_carry(reply):
    """A scalar, a row or a rectangle, of Python's own types: all that the VBA is ready for."""
    rows = wire.as_rows(reply)
    assert len({len(row) for row in rows}) == 1, "ragged reply"
    kinds = {type(value) for row in rows for value in row}
    assert kinds <= {str, float, int, bool}, kinds


def _is_private(name):
    return name.partition(".")[0] == "xlwings" or name in (*_PYWIN32, ENTRIES)


def _stand_ins():
    modules = {name: mock.MagicMock(name=name) for name in _PYWIN32}
    for name, module in modules.items():
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(modules[parent], child, module)
    modules["pythoncom"].__file__ = "pythoncom.dll"
    modules["pywintypes"].TimeType = datetime
    modules["win32com.server.util"].unwrap = _not_wrapped
    for name in ("CDispatch", "CoClassBaseClass", "DispatchBaseClass"):
        setattr(modules["win32com.client"], name, type(name, (), {}))
    return modules


def _not_wrapped(value):
    raise ValueError("not a Python object that was sent to Excel")
