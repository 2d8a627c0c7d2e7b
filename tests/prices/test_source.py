"""Finding the history that a case names."""

import csv
from datetime import date

import pytest

from tests.support.input_workbook import write_inputs
from tests.support.small_storage import save, small_storage
from xladdin import InputError, load
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.history.source import has_history, history_of, with_history
from xladdin.inputs.reader import build_case

PAST = [
    ["Trade date", "Delivery", "Price"],
    *(["2026-12-01", "Spot", 18], ["2026-12-01", "2027-04", 19]),
    *(["2026-12-02", "Spot", 17], ["2026-12-02", "2027-04", 19.5]),
    *(["2026-12-03", "Spot", 16], ["2026-12-03", "2027-04", 19.25]),
]


def write_csv(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def spot(case):
    return history_of(case).spot[""].tolist()


@pytest.mark.parametrize("name", ["Past prices", "Price curves", "Curvs"])
def test_a_sheet_of_the_workbook_is_the_history_and_nothing_else(tmp_path, name):
    tables = small_storage({"History": name})
    tables["forward curve"] = tables.pop("curves")
    case = load(write_inputs(tmp_path / "case.xlsx", tables | {name: PAST}))
    assert (spot(case), case.notes) == ([18, 17, 16], build_case(tables).notes)


@pytest.mark.parametrize("name", ["past", "past.csv"])
def test_a_file_in_a_folder_of_tables(tmp_path, name):
    for table, rows in (small_storage({"History": name}) | {"past": PAST}).items():
        write_csv(tmp_path / f"{table}.csv", rows)
    case = load(tmp_path)
    assert (spot(case), case.notes) == ([18, 17, 16], build_case(small_storage()).notes)


def test_a_file_is_beside_the_case_and_is_read_again_only_when_it_changes(tmp_path):
    path = save(tmp_path / "case.json", small_storage({"History": "past.csv"}))
    case = load(path)
    with pytest.raises(InputError, match=r"no such sheet, and no file .*past\.csv"):
        history_of(case)
    write_csv(tmp_path / "past.csv", PAST)
    assert history_of(case) is history_of(load(path))
    before = load(path).history_cells.digest
    write_csv(tmp_path / "past.csv", PAST[:-2])
    assert spot(case) == [18, 17]
    assert load(path).history_cells.digest != before


def test_cells_serve_and_change_no_fingerprint():
    case = build_case(small_storage())
    with pytest.raises(InputError, match="History is blank"):
        history_of(case)
    given = with_history(case, [Grid(PAST)])
    assert (has_history(case), has_history(given)) == (False, True)
    assert (spot(given), given.fingerprint) == ([18, 17, 16], case.fingerprint)
    assert with_history(case, [Grid(PAST[:-1])]).history_cells.digest != given.history_cells.digest


def test_a_window_and_the_hubs_of_a_case():
    case = build_case(small_storage())
    whole, short = (history_of(with_history(case, [Grid(rows)])) for rows in (PAST, PAST[:-2]))
    cut = whole.between(last=date(2026, 12, 2))
    assert (cut.digest, cut.last) == (short.digest, date(2026, 12, 2))
    assert cut.digest != whole.digest
    assert whole.between(date(2027, 1, 1)).hubs == []
    assert whole.for_hubs(["TTF"]).spot["TTF"].tolist() == [18, 17, 16]
    with pytest.raises(InputError, match='no prices for "TTF"'):
        whole.for_hubs(["TTF", "THE"])
