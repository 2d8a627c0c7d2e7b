"""The add-in's VBA, unchanged, in pyOpenVBA's interpreter and its model of Excel.

That model has what LibreOffice lacks: Value2, error values, Excel tables and typing rules. What it
lacks in turn (charts, page set-up, the file system) is answered by `Recorder`s and small stand-ins.
Three habits of Excel's are added: a macro given to OnTime waits until no other is running, a
formula that is not yet calculated reads as Empty, and a busy Excel refuses calls.
"""

import ntpath
from collections import deque
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from io import StringIO
from pathlib import Path
from unittest import mock

from pyopenvba.apps.excel import ExcelApplication, _model
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import MemberSpec, VBAObject

from xladdin.addin import build as addin

COM_ERROR_BASE = -2146828288
MAIN_WINDOW = 0x1234
WIZARD_CONTROLS = [*["EDTBX"] * 5, "ScrollBar"]
_REFUSABLE = [
    *((_model.Application, name) for name in ("interactive", "statusbar", "workbooks")),
    *((_model.Workbook, name) for name in ("worksheets", "sheets")),
]
_BRIDGE = """
Public Function XLPy()
    Set XLPy = CreateObject("xlwings")
End Function
Public Function StrConv(text, direction)
    StrConv = CreateObject("code page 1252").Convert(text)
End Function
Public Sub DoEvents()
    CreateObject("user").Act
End Sub
"""


class Recorder(VBAObject):
    """Any member of it is another `Recorder`, unless given in `answers`. Settings go in `log`."""

    def __init__(self, log, path, **answers):
        self.log, self.path, self.answers = log, path, answers

    def vba_member(self, name):
        return MemberSpec(name, "method", varargs=True)

    def vba_get(self, name, args=(), named=None):
        if name in self.answers:
            answer = self.answers[name]
            return answer(*args) if callable(answer) else answer
        given = ", ".join(str(_shown(each)) for each in args)
        path = f"{self.path}.{name}({given})" if args else f"{self.path}.{name}"
        self.log.append((path, None))
        return Recorder(self.log, path, **self.answers)

    def vba_set(self, name, value, args=(), named=None, *, by_ref=False):
        self.log.append((f"{self.path}.{name}", _shown(value)))


class Excel:
    def __init__(self, server):
        self.app = ExcelApplication()
        self.server = server
        self.log = []
        self.entries = []
        """What was asked of Python. How often a call had to "wait" depends on the machine."""
        self.before_call = lambda entry: None
        self.date1904 = self.in_wizard = False
        self.caller = vba.VBAErrorValue(2023)
        self.chosen_file = False
        self.links = vba.EMPTY
        self.this_workbook = None
        self.is_saved_as(Path("xladdin.xlam"))
        self.meanwhile = lambda: None
        self.timers = deque()
        self.uncalculated = set()
        """The formula cells that Excel has not reached yet, as (sheet, row, column)."""
        self.refused = set()
        """The members, in lower case, that raise error 1004 for now."""
        self.objects = {
            "xlwings": Recorder([], "XLPy", CallUDF=self._call_udf),
            "code page 1252": Recorder([], "ANSI", Convert=_in_ansi),
            "user": Recorder([], "user", Act=lambda: self.meanwhile() or vba.EMPTY),
        }
        self.app.interpreter.host.create = lambda name: self.objects[name]

    @property
    def messages(self):
        return [dialog[1] for dialog in self.app.dialogs]

    def open(self, path):
        self.app.open_workbook(path)

    def evaluate(self, expression):
        return self.app.evaluate(expression)

    def do(self, *statements):
        name = f"Step{len(self.app.interpreter.modules)}"
        self.app.add_module("\n".join([f"Sub Run{name}()", *statements, "End Sub"]), name=name)
        self.app.run(f"Run{name}")

    def idle(self):
        """No macro is running, so those that OnTime was given have their turn."""
        while self.timers:
            self.app.run(self.timers.popleft())

    def call_from(self, address):
        self.caller = self.app.application.vba_get("Range", [address])

    def is_saved_as(self, path):
        """Where the add-in itself lies."""
        self.this_workbook = Recorder([], "add-in", Name=path.name, FullName=str(path))

    def _call_udf(self, module, entry, given):
        self.entries += [entry] * (entry != "wait")
        self.before_call(entry)
        return _to_vba(self.server.call_udf(module, entry, _to_com(given)))


@contextmanager
def addin_in_interpreter(server):
    excel = Excel(server)
    with ExitStack() as stack:
        for owner, members in _missing_members(excel).items():
            specs = {name.lower(): _spec(excel, name, get) for name, get in members.items()}
            stack.enter_context(mock.patch.dict(owner._vba_members, specs))
        for owner, name in _REFUSABLE:
            spec = _refusable(excel, name, owner._vba_members[name])
            stack.enter_context(mock.patch.dict(owner._vba_members, {name: spec}))
        values = _model.Range._vba_members["value2"]
        values = replace(values, getter=partial(_calculated_values, excel, values.getter))
        stack.enter_context(mock.patch.dict(_model.Range._vba_members, value2=values))
        for name, text in (addin.modules() | {"xlwings": _BRIDGE}).items():
            if name != "ThisWorkbook":
                excel.app.add_module(text, name=name)
        yield excel


