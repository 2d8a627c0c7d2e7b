' Carries cells to Python and answers back. wire.py is the other end.
Option Explicit
Option Private Module

Public Const USER_INTERRUPT As Long = 18
Private Const ADDIN_VERSION As String = "@@version"
Private Const FAILURE As String = "@@failure"
Private Const INTERRUPTED As String = "@@{failure}0018Stopped by Esc."
Private Const WAITING As String = "@@waiting"
Private Const TICKET_LENGTH As Long = @@ticket_length
Private Const MOST_CELLS As Double = @@most_cells
Private Const RETRY_SECONDS As Single = 5

Public pythonsLost As Long
Private isRunning As Boolean
Private lastFault As String
Private lastFaultTime As Single

' Every worksheet function comes here, and saved workbooks call this by name.
' The request is Array(fixed arguments, further tables, Application.Caller).
Public Function XladdinFunction(ByVal functionName As String, ByVal request As Variant) As Variant
    On Error GoTo failed
    XladdinFunction = Py(functionName, Array(Origin(request(2)), WizardOwner(), AllPacked(request(0)), AllPacked(request(1))), True)
    Exit Function
failed:
    If functionName = "XLADDIN_ERROR" Then
        XladdinFunction = Err.Description
    ElseIf Err.Number = xlErrNA Or Err.Number = xlErrNum Then
        XladdinFunction = CVErr(Err.Number)
    ElseIf Err.Number = USER_INTERRUPT Then
        XladdinFunction = CVErr(xlErrNA)
    Else
        XladdinFunction = CVErr(xlErrValue)
    End If
End Function

' Calls a function of entries.py. Its failure is raised here, numbered as the Excel error to show.
Public Function Py(ByVal entry As String, ByVal given As Variant, Optional ByVal forCell As Boolean = False) As Variant
    Dim reply As Variant
    reply = Answer(entry, given)
    If Begins(reply, WAITING) Then reply = Awaited(reply, forCell)
    If Begins(reply, FAILURE) Then
        Err.Raise CLng(Mid$(reply, Len(FAILURE) + 1, 4)), "xladdin", Mid$(reply, Len(FAILURE) + 5)
    End If
    Py = reply
End Function

' Asks again until the work has ended. waiting.py is the other end. There is no DoEvents, as
' nothing else may run in the middle of a calculation. A macro has set Esc as it wants it.
Private Function Awaited(ByVal reply As Variant, ByVal forCell As Boolean) As Variant
    Dim ticket As String, statusBefore As Variant, escBefore As Long
    ticket = Mid$(reply, Len(WAITING) + 1, TICKET_LENGTH)
    escBefore = xlInterrupt
    On Error Resume Next
    statusBefore = Application.StatusBar
    escBefore = Application.EnableCancelKey
    If forCell Then Application.EnableCancelKey = xlErrorHandler
    On Error GoTo failed
    Do While Begins(reply, WAITING)
        Application.StatusBar = Mid$(reply, Len(WAITING) + TICKET_LENGTH + 1)
        reply = Answer("wait", Array(ticket))
    Loop
    GoTo restore
failed:
    ' Excel may refuse a formula the status bar. The work goes on without it.
    If Err.Number <> USER_INTERRUPT Then Resume Next
    reply = INTERRUPTED
    Resume restore
restore:
    On Error Resume Next
    Application.EnableCancelKey = xlDisabled
    If Begins(reply, INTERRUPTED) Then Answer "stop", Array()
    RestoreStatus statusBefore
    Application.EnableCancelKey = escBefore
    Awaited = reply
End Function

' What Application.StatusBar gave before: a macro's text, or False for Excel's own.
Public Sub RestoreStatus(ByVal before As Variant)
    If VarType(before) = vbString Then Application.StatusBar = before Else Application.StatusBar = False
End Sub

Private Function Begins(ByRef reply As Variant, ByVal start As String) As Boolean
    If VarType(reply) = vbString Then Begins = (Left$(reply, Len(start)) = start)
