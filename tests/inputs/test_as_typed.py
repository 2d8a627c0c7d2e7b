"""Every way of typing a case gives the clean case, or a message with the cause and the cell."""

from datetime import date, datetime

import pytest

from tests.inputs.forms import (
    assert_same,
    each_cell,
    each_date,
    each_number,
    full,
    on_sheets,
    refusal,
    sideways,
    small,
)
from tests.support.needs import case_tables
from xladdin.errors import InputError
from xladdin.inputs.cells.grid import BadCell, Grid
from xladdin.inputs.reader import build_case, read_case
from xladdin.inputs.schema import LAYOUTS
from xladdin.inputs.terms import TERMS

PAIRS = ("terms", "settings")
HUBS = ("TTF", "THE", "Basis")
GERMAN = str.maketrans(",.", ".,")
SYNONYMS = {"Valuation date": "As of", "Initial inventory": "Opening stock", "Cost": "Tariff"}
UNITS = {
    "Capacity": "Capacity (MWh)",
    "Injection rate": "Injection rate [MWh/d]",
    "Injection cost": "Injection cost, EUR/MWh",
    "Volatility": "Volatility (%)",
    "Fuel": "Fuel %",
}


def each_table(change):
    return lambda tables: {name: change(rows) for name, rows in tables.items()}


def with_notes(rows):
    width = max(map(len, rows))
    notes = ["From the broker", None, "Checked on 18 Dec", "Ask Anna"]
    body = [[*row, *[None] * (width - len(row)), None, notes[i % 4]] for i, row in enumerate(rows)]
    return [*body, [], ["Source: the exchange's closing prices"]]


def with_help(tables):
    for name in PAIRS:
        body = [[term, "MWh", value, "Capacity", "What it means"] for term, value in tables[name]]
        tables[name] = [["Term", "Unit", "Value", "Default", "Help"], ["Volumes"], *body]
    return tables


def reversed_rows(tables):
    return {n: r[::-1] if n in PAIRS else [r[0], *r[:0:-1]] for n, r in tables.items()}


def reversed_columns(tables):
    return tables | {
        name: [row[::-1] for row in rows]
        for name, rows in tables.items()
        if name in LAYOUTS and name != "curves"
    }


def with_units_row(tables):
    tables["curves"].insert(1, [None, "EUR/MWh", "EUR/MWh"])
    tables["curves"].append(["Average", 31.1, 31.4])
    return tables


def with_hub_units(tables):
    tables["curves"][0] = ["Month", "TTF (EUR/MWh)", "THE €/MWh"]
    return tables


def with_months(tables):
    months = ("curves", "volatility", "correlation")
    return tables | each_date({name: tables[name] for name in months}, lambda day: f"{day:%b-%y}")


def with_percentages(tables):
    return tables | each_number({"volatility": tables["volatility"]}, lambda n: f"{n:.1%}")


def with_percent_headers(tables):
    tables |= each_number({"volatility": tables["volatility"]}, lambda n: n * 100)
    tables["volatility"][0][2:] = ["Vol (%)", "Fwd vol (%)"]
    return tables


def lower_triangle(tables):
    tables["correlation"][1:] = [row[: i + 2] for i, row in enumerate(tables["correlation"][1:])]
    tables["correlation"][0][0] = None
    return tables


def settings_beside_terms(tables):
    for row, setting in zip(tables["terms"], tables.pop("settings"), strict=False):
        row += [None, *setting]
    return tables


def respelt(change):
    return lambda tables: each_cell(
        tables, lambda cell: change(cell) if isinstance(cell, str) and cell not in HUBS else cell
    )


