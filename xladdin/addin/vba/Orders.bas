' Carries out the orders that orders.py writes: one row each, a verb and then its details.
Option Explicit
Option Private Module

Private Const MARK As String = "@@mark"
Private Const STATUS_CELL As String = "@@status_cell"
Private Const STALE As String = "@@stale"

Private target As Workbook
Private current As Worksheet
Private isNew As Boolean
Private message As String

' Returns what to tell the user, if anything.
Public Function Obey(ByVal book As Workbook, ByVal orders As Variant) As String
    Dim updating As Boolean, events As Boolean, calculation As Long
    Dim i As Long, faultNumber As Long, fault As String
    updating = Application.ScreenUpdating
    events = Application.EnableEvents
    Set target = book
    message = ""
    On Error GoTo failed
    Application.ScreenUpdating = False
    Application.EnableEvents = False
    If Not book Is Nothing Then
        calculation = Application.Calculation
        Application.Calculation = xlCalculationManual
    End If
    For i = LBound(orders, 1) To UBound(orders, 1)
        CarryOut RowOf(orders, i)
    Next i
    GoTo restore
failed:
    faultNumber = Err.Number
    fault = Err.Description
    Resume restore
restore:
    On Error Resume Next
    Set target = Nothing
    Set current = Nothing
    Application.EnableEvents = events
    If Not book Is Nothing Then Application.Calculation = calculation
    Application.ScreenUpdating = updating
    On Error GoTo 0
    If faultNumber <> 0 Then Err.Raise 1000, "xladdin", "Excel refused a change: " & fault
    Obey = message
End Function

' Needs no Python, which may be what failed.
Public Sub MarkStale(ByVal book As Workbook, ByVal reason As String)
    Dim sheet As Worksheet
    For Each sheet In book.Worksheets
        If Left$(TextIn(sheet, "A1"), Len(MARK)) = MARK And Not sheet.ProtectContents Then
            sheet.Range(STATUS_CELL).Value2 = STALE & Left$(Replace(reason, vbLf, " "), 250)
        End If
    Next sheet
End Sub

Private Sub CarryOut(ByVal order As Variant)
    Select Case order(0)
        Case "stale": MarkStale target, order(1)
        Case "book": AddBook order(1)
        Case "open": Application.Workbooks.Open(order(1)).RunAutoMacros xlAutoOpen
        Case "sheet": FillSheet order(1), order(2), Py("block", Array(order(3)))
        Case "view": SetView order(1), order(2)
        Case "calculate": current.Calculate
        Case "status": target.Worksheets(order(1)).Range(STATUS_CELL).Formula = order(2)
        Case "reach": Reach target.Worksheets(order(1)).Range(order(2)), order(3)
        Case "put": PutValue target.Worksheets(order(1)).Range(order(2)), order(3), order(4)
        Case "show": ShowCell order(1), order(2)
        Case "message": message = message & IIf(message = "", "", vbLf) & order(1)
        Case "end"
        Case Else: Decorate order
    End Select
End Sub

' The figures stand even if Excel refuses a format or a chart. The user is told.
Private Sub Decorate(ByVal order As Variant)
    On Error GoTo failed
    Select Case order(0)
        Case "style": ApplyStyle current.Range(order(1)), order
        Case "width": current.Columns(order(1)).ColumnWidth = order(2)
        Case "visible": SetVisible order(1)
        Case "chart": AddChart current, order
        Case "series": AddSeries current, order
        Case "axes": SetAxes order
        Case "warning": WarnUnless target.Worksheets(order(1)).Range(STATUS_CELL), order(2), order(3)
        Case Else: Err.Raise 1000, "xladdin", "There is no such order."
    End Select
    Exit Sub
failed:
    If message = "" Then
        message = "The figures are written, but a format or chart on " & current.Name & _
            " is not (" & order(0) & "): " & Err.Description
    End If
End Sub

Private Function RowOf(ByRef orders As Variant, ByVal i As Long) As Variant
    Dim order() As Variant, k As Long
    ReDim order(0 To UBound(orders, 2))
    For k = 0 To UBound(order)
        order(k) = orders(i, k)
    Next k
    RowOf = order
End Function

Private Sub AddBook(ByVal sheetName As String)
    Set target = Application.Workbooks.Add(xlWBATWorksheet)
    target.Worksheets(1).Name = sheetName
End Sub

