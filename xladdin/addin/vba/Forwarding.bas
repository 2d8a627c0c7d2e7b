' Hands this workbook's xladdin formulas and buttons to the add-in, wherever that is installed.
' Nothing is calculated here.
Option Explicit

Private Const ADDIN_FILE As String = "@@addin"
Private Const NOT_LOADED As String = "The xladdin add-in is not loaded. Install it, then restart Excel."

@@wrappers

Public Sub VALUE_STORAGE()
    RunInAddin "XladdinValueStorage"
End Sub

Public Sub CHECK_INPUTS()
    RunInAddin "XladdinCheckInputs"
End Sub

' Gives the functions above their help in the Function Wizard.
Private Sub Auto_Open()
    If AddinIsLoaded() Then Application.Run ADDIN_FILE & "!XladdinDescribe", ThisWorkbook.Name
End Sub

Private Function Forwarded(ByVal functionName As String, ByVal request As Variant) As Variant
    If AddinIsLoaded() Then
        Forwarded = Application.Run(ADDIN_FILE & "!XladdinFunction", functionName, request)
    ElseIf functionName = "XLADDIN_ERROR" Then
        Forwarded = NOT_LOADED
    Else
        Forwarded = CVErr(xlErrName)
    End If
End Function

Private Sub RunInAddin(ByVal macroName As String)
    If AddinIsLoaded() Then
        Application.Run ADDIN_FILE & "!" & macroName
    Else
        MsgBox NOT_LOADED, vbExclamation, "xladdin"
    End If
End Sub

' Asked first, because Application.Run would open any file of that name in the current folder.
Private Function AddinIsLoaded() As Boolean
    On Error Resume Next
    AddinIsLoaded = Len(Application.Workbooks(ADDIN_FILE).Name) > 0
End Function