FORMS = {
    "title rows": each_table(lambda r: [["Rehden 2027"], ["Prices as of the close"], [], *r]),
    "dated title": each_table(lambda r: [["Exported", datetime(2026, 12, 18, 17)], [], *r]),
    "blank rows": each_table(lambda r: [line for row in r for line in (row, [None], [" "])]),
    "blank columns": each_table(lambda r: [[c for x in row for c in (None, x)] for row in r]),
    "whole columns": each_table(lambda r: [*r, *[[None] * 3] * 5000]),
    "notes": each_table(with_notes),
    "sideways": each_table(sideways),
    "sideways with a title": each_table(lambda r: [["Rehden 2027"], [], *sideways(r)]),
    "sideways with notes": each_table(lambda r: with_notes(sideways(r))),
    "help beside terms": with_help,
    "settings beside terms": settings_beside_terms,
    "rows reversed": reversed_rows,
    "columns reversed": reversed_columns,
    "units row and average": with_units_row,
    "units on hubs": with_hub_units,
    "units in headers": respelt(lambda text: UNITS.get(text, text)),
    "synonyms": respelt(lambda text: SYNONYMS.get(text, text)),
    "capitals": respelt(str.upper),
    "snake case": respelt(lambda text: text.lower().replace(" ", "_")),
    "stray spaces": respelt(lambda text: f" {text}\u200b ".replace(" ", "\u00a0 ")),
    "serials": lambda t: each_date(t, lambda day: (day - date(1899, 12, 30)).days + 0.25),
    "times of day": lambda t: each_date(t, lambda day: f"{day} 06:00"),
    "dotted dates": lambda t: each_date(t, lambda day: f"{day:%d.%m.%Y}"),
    "british dates": lambda t: each_date(t, lambda day: f"{day:%d/%m/%Y}"),
    "american dates": lambda t: each_date(t, lambda day: f"{day.month}/{day.day}/{day:%y}"),
    "months by name": with_months,
    "numbers as text": lambda t: each_number(t, str),
    "thousands separators": lambda t: each_number(t, lambda n: f"{n:,}"),
    "decimal commas": lambda t: each_number(t, lambda n: f"{n:,}".translate(GERMAN)),
    "percentages": with_percentages,
    "percent headers": with_percent_headers,
    "one triangle": lower_triangle,
}


@pytest.mark.parametrize("named", [True, False], ids=["named", "unnamed"])
@pytest.mark.parametrize("form", FORMS)
def test_a_case_typed_another_way_is_the_same_case(form, named):
    grids = on_sheets(FORMS[form](full()), named)
    assert_same(read_case(grids[::-1]), build_case(full()))


def test_serials_of_the_1904_system_give_the_same_case():
    tables = each_date(full(), lambda day: (day - date(1904, 1, 1)).days)
    assert_same(read_case(on_sheets(tables, date1904=True)), build_case(full()))


def test_volatility_by_hub_column_equals_volatility_by_row():
    tables = case_tables("two_hubs")
    tables["volatility"] = rows = [row[:3] for row in tables["volatility"]]
    wide = [[ttf[0], the[2], ttf[2]] for ttf, the in zip(rows[1:13], rows[13:], strict=True)]
    grids = on_sheets(tables | {"volatility": [["Month", "the", "TTF"], *wide]}, named=False)
    assert_same(read_case(grids), build_case(tables))


@pytest.mark.parametrize("named", [True, False], ids=["named", "unnamed"])
def test_a_template_with_blank_terms_and_empty_tables_adds_nothing(named):
    title = [["Inputs"], ["Leave a cell blank for its default."], []]
    empty = {n: [*title, [c.name for c in layout.columns]] for n, layout in LAYOUTS.items()}
    blanks = [[term.name, None, term.help] for term in TERMS]
    empty |= {
        "settings": [*title, ["Term", "Value", "What it means"], *blanks],
        "correlation": [*title, ["Month"]],
        "hub_correlation": [*title, ["Hub"]],
        "swaption": [[None]],
    }
    assert_same(read_case(on_sheets(empty | small(), named)), build_case(small()))


def test_settings_override_terms_whichever_range_comes_first():
    grids = [Grid([["Capacity", 500]]), *on_sheets(small(), named=False)]
    assert read_case(grids).contract.capacity == read_case(grids[::-1]).contract.capacity == 500


def test_a_range_of_two_dates_is_settings_and_one_row_of_dates_is_a_calendar():
    dates = Grid([["Start date", "2027-02-01"], ["End date", "2027-02-10"]])
    outage = Grid([["Start date", "End date", "Injection rate"], ["2027-02-01", "2027-02-02", 0]])
    contract = read_case([dates, outage, *on_sheets(small(), named=False)]).contract
    assert contract.injection_rate.tolist() == [0, 0] + [10] * 8


def test_two_whole_sets_of_terms_that_disagree_are_refused():
    grids = [*on_sheets(small(), named=False), Grid(small({"Capacity": 5})["terms"])]
    assert "Capacity appears twice" in refusal(grids, read=read_case)


