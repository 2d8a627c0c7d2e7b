"""The add-in, loaded in LibreOffice beside the workbooks that call it.

Its VBA is the real one, but for `STAND_INS` and `RESPELLINGS`: what LibreOffice lacks.
"""

import re
from contextlib import contextmanager
from zipfile import ZipFile

from pyopenvba import ExcelFile

from tests.support.com import ENTRIES, com_server
from tests.support.libreoffice import libreoffice
from xladdin.addin import build as addin
from xladdin.addin import forwarding
from xladdin.addin.declarations import BY_NAME
from xladdin.addin.project import PROJECT_PART, package_parts
from xladdin.addin.sources import ADDIN_FILE

# UNO gives a rectangle as rows of rows, where COM and Excel's Application.Run give a 2-D array.
_RECTANGLE = """
Private Function Rectangle(reply)
    Dim grid(), r As Long, c As Long, row
    Rectangle = reply
    If Not IsArray(reply) Then Exit Function
    If Not IsArray(reply(0)) Then Exit Function
    ReDim grid(0 To UBound(reply), 0 To UBound(reply(0)))
    For r = 0 To UBound(reply)
        row = reply(r)
        For c = 0 To UBound(row)
            grid(r, c) = row(c)
        Next c
    Next r
    Rectangle = grid
End Function
"""
STAND_INS = {
    "XLPy": """
Public Function CallUDF(moduleName, entry, given)
    Dim reply
    reply = GetDefaultContext().getValueByName("xladdin").invoke( _
        Array(moduleName, entry, given), Array(), Array())
    CallUDF = Rectangle(reply)
End Function
"""
    + _RECTANGLE,
    "XladdinDialogs": """
Public Sub Tell(ByVal text As String)
    If text <> "" Then XLPy.CallUDF "dialogs", "tell", text
End Sub
Public Function Agrees(ByVal question As String) As Boolean
    Tell question
    Agrees = True
End Function
Public Function AskForFile(ByVal suggestion As String, ByVal fileTypes As String) As String
    AskForFile = XLPy.CallUDF("dialogs", "ask", suggestion)
End Function
""",
    "Probe": """
Public Function Settings()
    Settings = Array(Application.Calculation, Application.ScreenUpdating, Application.StatusBar)
End Function
Public Sub Arrange(calculation)
    Application.Calculation = calculation
End Sub
""",
}
RESPELLINGS = {
    ".Value2": ".Value",
    "book.Date1904": "False",
    "area.Worksheet.Parent": "ActiveWorkbook",
    "= CVErr(": '= "Error " & (',
    "In sheet.ListObjects": "In Array()",
    "    Set warning = ": "    Exit Sub\n    Set warning = ",
    # It has chart frames, but no series and axes to put in them.
    "    frame.Placement = xlMove\n": "    Exit Sub\n",
    "    Dim added As Series\n": "    Exit Sub\n",
    "    drawn.HasTitle = True\n": "    Exit Sub\n",
}
_NOT_RUN = ("xlwings", "XladdinLaunch", "ThisWorkbook")


class Host:
    """`office` drives LibreOffice. The rest is what the VBA did, and what to do when it calls."""

    def __init__(self, server, folder):
        self.office = None
        self._server, self._folder = server, folder
        self.reset()

    def reset(self):
        self.messages, self.entries = [], []
        self.chosen_file = ""
        self.on_poll = lambda: ()
        self.calling_sheet = None

    def open(self, path):
        """Opens a copy of an .xlsm whose own module also puts rectangles together again."""
        [name] = forwarding.modules()
        with ExcelFile(path) as saved:
            text = re.sub(r"(?m)^Attribute .*\n", "", saved.get_module(name))
        call = 'Application.Run(ADDIN_FILE & "!XladdinFunction", functionName, request)'
        assert call in text
        text = text.replace(call, f"Rectangle({call})") + _RECTANGLE
        project = package_parts({name: text}, ".xlsm")[PROJECT_PART]
        with ZipFile(path) as shipped, ZipFile(self._folder / path.name, "w") as copy:
            for part in shipped.namelist():
                copy.writestr(part, project if part == PROJECT_PART else shipped.read(part))
        return self.office.open(copy.filename)

    def run(self, macro, *arguments):
        return self.office.run(ADDIN_FILE, macro, *arguments)

    def answer(self, module, entry, arguments):
        if module == "dialogs":
            self.messages += [arguments] if entry == "tell" else []
            return self.chosen_file, ()
        assert module == ENTRIES
        self.entries += [entry] * (entry != "wait")
        if entry in BY_NAME:
            arguments = self._as_excel_would_send(entry, *arguments)
        reply = self._server.call_udf(module, entry, arguments)
        return reply, self.on_poll() if entry == "poll" else ()

    def _as_excel_would_send(self, entry, version, request):
        """LibreOffice has no Application.Caller, and an error is the text "Error 2015" there.

        So each call is said to come from all of `calling_sheet`: the latest failure is explained.
        """
        origin, in_wizard, fixed, more = request
        if self.calling_sheet:
            book, sheet = self.calling_sheet
            origin = (book, "", False, sheet, 1, 1, 1000 + len(self.entries), 100, 1)
        if entry == "XLADDIN_ERROR" and str(fixed[0][1]).startswith("Error 20"):
            fixed = [(fixed[0][0], int(fixed[0][1].split()[1]) - 2146828288)]
        return version, (origin, in_wizard, fixed, more)


@contextmanager
def addin_in_libreoffice(folder):
    (folder / ADDIN_FILE).write_bytes(addin.packaged(_modules()))
    with com_server() as server:
        host = Host(server, folder)
        with libreoffice(folder, host.answer) as host.office:
            host.office.open(str(folder / ADDIN_FILE))
            yield host


def _modules():
    modules = {name: text for name, text in addin.modules().items() if name not in _NOT_RUN}
    for old, new in RESPELLINGS.items():
        assert any(old in text for text in modules.values()), f"the VBA no longer has {old}"
        modules = {name: text.replace(old, new) for name, text in modules.items()}
    return modules | STAND_INS
