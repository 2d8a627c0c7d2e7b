from datetime import date
from io import BytesIO
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from tests.support.needs import case_tables
from tests.support.small_storage import shifts, small_storage
from xladdin.addin.forwarding import vba_project
from xladdin.errors import InputError
from xladdin.inputs.files.load import load
from xladdin.inputs.reader import build_case, read_case
from xladdin.inputs.schema import TABLE_NAMES
from xladdin.inputs.terms import TERMS
from xladdin.report.guidance import GUIDANCE
from xladdin.report.inputs import input_grids, input_pages
from xladdin.report.sheets import result_sheets
from xladdin.report.workbook import result_workbook, template_workbook
from xladdin.report.xlsx import workbook_bytes
from xladdin.studies.result import value

AWKWARD_NAMES = ("=1+1", "@SUM(A1)", "A!B1", "<r>x</r>", "http://a.b", "Zee & <Co>")


def with_every_table():
    """Also figures that need all seventeen digits, products, and settings away from the default."""
    terms = {"Capacity": 1, "Injection rate": 1 / 90, "Withdrawal rate": 0.1 + 0.2}
    terms |= {"Granularity": "Weekly", "Time limit": 30, "Extra tables": "hubs, scenarios"}
    tables = small_storage(terms, volatility=0.4, A=(20, 23, 30), B=(21, 22, 31))
    months = ["2027-04-01", "2027-05-01", "2027-06-01"]
    return tables | {
        "curves": [["Delivery", "A", "B"], ["Q2-27", 24, 25], ["Apr-27", 20, None]],
        "swaption": [["Days early", "Coefficient"], [0, 1], [90, 0.9]],
        "correlation": [
            ["Month", *months],
            *([m, *(1 if m == n else 0.8 for n in months)] for m in months),
        ],
        "hub_correlation": [["Hub", "A", "B"], ["A", 1, 0.95], ["B", 0.95, 1]],
        "ratchets": [["Start", "Fill", "Injection"], [months[0], 0, 1], [months[0], 1, 0.5]],
        "calendar": [["Start", "End", "Injection rate"], ["2027-04-10", "2027-04-12", 0]],
        "rates": [["Date", "Rate"], ["2027-01-01", 0.02], ["2028-01-01", 0.03]],
        "scenarios": shifts({"Scenario": "+1 at A", "Hub": "A", "Price shift": 1}),
    }


def saved(tmp_path, data, name="book.xlsx"):
    (tmp_path / name).write_bytes(data)
    return tmp_path / name


def test_every_input_table_has_a_sheet():
    assert set(GUIDANCE) == set(TABLE_NAMES)


@pytest.mark.parametrize("name", ["one_hub", "three_hubs", "two_hubs_ratchets", "send_out", None])
def test_input_sheets_read_back_the_same_from_a_file_and_as_a_functions_ranges(tmp_path, name):
    case = build_case(case_tables(name) if name else with_every_table())
    pages = input_pages(case.tables, empty_too=True)
    assert load(saved(tmp_path, workbook_bytes(pages))).tables == case.tables
    assert read_case(input_grids(pages)).tables == case.tables


def test_a_result_workbook_values_again_with_the_same_fingerprint(tmp_path, two_hubs):
    path = saved(tmp_path, result_workbook(two_hubs))
    assert load(path).fingerprint == two_hubs.case.fingerprint
    book = load_workbook(path, data_only=True)
    assert book.active.title == "Summary"
    assert book["Summary"]["B8"].value == two_hubs.total
    assert {s.title: len(s._charts) for s in book if s._charts} == {
        "Summary": 4,
        "Position": 1,
        "Hedges": 2,
    }
    assert [s.title for s in book if s.sheet_state != "visible"] == ["Inputs used"]
    assert book.defined_names["xladdin_format"].attr_text == "1"


def test_two_valuations_of_one_case_give_the_same_bytes():
    one, other = (value(build_case(small_storage(volatility=0.4))) for _ in range(2))
    data = result_workbook(one)
    assert data == result_workbook(other)
    assert {part.date_time[0] for part in ZipFile(BytesIO(data)).infolist()} == {1980}
    assert load_workbook(BytesIO(data)).properties.created.year == 2000


def test_hubs_named_like_formulas_stay_text_in_cells_and_charts(tmp_path):
    prices = dict.fromkeys(AWKWARD_NAMES, (20, 23, 30))
    result = value(build_case(small_storage({"Options": "None"}, **prices)))
    path = saved(tmp_path, result_workbook(result))
    assert load(path).market.hubs == AWKWARD_NAMES
    book = load_workbook(path)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    named = [cell for cell in cells if str(cell.value).startswith(AWKWARD_NAMES)]
    assert {(cell.data_type, cell.hyperlink) for cell in named} == {("s", None)}
    assert all(cell.quotePrefix for cell in named if cell.value[0] in "=@")
    summary = book["Summary"]
    legend = [series.tx.strRef.f.removeprefix("Summary!") for series in summary._charts[1].series]
    assert tuple(summary[address.replace("$", "")].value for address in legend) == AWKWARD_NAMES


def test_the_template_has_no_figures_and_says_which_cell_to_fill_first(tmp_path):
    path = saved(tmp_path, template_workbook(vba_project()), "new.xlsm")
    cells = [cell for sheet in load_workbook(path) for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if isinstance(cell.value, int | float | date)]
    with pytest.raises(InputError, match=r"Terms!B5\): Valuation date is missing"):
        load(path)


def test_the_template_filled_in_by_hand_gives_the_hand_worked_value(tmp_path):
    book = load_workbook(BytesIO(template_workbook(vba_project())))
    tables = small_storage()
    terms = dict(tables["terms"])
    for name, cell, *_ in [*book["Terms"].iter_rows(), *book["Settings"].iter_rows()]:
        cell.value = terms.get(name.value, cell.value)
    for row, (month, price) in enumerate(tables["curves"][1:], 6):
        book["Curves"].cell(row, 1, date.fromisoformat(month))
        book["Curves"].cell(row, 2, price)
    book.save(tmp_path / "filled.xlsx")
    assert value(load(tmp_path / "filled.xlsx")).total == pytest.approx(1000)


def test_the_template_explains_every_term_and_offers_every_choice():
    book = load_workbook(BytesIO(template_workbook(vba_project())))
    sheets = book["Terms"], book["Settings"]
    helps = {
        row[0]: row[2] for sheet in sheets for row in sheet.iter_rows(min_row=5, values_only=True)
    }
    assert helps == {term.name: term.help for term in TERMS}
    lists = {
        sheet[str(rule.sqref).replace("B", "A")].value: rule.formula1.strip('"').split(",")
        for sheet in sheets
        for rule in sheet.data_validations.dataValidation
        if rule.showErrorMessage
    }
    assert lists == {term.name: list(term.choices) for term in TERMS if term.choices}


def test_the_template_opens_with_a_dozen_tabs_and_no_link_lies_inside_an_if():
    book = load_workbook(BytesIO(template_workbook(vba_project())))
    assert sum(sheet.sheet_state == "visible" for sheet in book) <= 12
    links = [cell.value for cell in book["Start"]["A"] if "HYPERLINK" in str(cell.value)]
    assert links
    assert all(formula.startswith("=HYPERLINK(IF(") for formula in links)


def test_a_very_long_currency_makes_no_number_format_that_excel_would_refuse():
    result = value(build_case(small_storage({"Currency": "Thaler " * 35})))
    formats = {look.number_format for s in result_sheets(result) for _, look in s.styles}
    assert any("Thaler" in each for each in formats)
    assert max(map(len, formats)) <= 255
