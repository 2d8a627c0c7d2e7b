' Runs a task on a Python thread, and keeps Excel responsive until its orders are ready.
Option Explicit
Option Private Module

Private Const CANCELLED As String = "the last valuation was cancelled."
Private Const SNAPSHOT_FILES As String = "xladdin snapshot (*.json),*.json"

Private runBook As Workbook
Private currentTask As String
Private runNumber As Long
Private statusBefore As Variant

' Saved workbooks call this and the next by name.
Public Sub XladdinValueStorage()
    RunTask "value", ""
End Sub

Public Sub XladdinCheckInputs()
    RunTask "check", ""
End Sub

Public Sub XladdinSaveSnapshot()
    Dim path As String
    path = AskForFile("snapshot.json", SNAPSHOT_FILES)
    If path <> "" Then RunTask "snapshot", path
End Sub

' The snapshot goes beside the workbook, unless that is unsaved or at a web address.
Public Sub XladdinNextDay()
    Dim path As String
    If Not ActiveWorkbook Is Nothing Then
        If ActiveWorkbook.Path = "" Or InStr(ActiveWorkbook.Path, "://") > 0 Then
            path = AskForFile("snapshot.json", SNAPSHOT_FILES)
            If path = "" Then Exit Sub
        End If
    End If
    RunTask "next day", path
End Sub

Public Sub XladdinCancel()
    If Not runBook Is Nothing Then GiveUp CANCELLED
End Sub

Public Sub AbandonRunOn(ByVal book As Workbook)
    If book Is runBook Then XladdinCancel
End Sub

Public Function RefusedAsBusy() As Boolean
    If runBook Is Nothing Then Exit Function
    Tell "xladdin is still working on " & runBook.Name & ". Wait, or press Cancel."
    RefusedAsBusy = True
End Function

Private Sub RunTask(ByVal task As String, ByVal path As String)
    Dim message As String, interrupted As Boolean, orders As Variant, book As Workbook
    If RefusedAsBusy() Then Exit Sub
    Set book = ActiveWorkbook
    If book Is Nothing Then
        Tell "Open a workbook with the input tables, or press New storage."
        Exit Sub
    End If
    Set runBook = book
    currentTask = task
    statusBefore = Application.StatusBar
    On Error GoTo failed
    Application.EnableCancelKey = xlErrorHandler
    Application.StatusBar = "xladdin: reading the inputs"
    StartTask book, task, path
    If Not Finished() Then Exit Sub
    Application.EnableCancelKey = xlDisabled
    If task = "next day" Then
        If Declined(book) Then
            GiveUp CANCELLED
            Exit Sub
        End If
    End If
    orders = Py("finish", Array(SheetFacts(book), book.ProtectStructure))
    Application.StatusBar = "xladdin: writing"
    message = Obey(book, orders)
    EndRun
    Tell message
    Exit Sub
failed:
    Application.EnableCancelKey = xlDisabled
    interrupted = (Err.Number = USER_INTERRUPT)
    message = Err.Description
    Resume stopped
stopped:
    On Error GoTo 0
    If interrupted Then
        GiveUp CANCELLED
    Else
        GiveUp "the last valuation failed. " & message
        Tell message
    End If
End Sub

' False if the run was ended meanwhile, by Cancel or by closing its workbook.
Private Function Finished() As Boolean
    Dim mine As Long, state As Variant, done As Boolean
    mine = runNumber
    Do
        state = Py("poll", Array())
        DoEvents
        If runNumber <> mine Then Exit Function
        If Responds(runBook) Then
            If TookStatus(state(1)) Then done = state(0)
        ElseIf IsClosed(runBook) Then
            GiveUp CANCELLED
            Exit Function
        End If
    Loop Until done
    Finished = True
End Function

Private Function Declined(ByVal book As Workbook) As Boolean
    Dim question As String
    question = Py("question", Array(CellFacts(book, Py("cells", Array())), SheetFacts(book), book.ProtectStructure))
    If question <> "" Then Declined = Not Agrees(question)
End Function

' Each step is tried whatever became of the last: Python or the workbook may be gone.
Private Sub GiveUp(ByVal reason As String)
    On Error Resume Next
    Py "cancel", Array()
    If currentTask = "value" Then MarkStale runBook, reason
    EndRun
End Sub

Private Sub EndRun()
    Set runBook = Nothing
    runNumber = runNumber + 1
    RestoreStatus statusBefore
    Application.EnableCancelKey = xlInterrupt
End Sub

Private Function Responds(ByVal book As Workbook) As Boolean
    On Error GoTo failed
    Responds = book.Worksheets.Count > 0
    Exit Function
failed:
    If Err.Number = USER_INTERRUPT Then Err.Raise USER_INTERRUPT
End Function

' True only if Excel lists its workbooks without this one. An error may just mean that it is busy.
Private Function IsClosed(ByVal book As Workbook) As Boolean
    Dim listed As Workbook
    On Error GoTo failed
    For Each listed In Application.Workbooks
        If listed Is book Then Exit Function
    Next listed
    IsClosed = True
    Exit Function
failed:
    If Err.Number = USER_INTERRUPT Then Err.Raise USER_INTERRUPT
End Function

' While a cell is being edited Excel refuses every change, even one that changes nothing.
Private Function TookStatus(ByVal status As String) As Boolean
    On Error GoTo failed
    Application.Interactive = Application.Interactive
    Application.StatusBar = status
    TookStatus = True
    Exit Function
failed:
    If Err.Number = USER_INTERRUPT Then Err.Raise USER_INTERRUPT
End Function
