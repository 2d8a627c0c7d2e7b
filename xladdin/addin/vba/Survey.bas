' Tells Python what a workbook holds. Python chooses the input tables.
Option Explicit
Option Private Module

Private Const STATUS_CELL As String = "@@status_cell"
Private Const PIECE_CELLS As Long = @@piece_cells
Private Const MOST_SHEET_CELLS As Double = @@most_sheet_cells

Public Sub StartTask(ByVal book As Workbook, ByVal task As String, ByVal path As String)
    Dim found As Collection, areas As Collection, packs() As Variant, pass As Long, wanted As Variant
    Dim sheet As Worksheet, table As ListObject, definition As Name
    Set found = New Collection
    Set areas = New Collection
    For Each definition In book.Names
        Offer found, areas, "name", definition.Name, NamedRange(definition), definition.RefersTo
    Next definition
    For Each sheet In book.Worksheets
        For Each table In sheet.ListObjects
            Offer found, areas, "table", table.Name, table.Range, ""
        Next table
        Offer found, areas, "sheet", sheet.Name, sheet.Cells, ""
    Next sheet
    ReDim packs(0 To found.Count - 1)
    ' First the terms, and then what they say is needed.
    For pass = 1 To 2
        For Each wanted In Split(Py("choose", Array(AsArray(found), SheetFacts(book), packs)), " ")
            packs(CLng(wanted) - 1) = InPieces(areas.Item(CLng(wanted)), CLng(wanted) - 1)
        Next wanted
    Next pass
    Py "start", Array(task, path, book.Name, book.Path, AsArray(found), SheetFacts(book), packs)
End Sub

' As PackedRange. A large one gives its first rows, and how many further pieces were sent ahead.
Private Function InPieces(ByVal given As Range, ByVal offerNumber As Long) As Variant
    Dim area As Range, first As Variant, height As Long, done As Long, pieces As Long
    Set area = WithinUsedRange(given)
    height = PIECE_CELLS \ area.Columns.Count + 1
    If given.Areas.Count > 1 Or area.Rows.Count <= height Or CDbl(area.Rows.Count) * area.Columns.Count > MOST_SHEET_CELLS Then
        InPieces = PackedRange(given)
        Exit Function
    End If
    first = PackedRange(area.Resize(height))
    done = height
    Do While done < area.Rows.Count
        If done + height > area.Rows.Count Then height = area.Rows.Count - done
        Py "piece", Array(offerNumber, pieces, PackedRange(area.Cells(done + 1, 1).Resize(height, area.Columns.Count)))
        done = done + height
        pieces = pieces + 1
    Loop
    InPieces = Array(first(0), first(1), pieces)
End Function

' Array(name, text of A1, protected, text of the status cell) for every sheet, chart sheets too.
Public Function SheetFacts(ByVal book As Workbook) As Variant
    Dim facts As Collection, sheet As Object
    Set facts = New Collection
    For Each sheet In book.Sheets
        facts.Add Array(sheet.Name, TextIn(sheet, "A1"), sheet.ProtectContents Or sheet.ProtectDrawingObjects, TextIn(sheet, STATUS_CELL))
    Next sheet
    SheetFacts = AsArray(facts)
End Function

' Array(value, has a formula, locked) for each cell of a list such as "Terms:B4/Ledger:A9".
Public Function CellFacts(ByVal book As Workbook, ByVal places As String) As Variant
    Dim facts As Collection, place As Variant, parts As Variant, cell As Range
    Set facts = New Collection
    For Each place In Split(places, "/")
        parts = Split(place, ":")
        Set cell = book.Worksheets(parts(0)).Range(parts(1))
        facts.Add Array(cell.Value2, cell.HasFormula, cell.Locked And cell.Worksheet.ProtectContents)
    Next place
    CellFacts = AsArray(facts)
End Function

Public Function TextIn(ByVal sheet As Object, ByVal address As String) As String
    Dim found As Variant
    If TypeName(sheet) <> "Worksheet" Then Exit Function
    found = sheet.Range(address).Value2
    If VarType(found) = vbString Then TextIn = found
End Function

Private Sub Offer(ByVal found As Collection, ByVal areas As Collection, ByVal kind As String, ByVal label As String, ByVal area As Range, ByVal meaning As String)
    areas.Add area
    If area Is Nothing Then
        found.Add Array(kind, label, "", meaning)
    Else
        found.Add Array(kind, label, area.Worksheet.Name, area.Address(False, False))
    End If
End Sub

' Nothing for a constant or a broken reference.
Private Function NamedRange(ByVal definition As Name) As Range
    On Error Resume Next
    Set NamedRange = definition.RefersToRange
End Function

Private Function AsArray(ByVal items As Collection) As Variant
    Dim all() As Variant, item As Variant, i As Long
    If items.Count = 0 Then
        AsArray = Array()
        Exit Function
    End If
    ReDim all(0 To items.Count - 1)
    For Each item In items
        all(i) = item
        i = i + 1
    Next item
    AsArray = all
End Function
