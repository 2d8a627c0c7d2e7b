' Carries cells to Python and answers back. wire.py is the other end.
Option Explicit
Option Private Module

Public Const USER_INTERRUPT As Long = 18
Private Const ADDIN_VERSION As String = "@@version"
Private Const FAILURE As String = "@@failure"
Private Const MOST_CELLS As Double = @@most_cells
Private Const RETRY_SECONDS As Single = 5

Private lastFault As String
Private lastFaultTime As Single

' Every worksheet function comes here, and saved workbooks call this by name.
' The request is Array(fixed arguments, further tables, Application.Caller).
Public Function XladdinFunction(ByVal functionName As String, ByVal request As Variant) As Variant
    On Error GoTo failed
    XladdinFunction = Py(functionName, Array(Origin(request(2)), InWizard(), AllPacked(request(0)), AllPacked(request(1))))
    Exit Function
failed:
    If functionName = "XLADDIN_ERROR" Then
        XladdinFunction = Err.Description
    ElseIf Err.Number = xlErrNA Or Err.Number = xlErrNum Then
        XladdinFunction = CVErr(Err.Number)
    Else
        XladdinFunction = CVErr(xlErrValue)
    End If
End Function

' Calls a function of entries.py. Its failure is raised here, numbered as the Excel error to show.
Public Function Py(ByVal entry As String, ByVal given As Variant) As Variant
    Dim reply As Variant
    reply = Answer(entry, given)
    If VarType(reply) = vbString Then
        If Left$(reply, Len(FAILURE)) = FAILURE Then
            Err.Raise CLng(Mid$(reply, Len(FAILURE) + 1, 4)), "xladdin", Mid$(reply, Len(FAILURE) + 5)
        End If
    End If
    Py = reply
End Function

' No workbook is passed: xlwings would search its sheets for code to import.
Private Function Answer(ByVal entry As String, ByVal given As Variant) As Variant
    ' A Python that cannot start is not tried again for each of a thousand cells.
    If lastFault = "" Or Abs(Timer - lastFaultTime) > RETRY_SECONDS Then
        On Error GoTo failed
        Answer = XLPy.CallUDF("xladdin.excel.entries", entry, Array(ADDIN_VERSION, given))
        lastFault = ""
    Else
        Answer = FAILURE & xlErrValue & lastFault
    End If
    Exit Function
failed:
    If Err.Number = USER_INTERRUPT Then
        Answer = FAILURE & "0018Stopped by Esc."
    Else
        lastFault = "xladdin cannot reach Python. " & Err.Description & vbLf & _
            "Run xladdin doctor from the Start menu or a command prompt."
        lastFaultTime = Timer
        Answer = FAILURE & xlErrValue & lastFault
    End If
End Function

' Array(place, values). The values are left out if there are too many, or several areas.
Public Function PackedRange(ByVal given As Range) As Variant
    Dim area As Range
    Set area = WithinUsedRange(given)
    If given.Areas.Count > 1 Or CDbl(area.Rows.Count) * area.Columns.Count > MOST_CELLS Then
        PackedRange = Array(Place(area, given.Areas.Count))
    Else
        PackedRange = Array(Place(area, 1), area.Value2)
    End If
End Function

Private Function AllPacked(ByVal given As Variant) As Variant
    Dim packs() As Variant, i As Long
    If UBound(given) < LBound(given) Then
        AllPacked = Array()
        Exit Function
    End If
    ReDim packs(LBound(given) To UBound(given))
    For i = LBound(given) To UBound(given)
        If IsMissing(given(i)) Then
            packs(i) = Empty
        ElseIf TypeName(given(i)) = "Range" Then
            packs(i) = PackedRange(given(i))
        Else
            packs(i) = Array(Empty, given(i))
        End If
    Next i
    AllPacked = packs
End Function

' Only a range that runs to the sheet's edge is cut: any other keeps the shape that it was given.
Private Function WithinUsedRange(ByVal given As Range) As Range
    Dim sheet As Worksheet, height As Long, breadth As Long
    Set sheet = given.Worksheet
    height = given.Rows.Count
    breadth = given.Columns.Count
    If given.Row + height > sheet.Rows.Count Then
        height = sheet.UsedRange.Row + sheet.UsedRange.Rows.Count - given.Row
    End If
    If given.Column + breadth > sheet.Columns.Count Then
        breadth = sheet.UsedRange.Column + sheet.UsedRange.Columns.Count - given.Column
    End If
    If height < 1 Then height = 1
    If breadth < 1 Then breadth = 1
    Set WithinUsedRange = given.Cells(1, 1).Resize(height, breadth)
End Function

Private Function Place(ByVal area As Range, ByVal areaCount As Long) As Variant
    Dim book As Workbook
    Set book = area.Worksheet.Parent
    Place = Array(book.Name, book.Path, book.Date1904, area.Worksheet.Name, _
        area.Row, area.Column, area.Rows.Count, area.Columns.Count, areaCount)
End Function

Private Function Origin(ByVal caller As Variant) As Variant
    If TypeName(caller) = "Range" Then Origin = Place(caller, 1)
End Function

' Excel disables this old toolbar button while the Function Wizard is open, but also while it
' opens a workbook. wizard.py tells the two apart.
Private Function InWizard() As Boolean
    On Error Resume Next
    InWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
End Function