def test_volatilities_passed_without_curves_are_never_taken_for_prices():
    tables = small(curves=[["Month", "TTF"], ["Jan-27", 0.5], ["Feb-27", 0.5], ["Mar-27", 0.5]])
    assert "curves: there is no such table" in refusal(on_sheets(tables, False), read=read_case)


def test_a_range_that_is_no_table_is_refused():
    grids = [*on_sheets(small()), Grid([["a", "b", "c"], [1, 2, 3]], source="argument 4")]
    assert "argument 4, row 1, column 1: this range" in refusal(grids, read=read_case)


def test_a_range_of_terms_with_capacity_misspelt_is_still_terms():
    tables = small({"Capacty": 5})
    del tables["terms"][3]
    assert 'Did you mean "Capacity"?' in refusal(on_sheets(tables, named=False), read=read_case)


def test_a_result_sheet_is_never_an_input():
    results = Grid([["xladdin: Scenario values"], ["Scenario", "Total"], ["Up", 5]], "scenarios")
    assert read_case([results, *on_sheets(small())]).scenarios == ()


@pytest.mark.parametrize(
    ("table", "row", "column", "typed", "cell", "words"),
    [
        ("terms", 3, 0, "Capacty", "A4", 'Did you mean "Capacity"?'),
        ("terms", 3, 1, BadCell("#REF!"), "B4", "#REF!"),
        ("terms", 3, 1, BadCell("=A1*2"), "B4", "no saved value"),
        ("terms", 3, 1, "1,500", "B4", "could be 1.5 or 1500"),
        ("terms", 3, 1, date(2027, 1, 1), "B4", "is a date"),
        ("terms", 3, 2, 5, "C4", "one value"),
        ("terms", 4, 0, None, "B5", "no name"),
        ("terms", 1, 1, "01/04/2027", "B2", "1 Apr 2027 or 4 Jan 2027"),
        ("terms", 11, 1, 1.5, "B12", "type 1.5% or 0.015"),
        ("terms", 7, 0, "Injection rate (MWh/month)", "A8", "per day"),
        ("settings", 0, 1, "Dayly", "B1", 'Did you mean "Daily"?'),
        ("settings", 0, 0, "Granularty", "A1", 'Did you mean "Granularity"?'),
        ("curves", 11, 2, None, "C12", "no THE price for Feb 2028"),
        ("curves", 3, 1, "#N/A", "B4", "#N/A"),
        ("curves", 3, 1, "n/a", "B4", "not a number"),
        ("curves", 3, 0, None, "A4", "Delivery is blank"),
        ("curves", 3, 0, "2027-05-01", "B4", "appears twice"),
        ("curves", 3, 3, 38, "D4", "no header"),
        ("curves", 0, 2, "ttf", "C1", "heads two columns"),
        ("volatility", 1, 2, 45, "C2", "type 45% or 0.45"),
        ("volatility", 1, 2, None, "C2", "no TTF volatility for Apr 2027"),
        ("volatility", 1, 1, "TFF", "B2", 'Did you mean "TTF"?'),
        ("volatility", 0, 3, "Forwrd volatility", "D1", 'Did you mean "Forward volatility"?'),
        ("network", 1, 1, "Storge", "B2", 'Did you mean "Storage"?'),
        ("network", 1, 2, -5, "C2", "negative"),
        ("network", 1, 2, None, "C2", "no Capacity"),
        ("network", 0, 3, "Unit cost", "D1", "not a column"),
        ("terms", 9, 0, "Unit cost", "A10", "not a term"),
        ("calendar", 1, 1, "2027-06-01", "B2", "before Start"),
        ("calendar", 1, 1, None, "B2", "End is blank"),
        ("ratchets", 2, 0, 30, "A3", "type 30% or 0.3"),
        ("ratchets", 2, 0, None, "A3", "Fill is blank"),
        ("correlation", 2, 1, 0.5, "B3", "symmetric"),
        ("correlation", 2, 2, 0.9, "C3", "must be 1"),
        ("scenarios", 1, 1, "NBP", "B2", "not a hub"),
    ],
)
def test_a_bad_cell_is_named_with_its_cause(table, row, column, typed, cell, words):
    tables = full()
    tables[table][row][column : column + 1] = [typed]
    with pytest.raises(InputError) as caught:
        read_case(on_sheets(tables))
    address = f"{table.title()}!{cell}"
    assert any(p.cell == address and words in p.message for p in caught.value.problems)


