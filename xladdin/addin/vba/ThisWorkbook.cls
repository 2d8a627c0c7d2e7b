Option Explicit

Private WithEvents host As Application

Private Sub Workbook_Open()
    Set host = Application
    If Not ActiveWorkbook Is Nothing Then DescribeAddin
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    DescribeAddin
End Sub

' Closing the workbook whose button started a run ends the VBA with no chance to tidy up.
Private Sub host_WorkbookBeforeClose(ByVal Wb As Workbook, Cancel As Boolean)
    AbandonRunOn Wb
End Sub
