' Everything that waits for the user.
Option Explicit
Option Private Module

Public Sub Tell(ByVal text As String)
    If text <> "" Then MsgBox text, vbInformation, "xladdin"
End Sub

Public Function Agrees(ByVal question As String) As Boolean
    Agrees = (MsgBox(question, vbQuestion + vbYesNo, "xladdin") = vbYes)
End Function

' Empty if the user cancels.
Public Function AskForFile(ByVal suggestion As String, ByVal fileTypes As String) As String
    Dim chosen As Variant
    chosen = Application.GetSaveAsFilename(suggestion, fileTypes)
    If VarType(chosen) = vbString Then AskForFile = chosen
End Function
