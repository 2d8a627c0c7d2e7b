' Native charts, from a "chart" order, a "series" order for each series, and then "axes".
Option Explicit
Option Private Module

Private Const NAVY As Long = @@navy
Private Const GREY As Long = @@grey
Private Const LIGHT_GREY As Long = @@light_grey

Private drawn As Chart
Private isLine As Boolean
Private isScatter As Boolean

Public Sub RemoveCharts(ByVal sheet As Worksheet)
    Dim i As Long
    For i = sheet.ChartObjects.Count To 1 Step -1
        sheet.ChartObjects(i).Delete
    Next i
End Sub

' Details: the cells that it covers, its type.
Public Sub AddChart(ByVal sheet As Worksheet, ByVal order As Variant)
    Dim area As Range, frame As ChartObject
    Set drawn = Nothing
    Set area = sheet.Range(order(1))
    Set frame = sheet.ChartObjects.Add(area.Left, area.Top, area.Width, area.Height)
    frame.Placement = xlMove
    Set drawn = frame.Chart
    drawn.ChartType = order(2)
    drawn.DisplayBlanksAs = xlNotPlotted
    drawn.PlotVisibleOnly = False
    isScatter = (order(2) = xlXYScatterLinesNoMarkers)
    isLine = isScatter Or (order(2) = xlLine)
    ' Excel may have filled the chart from the selected cells.
    Do While drawn.SeriesCollection.Count > 0
        drawn.SeriesCollection(1).Delete
    Loop
End Sub

' Details: name as a formula, values, categories, colour or -1 for none, dashed.
Public Sub AddSeries(ByVal sheet As Worksheet, ByVal order As Variant)
    Dim added As Series
    Set added = drawn.SeriesCollection.NewSeries
    added.Values = sheet.Range(order(2))
    added.XValues = sheet.Range(order(3))
    added.Name = order(1)
    If isLine Then
        added.Format.Line.Visible = (order(4) >= 0)
        If order(4) >= 0 Then
            added.Format.Line.ForeColor.RGB = order(4)
            added.Format.Line.Weight = IIf(order(5), 1.25, 1.75)
            If order(5) Then added.Format.Line.DashStyle = msoLineDash
        End If
    Else
        added.InvertIfNegative = False
        added.Format.Fill.Visible = (order(4) >= 0)
        If order(4) >= 0 Then added.Format.Fill.ForeColor.RGB = order(4)
    End If
End Sub

' Details: title, legend, category format, months per label, value format, value title, floor.
Public Sub SetAxes(ByVal order As Variant)
    drawn.HasTitle = True
    drawn.ChartTitle.Text = order(1)
    drawn.ChartTitle.Font.Size = 11
    drawn.ChartTitle.Font.Color = NAVY
    drawn.HasLegend = order(2)
    If order(2) Then
        drawn.Legend.Position = xlLegendPositionBottom
        Quieten drawn.Legend.Font
    End If
    If Not isLine Then drawn.ChartGroups(1).GapWidth = IIf(order(4) > 0, 0, 60)
    SetCategoryAxis drawn.Axes(xlCategory), order(3), order(4)
    SetValueAxis drawn.Axes(xlValue), order(5), order(6), order(7)
End Sub

Private Sub SetCategoryAxis(ByVal along As Axis, ByVal labelFormat As String, ByVal monthsPerLabel As Long)
    If isScatter Then
        along.HasMajorGridlines = False
    ElseIf monthsPerLabel > 0 Then
        along.CategoryType = xlTimeScale
        along.BaseUnit = xlDays
        along.MajorUnitScale = xlMonths
        along.MajorUnit = monthsPerLabel
    Else
        along.CategoryType = xlCategoryScale
    End If
    along.TickLabelPosition = xlTickLabelPositionLow
    along.MajorTickMark = xlTickMarkNone
    SetLabels along, labelFormat
End Sub

Private Sub SetValueAxis(ByVal up As Axis, ByVal labelFormat As String, ByVal title As String, ByVal lowest As Variant)
    up.HasMajorGridlines = True
    up.MajorGridlines.Border.Color = LIGHT_GREY
    If VarType(lowest) <> vbString Then up.MinimumScale = lowest
    If title <> "" Then
        up.HasTitle = True
        up.AxisTitle.Text = title
        Quieten up.AxisTitle.Font
    End If
    SetLabels up, labelFormat
End Sub

' An axis may read its format in the user's notation. Unless that is English, it keeps its cells'.
Private Sub SetLabels(ByVal labelled As Axis, ByVal labelFormat As String)
    Quieten labelled.TickLabels.Font
    If labelFormat = "General" Then Exit Sub
    If Application.International(xlYearCode) = "y" And Application.International(xlDecimalSeparator) = "." Then
        labelled.TickLabels.NumberFormat = labelFormat
    End If
End Sub

Private Sub Quieten(ByVal lettering As Object)
    lettering.Size = 9
    lettering.Bold = False
    lettering.Color = GREY
End Sub
