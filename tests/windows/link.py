"""xlwings' DLL and COM, called as VBA calls them: with raw VARIANTs and no pywin32. Windows only.

Values go in and come out as those of pyOpenVBA's interpreter, so the add-in's own VBA can be the
caller.
"""

import ctypes as c
from contextlib import contextmanager
from math import prod
from pathlib import Path

from pyopenvba.interpreter import _values as vba

from tests.support.vba_host import COM_ERROR_BASE

EMPTY, I4, R8, BSTR, ERROR, BOOL, VARIANT, ARRAY = 0, 3, 5, 8, 10, 11, 12, 0x2000
GET_IDS_OF_NAMES, INVOKE = 5, 6
"""Their places in IDispatch's table of methods."""
METHOD_OR_GET, ENGLISH = 3, 0x409
XLWINGS_ERROR = 1000


class Value(c.Union):
    _fields_ = (("i4", c.c_int32), ("r8", c.c_double), ("i2", c.c_int16), ("pointer", c.c_void_p))


class Variant(c.Structure):
    _anonymous_ = ("value",)
    _fields_ = (("kind", c.c_uint16), ("_", c.c_uint16 * 3), ("value", Value), ("__", c.c_void_p))


class Parameters(c.Structure):
    _fields_ = (("args", c.c_void_p), ("named", c.c_void_p), ("count", c.c_uint), ("_", c.c_uint))


ole = c.WinDLL("oleaut32")
ole.SysAllocStringLen.restype = ole.SafeArrayCreate.restype = c.c_void_p


class Link:
    def __init__(self, python):
        c.oledll.ole32.CoInitialize(None)
        self._dll = c.WinDLL(str(next(Path(python).parent.glob("xlwings64-*.dll"))))

    def call_udf(self, command, *arguments):
        """XLPy.CallUDF(arguments), where `command` is what XLPyCommand gives."""
        with self._server(command) as server, _variants(*arguments) as (result, given):
            _dispatch(server, "CallUDF", given, result)
            return _get(result[0])

    def evaluate(self, command, expression):
        """XLPy.Var(XLPy.Eval(expression)), to look into the Python at the other end."""
        with (
            self._server(command) as server,
            _variants(expression) as (wrapped, given),
            _variants() as (result, _),
        ):
            _dispatch(server, "Eval", given, wrapped)
            _dispatch(server, "Var", wrapped, result)
            return _get(result[0])

    @contextmanager
    def _server(self, command):
        """As in xlwings' VBA, every call first activates the server."""
        with _variants() as (server, _):
            if self._dll.XLPyDLLActivateAuto(server, command.encode("mbcs"), 1):
                raise vba.error(XLWINGS_ERROR, _get(server[0]))
            yield c.c_void_p(server[0].pointer)


@contextmanager
def _variants(*values):
    """Room for a result, and the values in COM's order, which is last first."""
    result, given = (Variant * 1)(), (Variant * len(values))()
    try:
        for slot, value in zip(given, reversed(values), strict=True):
            _put(slot, value)
        yield result, given
    finally:
        for each in (*result, *given):
            ole.VariantClear(c.byref(each))


def _dispatch(this, method, args, result):
    table = c.cast(this, c.POINTER(c.POINTER(c.c_void_p))).contents
    find, call = (c.CFUNCTYPE(c.c_int32)(table[slot]) for slot in (GET_IDS_OF_NAMES, INVOKE))
    null, member, fault = (c.c_byte * 16)(), c.c_int32(), (c.c_void_p * 8)()
    parameters = Parameters(c.addressof(args), None, len(args), 0)
    outputs = result, fault, c.byref(c.c_uint())
    status = find(this, null, c.byref(c.c_wchar_p(method)), 1, ENGLISH, c.byref(member))
    status = status or call(
        this, member, null, ENGLISH, METHOD_OR_GET, c.byref(parameters), *outputs
    )
    if status:
        raise vba.error(status, c.wstring_at(fault[2]) if fault[2] else "Automation error")


def _cells(array, count):
    data = c.c_void_p()
    ole.SafeArrayAccessData(array, c.byref(data))
    ole.SafeArrayUnaccessData(array)
    return (Variant * count).from_address(data.value) if count else []


def _put(variant, value):
    if isinstance(value, vba.VBAArray):
        sizes = [number for low, high in value.bounds for number in (high - low + 1, low)]
        variant.kind = ARRAY | VARIANT
        variant.pointer = ole.SafeArrayCreate(
            VARIANT, len(value.bounds), (c.c_int32 * len(sizes))(*sizes)
        )
        cells = _cells(c.c_void_p(variant.pointer), len(value.items))
        for cell, item in zip(cells, value.items, strict=True):
            _put(cell, item)
    elif isinstance(value, vba.VBAErrorValue):
        variant.kind, variant.i4 = ERROR, COM_ERROR_BASE + value.number
    elif isinstance(value, bool):
        variant.kind, variant.i2 = BOOL, -value
    elif isinstance(value, int):
        variant.kind, variant.i4 = I4, value
    elif isinstance(value, float):
        variant.kind, variant.r8 = R8, value
    elif isinstance(value, str):
        text = value.encode("utf-16-le")
        variant.kind, variant.pointer = BSTR, ole.SysAllocStringLen(text, len(text) // 2)
    else:
        assert value is vba.EMPTY, f"{value!r} would cross COM"


def _get(variant):
    """Any type but these would be one that the VBA is not ready for."""
    if variant.kind == ARRAY | VARIANT:
        array, bounds = c.c_void_p(variant.pointer), []
        for dimension in range(1, ole.SafeArrayGetDim(array) + 1):
            low, high = c.c_int32(), c.c_int32()
            ole.SafeArrayGetLBound(array, dimension, c.byref(low))
            ole.SafeArrayGetUBound(array, dimension, c.byref(high))
            bounds.append((low.value, high.value))
        items = [*map(_get, _cells(array, prod(high - low + 1 for low, high in bounds)))]
        assert not any(isinstance(item, vba.VBAArray) for item in items), "nested reply"
        return vba.VBAArray(bounds, items=items)
    if variant.kind == BSTR:
        length = ole.SysStringLen(c.c_void_p(variant.pointer))
        return c.wstring_at(variant.pointer, length) if length else ""
    if variant.kind == I4:
        return vba.VBAInt(variant.i4, "Long")
    return {EMPTY: vba.EMPTY, R8: variant.r8, BOOL: bool(variant.i2)}[variant.kind]