def give_disk(excel, home, files):
    """Stand-ins for the two Windows objects that Launch.bas uses."""

    def open_text(path, mode, create, encoding):
        lines = StringIO(files[path].decode({-1: "utf-16"}[encoding]), newline=None).readlines()
        return Recorder(
            [], "stream", AtEndOfStream=lambda: not lines, ReadLine=lambda: lines.pop(0).strip()
        )

    excel.objects["Scripting.FileSystemObject"] = Recorder(
        [],
        "disk",
        FileExists=files.__contains__,
        OpenTextFile=open_text,
        GetFileName=ntpath.basename,
        ShortPath="C:\\Users\\UKASZ~1",
    )
    excel.objects["WScript.Shell"] = Recorder(
        [], "shell", ExpandEnvironmentStrings=lambda text: text.replace("%USERPROFILE%", str(home))
    )


def _missing_members(excel):
    def recorder(name, **answers):
        return lambda owner, *_: Recorder(excel.log, name, **answers)

    def command_bars(owner, *_):
        return Recorder([], "CommandBars", Enabled=not excel.in_wizard)

    def called(name):
        return lambda owner, *given: excel.log.append((name, [*map(_shown, given)])) or vba.EMPTY

    return {
        _model.Application: {
            "Caller": lambda owner: excel.caller,
            "ThisWorkbook": lambda owner: excel.this_workbook,
            "MacroOptions": called("MacroOptions"),
            "CommandBars": command_bars,
            "EnableCancelKey": lambda owner: vba.EMPTY,
            "PrintCommunication": lambda owner: True,
            "Interactive": lambda owner: True,
            "International": lambda owner, index: {19: "y", 3: "."}[index],
            "GetSaveAsFilename": lambda owner, *_: excel.chosen_file,
            "OnTime": lambda owner, when, macro: excel.timers.append(macro.partition("!")[2]),
            "Hwnd": lambda owner: vba.VBAInt(MAIN_WINDOW, "Long"),
        },
        _model.Workbook: {
            "Date1904": lambda owner: excel.date1904,
            "LinkSources": lambda owner, kind: _to_vba(excel.links),
            "ChangeLink": called("ChangeLink"),
            "RunAutoMacros": called("RunAutoMacros"),
        },
        _model.Worksheet: {
            "ChartObjects": recorder("charts", Count=vba.VBAInt(0, "Long")),
            "PageSetup": recorder("page"),
        },
        _model.Range: {
            "FormatConditions": recorder("conditions"),
            # The model cannot measure a row of wrapped text, and only charts ask.
            "Top": lambda owner: 15.0 * (owner.vba_get("Row") - 1),
            "Height": lambda owner: 15.0 * owner.vba_get("Rows").vba_get("Count"),
        },
    }


def _spec(excel, name, getter):
    def setter(owner, value):
        excel.log.append((name, _shown(value)))

    if name == "MacroOptions":
        named = ("Macro", "Description", "Category", "ArgumentDescriptions")
        return MemberSpec(name, "method", getter, parameters=named)
    return MemberSpec(name, "method", getter, setter, varargs=True)


def _refusable(excel, name, spec):
    def guarded(act):
        def attempt(*given, **named):
            if name in excel.refused:
                raise vba.error(1004, "Application-defined or object-defined error")
            return act(*given, **named)

        return act and attempt

    return replace(spec, getter=guarded(spec.getter), setter=guarded(spec.setter))


def _calculated_values(excel, read, area, *given, **named):
    values = read(area, *given, **named)
    for sheet, row, column in excel.uncalculated:
        place = [row - area.vba_get("Row") + 1, column - area.vba_get("Column") + 1]
        is_array = isinstance(values, vba.VBAArray)
        bounds = values.bounds if is_array else [(1, 1), (1, 1)]
        inside = all(low <= at <= high for at, (low, high) in zip(place, bounds, strict=True))
        if inside and area.vba_get("Worksheet").vba_get("Name") == sheet:
            if not is_array:
                return vba.EMPTY
            values.set(place, vba.EMPTY)
    return values


def _in_ansi(text):
    return text.encode("cp1252", "replace").decode("cp1252")


def _shown(value):
    if isinstance(value, _model.Range):
        return value.vba_get("Address", [False, False])
    return _to_com(value)


def _to_com(value):
    """As pywin32 hands a Variant to Python."""
    if isinstance(value, vba.VBAArray):
        spans = [range(low, high + 1) for low, high in value.bounds]
        if len(spans) == 1:
            return tuple(map(_to_com, value.items))
        return tuple(tuple(_to_com(value.get([r, c])) for c in spans[1]) for r in spans[0])
    if isinstance(value, vba.VBAErrorValue):
        return COM_ERROR_BASE + value.number
    assert not isinstance(value, VBAObject), "an object would cross COM"
    return None if value is vba.EMPTY else int(value) if type(value) is vba.VBAInt else value


def _to_vba(value):
    """As pywin32 hands a reply to VBA: a rectangle is one array of two dimensions, from 0."""
    if not isinstance(value, list):
        return vba.VBAInt(value, "Long") if type(value) is int else value
    if not isinstance(value[0], list):
        return vba.VBAArray([(0, len(value) - 1)], items=[*map(_to_vba, value)])
    by_column = [_to_vba(cell) for column in zip(*value, strict=True) for cell in column]
    return vba.VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=by_column)
