import json
import os
import tracemalloc
import zipfile
from datetime import date

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table

from tests.inputs.forms import (
    assert_same,
    each_cell,
    each_date,
    each_number,
    full,
    refusal,
    small,
    workbook_of,
    write_folder,
)
from xladdin.inputs.files.load import holds_a_case, load, load_scenarios
from xladdin.inputs.files.output import write_whole
from xladdin.inputs.layout.locate import Candidate, choose
from xladdin.inputs.limits import MAX_FILE_BYTES
from xladdin.inputs.reader import build_case


def accented():
    return each_cell(full(), lambda cell: "PEG Süd €" if cell == "THE" else cell)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_csv_in_any_encoding_and_delimiter_is_the_same_case(tmp_path, encoding, delimiter):
    write_folder(tmp_path, accented(), encoding, "Rehden, 2027; draft\r\n", delimiter=delimiter)
    assert_same(load(tmp_path), build_case(accented()))


@pytest.mark.parametrize("prefix", ["", "sep=;\r\n"])
def test_csv_from_a_german_excel_is_the_same_case(tmp_path, prefix):
    tables = each_number(full(), lambda n: f"{n:,}".translate(str.maketrans(",.", ".,")))
    tables = each_date(tables, lambda day: f"{day:%d.%m.%Y}")
    write_folder(tmp_path, tables, "cp1252", prefix, delimiter=";")
    assert_same(load(tmp_path), build_case(full()))


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("curves", "Delivery,TTF\nQ1-27,31,38\n", "curves.csv!C2"),
        ("settings", "Capacity,1,000,000\n", "settings.csv!C1"),
        (
            "calendar",
            'Start,End,Delivery,Note\nJan-27,Jan-27,1,"a\nFeb-27,Feb-27,2,b\n',
            "valid CSV",
        ),
        ("calendar", "Start,End,Delivery\nJan-27,Jan-27,1\nFeb-27;Feb-27;2\n", "calendar.csv!A3"),
        ("rachets", "", 'Did you mean "ratchets.csv"?'),
        ("outages", "Start,End,Injection rate\nJan-27,Jan-27,0\n", 'Did you mean "calendar.csv"?'),
    ],
)
def test_a_csv_file_that_would_lose_figures_is_refused(tmp_path, name, text, words):
    (write_folder(tmp_path, small()) / f"{name}.csv").write_text(text)
    assert words in refusal(tmp_path, read=load)


def test_other_files_in_a_folder_are_passed_over(tmp_path):
    write_folder(tmp_path, small(contacts=[["Desk", "Phone"], ["Gas", 4711]]))
    assert_same(load(tmp_path), build_case(small()))


def test_a_hub_named_like_a_formula_stays_text_through_csv(tmp_path):
    case = build_case(small(curves=[["Delivery", "=1+1"], ["Q1-27", -2.5]]))
    write_folder(tmp_path, small(curves=[["Delivery", "'=1+1"], ["Q1-27", -2.5]]))
    assert_same(load(tmp_path), case)


