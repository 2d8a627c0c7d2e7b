' Which Python runs, and how. xlwings' module asks these two functions in place of its own, which
' would let the active workbook and its folder choose the interpreter and the import path.
Option Explicit
Option Private Module

Private Const INTERPRETER_KEY As String = "INTERPRETER_WIN"
Private Const FOR_READING As Long = 1
Private Const UTF16 As Long = -1

Private interpreterPath As String

Public Function GetConfig(ByVal key As String, Optional ByVal fallback As String = "") As String
    If key = INTERPRETER_KEY Then GetConfig = Interpreter() Else GetConfig = fallback
End Function

' Python is started directly: cmd.exe would be looked for in the current folder, which may be a
' workbook's, and would hide a Python that fails. -P keeps that folder off the import path.
' xlwings' DLL keeps one connection for each command line, and may hold on to a dead one. So the
' line changes, by a number that Python ignores, whenever a Python has been lost.
Public Function XLPyCommand() As String
    XLPyCommand = """" & Interpreter() & """ -E -P -m xladdin.excel.server $(CLSID)"
    If pythonsLost > 0 Then XLPyCommand = XLPyCommand & " " & pythonsLost
End Function

Private Function Interpreter() As String
    If interpreterPath = "" Then interpreterPath = InAnsi(ConfiguredInterpreter())
    Interpreter = interpreterPath
End Function

Private Function ConfiguredInterpreter() As String
    Dim settingsFile As String, python As String
    settingsFile = Expanded("%USERPROFILE%\.xladdin\xladdin.conf")
    If Not Disk().FileExists(settingsFile) Then Refuse "Its settings file is missing: " & settingsFile
    python = Expanded(Setting(settingsFile, INTERPRETER_KEY))
    If Mid$(python, 2, 2) <> ":\" And Left$(python, 2) <> "\\" Then
        Refuse settingsFile & " must be saved as UTF-16 and give Python's full path as " & INTERPRETER_KEY
    End If
    If Not Disk().FileExists(python) Then Refuse "Its Python is missing: " & python
    ConfiguredInterpreter = python
End Function

' A line of the file is "KEY","value".
Private Function Setting(ByVal settingsFile As String, ByVal key As String) As String
    Dim stream As Object, parts As Variant
    Set stream = Disk().OpenTextFile(settingsFile, FOR_READING, False, UTF16)
    Do While Not stream.AtEndOfStream
        parts = Split(stream.ReadLine(), """")
        If UBound(parts) >= 3 Then
            If UCase$(parts(1)) = key Then Setting = parts(3)
        End If
    Loop
    stream.Close
End Function

' xlwings' DLL takes paths in the ANSI code page. A folder's short name fits any code page.
Private Function InAnsi(ByVal python As String) As String
    Dim path As String
    path = python
    If Not FitsAnsi(path) Then
        path = Disk().GetFile(python).ParentFolder.ShortPath & "\" & Disk().GetFileName(python)
    End If
    If Not FitsAnsi(path) Then Refuse "Windows' code page cannot spell " & python & ", so it needs a plainer folder"
    InAnsi = path
End Function

Private Function FitsAnsi(ByVal text As String) As Boolean
    FitsAnsi = (StrConv(StrConv(text, vbFromUnicode), vbUnicode) = text)
End Function

Private Function Expanded(ByVal text As String) As String
    Expanded = CreateObject("WScript.Shell").ExpandEnvironmentStrings(text)
End Function

Private Function Disk() As Object
    Set Disk = CreateObject("Scripting.FileSystemObject")
End Function

Private Sub Refuse(ByVal reason As String)
    Err.Raise 1000, "xladdin", reason & "."
End Sub
