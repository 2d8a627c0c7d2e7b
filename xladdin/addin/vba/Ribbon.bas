' The ribbon's callbacks. ribbon.xml names them.
Option Explicit
Option Private Module

Public Sub XladdinOnValue(ByVal control As Object)
    RunSoon "XladdinValueStorage"
End Sub

Public Sub XladdinOnCancel(ByVal control As Object)
    XladdinCancel
End Sub

Public Sub XladdinOnCheck(ByVal control As Object)
    RunSoon "XladdinCheckInputs"
End Sub

Public Sub XladdinOnSnapshot(ByVal control As Object)
    RunSoon "XladdinSaveSnapshot"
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
Private Sub RunSoon(ByVal macroName As String)
    Application.OnTime Now, "'" & ThisWorkbook.Name & "'!" & macroName
End Sub

Private Sub Ask(ByVal entry As String, ByVal given As Variant)
    On Error GoTo failed
    Tell Obey(Nothing, Py(entry, given))
    Exit Sub
failed:
    Tell Err.Description
End Sub
