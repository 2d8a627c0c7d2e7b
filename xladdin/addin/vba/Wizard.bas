' The Function Wizard's help. The functions work without it, so nothing here stops for an error.
Option Explicit
Option Private Module

Private tried As Boolean
Private refused As Boolean

' Once, when there is a workbook. Excel may refuse while the add-in is hidden, as all add-ins are.
Public Sub DescribeAddin()
    Dim updating As Boolean
    If tried Then Exit Sub
    tried = True
    XladdinDescribe ThisWorkbook.Name
    If Not refused Then Exit Sub
    On Error Resume Next
    updating = Application.ScreenUpdating
    Application.ScreenUpdating = False
    ThisWorkbook.IsAddin = False
    XladdinDescribe ThisWorkbook.Name
    ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = True
    Application.ScreenUpdating = updating
End Sub

' Saved workbooks call this by name, for their own copies of the functions.
Public Sub XladdinDescribe(ByVal bookName As String)
    Dim wasSaved As Boolean
    On Error Resume Next
    wasSaved = Application.Workbooks(bookName).Saved
    refused = False
@@descriptions
    Application.Workbooks(bookName).Saved = wasSaved
End Sub

Private Sub Describe(ByVal bookName As String, ByVal functionName As String, ByVal about As String, ByVal aboutArguments As Variant)
    On Error GoTo failed
    Application.MacroOptions Macro:="'" & Replace(bookName, "'", "''") & "'!" & functionName, _
        Description:=about, Category:="xladdin", ArgumentDescriptions:=aboutArguments
    Exit Sub
failed:
    refused = True
End Sub
