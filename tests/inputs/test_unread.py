"""What looks like input and is not read as typed is refused, or named in a note."""

import pytest
from openpyxl.workbook.defined_name import DefinedName

from tests.inputs.forms import full, refusal, small, workbook_of, write_folder
from xladdin.inputs.files.load import load
from xladdin.inputs.reader import build_case
from xladdin.report.workbook import result_workbook
from xladdin.studies.result import value

OUTAGES = [
    ["Start", "End", "Injection rate"],
    ["2027-01-05", "2027-01-09", 0],
    ["2027-02-05", "2027-02-09", 0],
]
RATCHETS = [["Fill", "Injection", "Withdrawal"], [0, 1, 0.5], [1, 0.5, 1]]


@pytest.mark.parametrize(("cells", "first"), [("$A$1:$C$2", "X!A3"), ("$A$1:$B$3", "X!C2")])
def test_a_row_or_column_just_outside_a_defined_name_is_noted(saved, cells, first):
    book = workbook_of(small(x=OUTAGES))
    book.defined_names.add(DefinedName("calendar", attr_text=f"X!{cells}"))
    assert load(saved(book)).notes[0].startswith(f"{first} is not read: it is just outside")


def test_named_tables_that_touch_get_no_note(saved):
    book = workbook_of(small(x=OUTAGES + RATCHETS))
    book.defined_names.add(DefinedName("calendar", attr_text="X!$A$1:$C$3"))
    book.defined_names.add(DefinedName("ratchets", attr_text="X!$A$4:$C$6"))
    assert load(saved(book)).notes == ()


@pytest.mark.parametrize(
    ("rows", "table"),
    [(OUTAGES, "calendar"), (RATCHETS, "ratchets"), ([["Granularity", "Daily"]], "terms")],
)
def test_a_table_on_a_sheet_of_another_name_is_noted(saved, rows, table):
    [note] = load(saved(workbook_of(small(other=rows)))).notes
    assert f'"Other" look like a {table} table, and are not read' in note


def test_sheets_that_are_no_input_get_no_note(saved):
    others = {
        "contacts": [["Desk", "Phone"], ["Gas", 4711]],
        "history": [["Date", "TTF"], ["2020-01-01", 12], ["2020-01-02", 13]],
        "trips": [["From", "To"], ["2020-01-01", "2020-01-03"]],
        "help": [["Capacity", "The most that the store holds"]],
    }
    assert load(saved(workbook_of(small(**others)))).notes == ()


def test_a_result_workbook_reads_back_with_no_note(tmp_path):
    case = build_case(full(), {"Options": "None", "Granularity": "Monthly"})
    (tmp_path / "out.xlsx").write_bytes(result_workbook(value(case)))
    assert load(tmp_path / "out.xlsx").notes == ()


def test_a_table_beside_another_is_noted():
    tables = small()
    for row, more in zip(tables["terms"], RATCHETS, strict=False):
        row += [None, *more]
    [note] = build_case(tables).notes
    assert "beside terms, from row 1, look like a ratchets table" in note


def test_a_value_merged_down_several_rows_is_noted(saved):
    book = workbook_of(small(calendar=OUTAGES))
    book["Calendar"].merge_cells("C2:C3")
    [note] = load(saved(book)).notes
    assert note.startswith("Calendar!C2 is merged with the cells below it")


def test_files_that_a_folder_leaves_unused_are_noted(tmp_path):
    write_folder(tmp_path, small(calendar=OUTAGES, outages=OUTAGES, ratchets=[]))
    (tmp_path / "rates.xlsx").touch()
    assert load(tmp_path).notes == (
        "outages.csv looks like a second calendar table, and is not read.",
        "ratchets.csv is empty, so there is no ratchets table.",
        "rates.xlsx is not read. Save it as rates.csv to use it.",
    )


def test_a_column_of_single_words_is_noted_and_one_of_prose_is_not():
    def notes(word):
        rows = [[*RATCHETS[0], "Shape"], *([*row, word] for row in RATCHETS[1:])]
        return build_case(small(ratchets=rows)).notes

    assert '"Shape" is not a column of ratchets' in notes("Step")[0]
    assert notes("as in the annex") == ()


def test_a_word_that_would_confine_a_scenario_is_refused():
    rows = [["Scenario", "Season", "Price shift"], ["Cold", "Winter", 2]]
    assert '"Season" is not a column of this table' in refusal(small(scenarios=rows))


def test_a_parallel_shift_is_a_price_shift():
    case = build_case(small(scenarios=[["Scenario", "Parallel shift"], ["Up", 2]]))
    assert case.scenarios[0].shocks[0].price_shift == 2


def test_an_amount_shown_as_a_percentage_is_refused(saved):
    book = workbook_of(small(scenarios=[["Scenario", "Price shift"], ["Up", 0.1]]))
    book["Scenarios"]["B2"].number_format = "0%"
    message = refusal(saved(book), read=load)
    assert "the cell shows 10%" in message
    assert "Relative price shift" in message


def test_a_fraction_shown_as_a_percentage_is_the_same_case(saved):
    tables = small(ratchets=RATCHETS)
    book = workbook_of(tables)
    book["Ratchets"]["C2"].number_format = "0%"
    assert load(saved(book)).fingerprint == build_case(tables).fingerprint


def test_a_fill_target_that_looks_like_a_share_is_refused_in_a_large_store_only():
    target = {"Min final inventory": 0.9}
    assert "For 90% of 1,000, enter 900" in refusal(small(target))
    rows = [["Start", "End", "Min inventory"], ["2027-02-01", "2027-02-01", 0.8]]
    assert "calendar, row 2" in refusal(small(calendar=rows))
    [note] = build_case(small({"Max final inventory": 1})).notes
    assert "taken as an amount of gas, not as 100% of 1,000" in note
    assert build_case(small(target | {"Capacity": 1})).notes == ()


def test_injection_in_a_calendar_is_pointed_to_the_rate_and_not_the_minimum():
    rows = [["Start", "End", "Injection"], OUTAGES[1]]
    assert 'Did you mean "Injection rate"?' in refusal(small(calendar=rows))


def test_a_time_limit_in_minutes_is_not_taken_for_seconds():
    assert "this is in seconds" in refusal(small({"Time limit (min)": 5}))
    assert build_case(small({"Time limit (s)": 5})).settings.time_limit == 5


def test_a_scenario_cannot_take_the_base_cases_name():
    rows = [["Scenario", "Price shift"], ["base case", 1]]
    assert "Choose another" in refusal(small(scenarios=rows))
