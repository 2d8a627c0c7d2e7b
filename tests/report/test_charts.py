from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.support.needs import case_tables
from tests.support.small_storage import small_storage
from xladdin.inputs.reader import build_case
from xladdin.report.sheets import result_sheets, table_sheet
from xladdin.results import charts
from xladdin.results.plot import NAVY, RED, TEAL
from xladdin.studies.result import value


def drawn(sheet, chart):
    """Each series' figures, read from the cells that the chart points at."""
    return {series.name: cells(sheet, series.values) for series in chart.series}


def cells(sheet, area):
    return [row[area.left] for row in sheet.cells[area.top : area.bottom + 1]]


def test_the_summary_draws_a_hand_worked_storage_day_by_day():
    [sheet] = result_sheets(value(build_case(small_storage())), ["summary"])
    ladder, curves, flows, inventory = (drawn(sheet, chart) for chart in sheet.charts)
    assert ladder == {"Value": pytest.approx([1000, 1000])}
    assert curves == {"TTF": [20] * 30 + [23] * 31 + [30] * 30}
    assert flows["TTF"] == pytest.approx([100 / 30] * 30 + [0] * 31 + [-100 / 30] * 30)
    assert inventory["Firm"] == pytest.approx(np.cumsum(flows["TTF"]), abs=1e-9)
    assert inventory["Max"] == [100] * 91


@pytest.mark.parametrize("formulation", ["Routes", "Strategies"])
def test_flows_over_all_hubs_add_up_to_the_stock_which_lies_inside_its_envelope(formulation):
    case = build_case(case_tables("two_hubs"), {"Formulation": formulation})
    [sheet] = result_sheets(value(case), ["summary"])
    _, _, flows, stock = (drawn(sheet, chart) for chart in sheet.charts)
    assert np.cumsum(np.add(flows["TTF"], flows["THE"])) == pytest.approx(stock["Firm"], abs=1e-3)
    paths = [stock[name] for name in ("Min", "Lower path", "Firm", "Upper path", "Max")]
    assert np.diff(paths, axis=0).min() > -1e-3
    assert np.subtract(stock["Upper path"], stock["Lower path"]).max() > 100_000


@pytest.mark.parametrize(
    ("end", "months"), [("2027-04-20", 0), ("2028-03-31", 1), ("2030-03-31", 3)]
)
def test_a_date_axis_has_at_most_thirteen_month_labels(end, months):
    tables = small_storage({"End date": end})
    tables["curves"] = [["Delivery", "TTF"], *([f"Cal-{year}", 20] for year in range(27, 31))]
    [sheet] = result_sheets(value(build_case(tables)), ["summary"])
    assert {chart.months_per_label for chart in sheet.charts[1:]} == {months}


def test_charts_cover_neither_each_other_nor_any_figure(two_hubs):
    for sheet in result_sheets(two_hubs, ["summary", "position", "hedges", "hubs"]):
        covered = [
            (row, column)
            for chart in sheet.charts
            for row in range(chart.place.top, chart.place.bottom + 1)
            for column in range(chart.place.left, chart.place.right + 1)
        ]
        filled = {
            (row, column)
            for row, line in enumerate(sheet.cells)
            for column, cell in enumerate(line)
            if cell is not None
        }
        assert len(set(covered)) == len(covered) > 0
        assert filled.isdisjoint(covered)


def test_hedges_are_drawn_by_month_with_a_series_per_hub():
    rows = [("B", "2027-05", 3, 0.3), ("A", "2027-04", -1, 0.1), ("A", "2027-05", 2, 0.2)]
    sheet = table_sheet("hedges", pd.DataFrame(rows, columns=["hub", "month", "delta", "vega"]))
    delta, vega = sheet.charts
    assert cells(sheet, delta.categories) == ["Apr 27", "May 27"]
    assert drawn(sheet, delta) == {"A": [-1, 2], "B": [0, 3]}
    assert drawn(sheet, vega) == {"A": [0.1, 0.2], "B": [0, 0.3]}


def bars(plot):
    """The painted extent and colour of each stacked column, as a spreadsheet would stack it."""
    found = []
    for index in range(len(plot.categories)):
        reached, edges, colours = {True: 0, False: 0}, [], set()
        for line in plot.lines:
            height = line.values[index]
            if height and line.colour:
                edges += [reached[height > 0], reached[height > 0] + height]
                colours.add(line.colour)
            reached[height > 0] += height
        found.append((min(edges), max(edges), *colours))
    return found


def test_each_waterfall_bar_starts_where_the_last_ended_even_across_zero():
    steps = ["Before", "Time", "TTF curve", "Volatility", "Rates", "After"]
    [plot] = charts.waterfall(pd.DataFrame({"step": steps, "value": [100, 130, 80, 70, 105, 105]}))
    assert plot.categories == ["Time", "TTF curve", "Volatility", "Rates", "Net change"]
    assert bars(plot) == [
        (0, 30, TEAL),
        (-20, 30, RED),
        (-30, -20, RED),
        (-30, 5, TEAL),
        (0, 5, NAVY),
    ]
    assert plot.title.endswith("from 100 to 105")


def test_a_hub_that_cannot_honour_the_contract_is_not_drawn_as_worth_nothing():
    frame = pd.DataFrame(
        {
            "item": ["Intrinsic", "Time value"],
            "A alone": ["cannot be honoured"] * 2,
            "All hubs": [5, 2],
        }
    )
    [plot] = charts.hubs(frame)
    assert (plot.categories, [line.values for line in plot.lines]) == (["All hubs"], [[5], [2]])


@pytest.mark.parametrize(
    ("prices", "floor"), [((28.8, 33), 28), ((-5, 30), None), ((30, 30), None)]
)
def test_the_price_axis_never_cuts_off_a_price(two_hubs, prices, floor):
    case = two_hubs.case
    market = replace(case.market, forwards=np.resize(prices, case.market.forwards.shape))
    assert charts.curves(replace(case, market=market)).value_floor == floor


def test_a_date_axis_starts_on_the_first_so_that_each_month_is_labelled_where_it_starts():
    [sheet] = result_sheets(
        value(build_case(small_storage({"Start date": "2027-04-18"}))), ["summary"]
    )
    curves = sheet.charts[1]
    assert cells(sheet, curves.categories)[0] == date(2027, 4, 1)
    assert drawn(sheet, curves)["TTF"][:31] == [None] * 17 + [20] * 13 + [23]


def test_uneven_stocks_keep_their_distances_on_the_triggers_chart():
    rows = {"hub": "TTF", "inventory": [0, 7, 50.0], "inject_below": 20, "withdraw_above": 22}
    sheet = table_sheet("triggers", pd.DataFrame(rows))
    assert (sheet.charts[0].kind, cells(sheet, sheet.charts[0].categories)) == (
        "scatter",
        [0, 7, 50],
    )