def test_every_problem_is_listed_at_once_and_only_once():
    tables = full()
    tables["terms"][3][1] = "lots"
    tables["curves"].pop()
    tables["volatility"][1][2] = 45
    tables["network"][1][0] = "TFF"
    with pytest.raises(InputError) as caught:
        read_case(on_sheets(tables))
    cells = [problem.cell for problem in caught.value.problems]
    assert cells == ["Terms!B4", "Curves!B12", "Curves!C12", "Volatility!C2", "Network!A2"]


def test_a_cell_of_a_sideways_table_away_from_a1_has_its_true_address():
    curves = Grid(
        [["Delivery", "Q1-27", "Q2-27"], ["TTF", "x", 30]], "curves", sheet="Deal 1", top=7, left=3
    )
    assert "('Deal 1'!D8)" in refusal([Grid(small()["terms"]), curves], read=read_case)


def test_a_row_sorted_above_its_header_is_not_taken_for_a_title():
    calendar = [["2027-01-05", "2027-01-06", 0], ["Start", "End", "Injection rate"]]
    assert "above the header" in refusal(small(calendar=calendar))


def test_a_small_figure_under_a_percent_label_is_queried():
    assert "could be 0.1% or 10%" in refusal(small({"Injection fuel (%)": 0.1}))
    assert build_case(small({"Injection fuel (%)": 1.5})).contract.injection_fuel[0] == 0.015


def test_labels_in_different_units_are_refused():
    tables = full()
    tables["terms"][3][0] = "Capacity (GWh)"
    tables["network"][0][2] = "Capacity (MWh/d)"
    assert "(Network!C1): Capacity: energy is in MWh here, but in GWh" in refusal(
        on_sheets(tables), read=read_case
    )


@pytest.mark.parametrize(("typed", "cost"), [("800.000", "0.3"), ("800,000", "0,3")])
def test_another_tables_decimal_mark_never_shrinks_a_volume(typed, cost):
    calendar = [["Start", "End", "Min inventory"], ["Feb-27", "Feb-27", typed]]
    tables = small({"Injection cost": cost}, calendar=calendar)
    assert "could be 800 or 800000" in refusal(on_sheets(tables), read=read_case)


@pytest.mark.parametrize(
    "row", [["Engine", "Abacus"], ["Granularty", "Daily", "How fine"], ["Daily"]]
)
def test_a_range_of_one_unknown_setting_is_not_passed_over(row):
    assert row[0] in refusal([*on_sheets(small()), Grid([row])], read=read_case)


def test_a_title_of_two_cells_is_passed_over_when_set_apart():
    tables = small()
    tables["terms"][:0] = [["Deal", "Rehden"], []]
    assert_same(build_case(tables), build_case(small()))


@pytest.mark.parametrize("named", [True, False], ids=["named", "unnamed"])
@pytest.mark.parametrize(
    "forms",
    [
        ("help beside terms", "blank columns", "sideways"),
        ("help beside terms", "sideways", "blank columns"),
        ("units row and average", "title rows", "notes"),
        ("one triangle", "blank rows", "notes"),
        ("decimal commas", "dated title", "notes"),
    ],
    ids=" + ".join,
)
def test_several_habits_at_once_give_the_same_case(forms, named):
    tables = full()
    for form in forms:
        tables = FORMS[form](tables)
    assert_same(read_case(on_sheets(tables, named)), build_case(full()))


@pytest.mark.parametrize(
    ("name", "rows", "cell"),
    [
        ("settings", [["Granularity", "Daily"], ["Options", None, "None"]], "Settings!C2"),
        ("settings", [["Granularity", "Daily"], [None, "Bid-ask", 0.1]], "Settings!B2"),
        ("calendar", [["Cap", "Start", "End"], [5, "Jan-27", "Jan-27"]], "Calendar!A1"),
        (
            "calendar",
            [["Start", "End", None, "Inj. limit"], ["Jan-27", "Jan-27", None, 5]],
            "Calendar!D1",
        ),
    ],
)
def test_a_value_out_of_place_is_not_taken_for_a_note(name, rows, cell):
    assert f"({cell})" in refusal(on_sheets(small(**{name: rows})), read=read_case)
