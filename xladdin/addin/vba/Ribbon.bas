' The ribbon's callbacks. ribbon.xml names them.
Option Explicit
Option Private Module

Private pressed As String

Public Sub XladdinOnValue(ByVal control As Object)
    RunSoon "value"
End Sub

Public Sub XladdinOnCancel(ByVal control As Object)
    pressed = ""
    XladdinCancel
End Sub

Public Sub XladdinOnCheck(ByVal control As Object)
    RunSoon "check"
End Sub

Public Sub XladdinOnSnapshot(ByVal control As Object)
    RunSoon "snapshot"
End Sub

Public Sub XladdinOnNextDay(ByVal control As Object)
    RunSoon "next day"
End Sub

Public Sub XladdinOnNew(ByVal control As Object)
    Dim path As String
    path = AskForFile("storage.xlsm", "Excel macro-enabled workbook (*.xlsm),*.xlsm")
    If path <> "" Then Ask "new_storage", Array(path)
End Sub

Public Sub XladdinOnDiagnostics(ByVal control As Object)
    Ask "diagnostics", Array()
End Sub

Public Sub XladdinOnHelp(ByVal control As Object)
    Ask "help", Array()
End Sub

' A formula saved on another PC names the add-in's folder there. This points it at ours.
Public Sub XladdinOnRepair(ByVal control As Object)
    Dim links As Variant, link As Variant, repaired As Long
    On Error GoTo failed
    If Not ActiveWorkbook Is Nothing Then links = ActiveWorkbook.LinkSources(xlExcelLinks)
    If IsArray(links) Then
        For Each link In links
            If IsOtherCopy(link) Then
                ActiveWorkbook.ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
                repaired = repaired + 1
            End If
        Next link
    End If
    Tell "Links to another copy of the add-in repaired: " & repaired & "."
    Exit Sub
failed:
    Tell "A link could not be repaired. Unprotect the sheets that use it, and try again." & vbLf & Err.Description
End Sub

Private Function IsOtherCopy(ByVal link As String) As Boolean
    Dim ending As String
    ending = "\" & LCase$(ThisWorkbook.Name)
    IsOtherCopy = Right$(LCase$(Replace(link, "/", "\")), Len(ending)) = ending _
        And LCase$(link) <> LCase$(ThisWorkbook.FullName)
End Function

' The callback returns first, so that the ribbon is free to take a click on Cancel.
' OnTime waits for a running macro, so a press during a run is refused now and not queued.
Private Sub RunSoon(ByVal task As String)
    If RefusedAsBusy() Then Exit Sub
    pressed = task
    Application.OnTime Now, "'" & ThisWorkbook.Name & "'!XladdinRunPressed"
End Sub

' A double click sets two timers. The second finds nothing to do.
Public Sub XladdinRunPressed()
    Dim task As String
    task = pressed
    pressed = ""
    Select Case task
        Case "value": XladdinValueStorage
        Case "check": XladdinCheckInputs
        Case "snapshot": XladdinSaveSnapshot
        Case "next day": XladdinNextDay
    End Select
End Sub

Private Sub Ask(ByVal entry As String, ByVal given As Variant)
    On Error GoTo failed
    Tell Obey(Nothing, Py(entry, given))
    Exit Sub
failed:
    Tell Err.Description
End Sub