def test_a_snapshot_is_a_case_and_compare_with_lies_beside_it(tmp_path):
    path = tmp_path / "today.json"
    tables = small({"Compare with": "monday.json"})
    path.write_text(
        json.dumps({"format": 1, "results": {"total": 1}, "audit": {}} | tables), "utf-16"
    )
    assert load(path).settings.compare_with == tmp_path / "monday.json"


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.json", b'{"format": 2}', "newer xladdin"),
        ("a.json", b'{"format": true}', "not a format"),
        ("a.json", b'{"terms": [], "terms": []}', "appears twice"),
        ("a.json", b'{"terms": [1, 2]}', "list of rows"),
        ("a.json", b'{\n"terms": [}', "line 2"),
        ("a.json", b"[]", "one JSON object"),
        ("a.json", b"[" * 100_000, "nested"),
        ("a.xlsx", b"", "not a readable workbook"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0", "password"),
        ("a.xls", b"", ".xlsx"),
        ("a.csv", b"", "folder"),
        ("a.json", None, "no such file"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_file_that_is_no_case_gets_a_plain_message(tmp_path, name, content, words):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    assert words in refusal(tmp_path / name, read=load)


@pytest.mark.parametrize("date1904", [False, True])
def test_a_workbook_is_the_same_case_in_either_date_system(saved, date1904):
    book = workbook_of(full())
    if date1904:
        book.epoch = CALENDAR_MAC_1904
        book["Terms"]["B1"] = (date(2026, 12, 18) - date(1904, 1, 1)).days
        book["Terms"]["B1"].number_format = "General"
    assert_same(load(saved(book)), build_case(full()))


def test_tables_on_one_sheet_are_found_by_defined_name_and_table_name(saved):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Anna's deal"
    for top, left, rows in ((1, 1, small()["terms"]), (3, 4, small()["curves"])):
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                sheet.cell(top + r, left + c, value)
    book.defined_names["Terms"] = DefinedName("Terms", attr_text="'Anna''s deal'!$A:$B")
    book.defined_names["volatility"] = DefinedName("volatility", attr_text="'Anna''s deal'!$H$1")
    sheet.add_table(Table(displayName="Curves", ref="D3:E6"))
    book.create_sheet("Scenarios").append(["xladdin: Scenarios", 1, 2])
    assert_same(load(saved(book)), build_case(small()))
    sheet["E5"] = "#DIV/0!"
    assert "('Anna''s deal'!E5): TTF: the cell shows #DIV/0!" in refusal(saved(book), read=load)


def test_a_formula_with_no_saved_value_is_not_taken_for_a_blank(saved):
    path = saved(workbook_of(small({"Injection cost": "=1/4"})))
    assert "(Terms!B7): Injection cost: the formula =1/4 has no" in refusal(path, read=load)


def test_a_formula_counts_by_its_saved_value_unless_that_is_a_placeholder(tmp_path):
    def write(value):
        with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
            for name, rows in small({"Injection cost": None}).items():
                sheet = book.add_worksheet(name)
                for r, row in enumerate(rows):
                    sheet.write_row(r, 0, row)
            book.get_worksheet_by_name("terms").write_formula("B7", "=1/4", None, value)
        return tmp_path / "a.xlsx"

    assert load(write(0.25)).contract.injection_cost[0] == 0.25
    assert "no saved value" in refusal(write(0), read=load)


def test_a_newer_workbook_is_refused(saved):
    book = workbook_of(small())
    book.defined_names["xladdin_format"] = DefinedName("xladdin_format", attr_text="1")
    assert load(saved(book)).contract.capacity == 1000
    book.defined_names["xladdin_format"].attr_text = "2"
    assert "newer xladdin" in refusal(saved(book), read=load)


def test_a_workbook_that_unpacks_too_large_is_refused_unread(saved, monkeypatch):
    path = saved(workbook_of(small()))
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/big.bin", bytes(3_000_000))
    monkeypatch.setattr("xladdin.inputs.files.workbook.MAX_UNPACKED_BYTES", 2_000_000)
    assert "unpacks to 3 MB" in refusal(path, read=load)


def sheets(*names):
    return [Candidate("sheet", name, name, "") for name in names]


def test_a_name_beats_a_table_which_beats_a_sheet():
    table = Candidate("table", "Curves", "Data", "A1:B4")
    name = Candidate("name", "Data!curves", "Data", "D1:E4")
    assert choose([*sheets("Curves"), table]) == {"curves": table}
    assert choose([*sheets("Curves"), table, name]) == {"curves": name}


def test_a_sheet_nearly_named_like_a_missing_table_is_refused():
    assert 'Did you mean "ratchets"?' in refusal(sheets("Rachets"), read=choose)
    assert list(choose(sheets("Curves", "Curves 2", "Dates", "Notes", "Start"))) == ["curves"]


def test_rival_or_broken_names_are_refused():
    rivals = [Candidate("name", "curves", sheet, "A1:B4") for sheet in ("One", "Two")]
    assert "Rename one" in refusal(rivals, read=choose)
    assert "not a plain range" in refusal([Candidate("name", "calendar", "", "")], read=choose)


def test_scenarios_load_alone_from_csv_json_and_a_workbook(tmp_path, saved):
    tables = {"scenarios": [["Scenario", "Hub", "Price shift"], ["Up", "NBP", 1]]}
    write_folder(tmp_path, tables)
    (tmp_path / "s.json").write_text(json.dumps(tables))
    for path in (tmp_path / "scenarios.csv", tmp_path / "s.json", saved(workbook_of(tables))):
        [scenario] = load_scenarios(path)
        assert (scenario.shocks[0].hub, scenario.shocks[0].price_shift) == ("NBP", 1)


def test_an_input_is_never_overwritten_by_any_of_its_names(tmp_path):
    case = tmp_path / "terms.csv"
    case.write_bytes(b"input")
    os.link(case, tmp_path / "alias.xlsx")
    for target, source in ((case, case), (tmp_path / "alias.xlsx", case), (case, tmp_path)):
        message = refusal(target, b"x", source, read=lambda p, d, s: write_whole(p, d, inputs=[s]))
        assert "never overwritten" in message
    assert case.read_bytes() == b"input"


def test_a_file_open_in_excel_gets_a_plain_message_and_is_left_whole(tmp_path, monkeypatch):
    def locked(source, target):
        raise PermissionError(13, "Access is denied")

    target = tmp_path / "result.xlsx"
    write_whole(target, b"old")
    monkeypatch.setattr(os, "replace", locked)
    assert "open in Excel" in refusal(target, b"new", read=write_whole)
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [
        (target.name, b"old")
    ]


def test_only_a_file_with_no_terms_or_curves_is_said_to_hold_no_case(tmp_path, saved):
    (tmp_path / "broken.json").write_text("{")
    assert holds_a_case(tmp_path / "broken.json")
    assert holds_a_case(saved(workbook_of({"curves": [["Delivery"]]})))
    assert not holds_a_case(saved(workbook_of({"scenarios": [["Scenario"], ["Base"]]})))


def test_a_sheet_with_too_many_cells_is_refused_unparsed(saved, monkeypatch):
    monkeypatch.setattr("xladdin.inputs.files.workbook.MAX_CELLS", 10)
    assert "sheet Terms has more than 10" in refusal(saved(workbook_of(small())), read=load)


@pytest.mark.parametrize("blank", ["\r\n", ",,,\n", " \r"])
def test_memory_follows_the_filled_cells_and_rows_keep_their_numbers(tmp_path, blank):
    path, count = write_folder(tmp_path, small()) / "curves.csv", 1_000_000
    path.write_bytes(f"{blank * count}Delivery,TTF\n{blank * count}Q1-27,1e99\n".encode())
    tracemalloc.start()
    message = refusal(tmp_path, read=load)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert f"curves.csv!B{2 * count + 2}" in message
    assert peak < MAX_FILE_BYTES + 4 * path.stat().st_size


def test_a_damaged_file_under_our_own_headers_is_refused(tmp_path):
    write_folder(tmp_path, small())
    (tmp_path / "trades.csv").write_text("Delivery,Volume,Price\nJan-27,1\x000,40\n")
    assert "trades.csv" in refusal(tmp_path, read=load)