End Function

' No workbook is passed: xlwings would search its sheets for code to import.
Private Function Answer(ByVal entry As String, ByVal given As Variant) As Variant
    ' A Python that cannot start is not tried again for each of a thousand cells.
    If lastFault <> "" And Abs(Timer - lastFaultTime) <= RETRY_SECONDS Then
        Answer = FAILURE & xlErrValue & lastFault
        Exit Function
    End If
    On Error GoTo failed
attempt:
    Answer = XLPy.CallUDF("xladdin.excel.entries", entry, Array(ADDIN_VERSION, given))
    isRunning = True
    lastFault = ""
    Exit Function
failed:
    If Err.Number = USER_INTERRUPT Then
        Answer = INTERRUPTED
        Exit Function
    End If
    lastFault = "xladdin cannot reach Python. " & Err.Description & vbLf & _
        "Restart Excel. If this stays, run xladdin doctor from the Start menu or a command prompt."
    lastFaultTime = Timer
    If MeansNoPython(Err.Number) Then
        pythonsLost = pythonsLost + 1
        If isRunning Then
            isRunning = False
            Resume attempt
        End If
    End If
    Answer = FAILURE & xlErrValue & lastFault
End Function

' xlwings could not connect (1000), or VBA or COM found the other process gone.
Private Function MeansNoPython(ByVal faultNumber As Long) As Boolean
    Select Case faultNumber
        Case 1000, 462, &H800706BA, &H800706BE, &H800706BF, &H80010007, &H80010012, &H80010108
            MeansNoPython = True
    End Select
End Function

' Array(place, values). The values are left out if there are too many, or several areas.
Public Function PackedRange(ByVal given As Range) As Variant
    Dim area As Range, values As Variant
    Set area = WithinUsedRange(given)
    If given.Areas.Count > 1 Or CDbl(area.Rows.Count) * area.Columns.Count > MOST_CELLS Then
        PackedRange = Array(Place(area, given.Areas.Count))
    Else
        values = area.Value2
        RequireCalculated area, values
        PackedRange = Array(Place(area, 1), values)
    End If
End Function

' Excel may call a function before its precedents, which then read as Empty, and calls it again
' after them. A formula that has been calculated is never Empty.
Private Sub RequireCalculated(ByVal area As Range, ByRef values As Variant)
    Dim r As Long, c As Long
    If Not HasFormulas(area) Then Exit Sub
    If Not IsArray(values) Then
        If IsEmpty(values) Then RefuseUncalculated area
        Exit Sub
    End If
    For c = 1 To area.Columns.Count
        If HasFormulas(area.Columns(c)) Then
            For r = 1 To area.Rows.Count
                If IsEmpty(values(r, c)) Then
                    If area.Cells(r, c).HasFormula Then RefuseUncalculated area.Cells(r, c)
                End If
            Next r
        End If
    Next c
End Sub

' HasFormula is Null if only some of the cells have one.
Private Function HasFormulas(ByVal area As Range) As Boolean
    Dim every As Variant
    every = area.HasFormula
    If IsNull(every) Then HasFormulas = True Else HasFormulas = every
End Function

Private Sub RefuseUncalculated(ByVal cell As Range)
    Err.Raise xlErrNA, "xladdin", cell.Worksheet.Name & "!" & cell.Address(False, False) & _
        " has a formula that is not calculated yet. Press F9."
End Sub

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
Public Function WithinUsedRange(ByVal given As Range) As Range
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

' This Excel's window if the Function Wizard may be open, or else False. Excel disables an old
' toolbar button for the wizard, but also at other times. wizard.py tells them apart.
Private Function WizardOwner() As Variant
    WizardOwner = False
    On Error Resume Next
    WizardOwner = Not Application.CommandBars("Standard").Controls(1).Enabled
    If WizardOwner Then WizardOwner = Application.Hwnd
End Function