' A sheet is emptied and never deleted, so that formulas which point at it keep working.
Private Sub FillSheet(ByVal sheetName As String, ByVal address As String, ByVal block As Variant)
    Set current = ExistingSheet(sheetName)
    isNew = current Is Nothing
    If isNew Then
        Set current = target.Worksheets.Add(After:=target.Sheets(target.Sheets.Count), Count:=1)
        current.Name = sheetName
    Else
        isNew = (TextIn(current, "A1") = "")
        If current.AutoFilterMode Then current.AutoFilterMode = False
        current.UsedRange.EntireRow.Hidden = False
        RemoveCharts current
        current.Cells.Clear
    End If
    current.Range(address).Formula = block
End Sub

' Widens the Excel table or defined name that a formula would call reference, to take in the cell.
' A name that is itself a formula, such as OFFSET, is left to do that for itself.
Private Sub Reach(ByVal cell As Range, ByVal reference As String)
    Dim area As Range, grown As Range, meaning As String
    meaning = reference
    If Right$(reference, 1) = "]" Then
        Set area = cell.Worksheet.ListObjects(Split(reference, "[")(0)).Range
    Else
        meaning = target.Names(reference).RefersTo
        Set area = target.Names(reference).RefersToRange
    End If
    Set grown = cell.Worksheet.Range(area, cell)
    If grown.Address = area.Address Or Right$(meaning, 1) = ")" Then Exit Sub
    If Right$(meaning, 1) = "]" Then
        area.Cells(1, 1).ListObject.Resize grown
    Else
        target.Names(reference).RefersTo = "='" & Replace(cell.Worksheet.Name, "'", "''") & "'!" & grown.Address
    End If
End Sub

' A table that has just grown may have filled the cell with its column's formula.
Private Sub PutValue(ByVal cell As Range, ByVal given As Variant, ByVal dateFormat As String)
    If cell.HasFormula Then Exit Sub
    If dateFormat <> "" And Not cell.Worksheet.ProtectContents Then
        If cell.NumberFormat = "General" Or cell.NumberFormat = "@" Then cell.NumberFormat = dateFormat
    End If
    cell.Formula = given
End Sub

Private Function ExistingSheet(ByVal sheetName As String) As Worksheet
    On Error Resume Next
    Set ExistingSheet = target.Worksheets(sheetName)
End Function

Private Sub ApplyStyle(ByVal area As Range, ByVal order As Variant)
    area.NumberFormat = order(2)
    area.Font.Bold = order(3)
    area.Font.Size = order(4)
    area.Font.Color = order(5)
    If order(6) < 0 Then area.Interior.ColorIndex = xlColorIndexNone Else area.Interior.Color = order(6)
    area.IndentLevel = order(9)
    area.HorizontalAlignment = order(7)
    area.VerticalAlignment = xlCenter
    area.WrapText = order(8)
End Sub

' A workbook whose structure is protected keeps the tabs that it shows.
Private Sub SetVisible(ByVal shown As Boolean)
    If target.ProtectStructure Or shown = (current.Visible = xlSheetVisible) Then Exit Sub
    current.Visible = IIf(shown, xlSheetVisible, xlSheetHidden)
End Sub

' A workbook may have no window and a PC no printer, and neither is worth losing a result for.
Private Sub SetView(ByVal frozenRows As Long, ByVal printArea As String)
    On Error Resume Next
    If printArea <> "" Then current.PageSetup.PrintArea = printArea
    If Not isNew Then Exit Sub
    ' Otherwise each setting waits for the printer's driver.
    Application.PrintCommunication = False
    current.PageSetup.Orientation = xlLandscape
    current.PageSetup.Zoom = False
    current.PageSetup.FitToPagesWide = 1
    current.PageSetup.FitToPagesTall = False
    Application.PrintCommunication = True
    target.Activate
    current.Activate
    If ActiveWorkbook.Name <> target.Name Or ActiveSheet.Name <> current.Name Then Exit Sub
    ActiveWindow.DisplayGridlines = False
    If frozenRows > 0 Then
        ActiveWindow.SplitColumn = 0
        ActiveWindow.SplitRow = frozenRows
        ActiveWindow.FreezePanes = True
    End If
End Sub

' The condition names no function, because Excel reads it in the user's language.
Private Sub WarnUnless(ByVal area As Range, ByVal expected As String, ByVal colour As Long)
    Dim warning As FormatCondition
    Set warning = area.FormatConditions.Add(xlCellValue, xlNotEqual, expected)
    warning.Font.Bold = True
    warning.Font.Color = colour
End Sub

' In a protected workbook a hidden sheet cannot be shown, which is no failure.
Private Sub ShowCell(ByVal sheetName As String, ByVal address As String)
    On Error Resume Next
    target.Activate
    If target.Worksheets(sheetName).Visible = xlSheetHidden Then target.Worksheets(sheetName).Visible = xlSheetVisible
    target.Worksheets(sheetName).Activate
    target.Worksheets(sheetName).Range(address).Select
End Sub
