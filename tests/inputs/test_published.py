"""The files of tests/cases/inputs, against results from an independent implementation."""

import csv
import json

import pytest

from tests.inputs.forms import from_ranges, workbook_of, write_folder
from tests.support.needs import ROOT
from xladdin.inputs.files.load import load
from xladdin.inputs.reader import build_case
from xladdin.studies.result import cached_value

FOLDER = ROOT / "tests" / "cases" / "inputs"
EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8"))
ABOUT_READING = list(EXPECTED)[: list(EXPECTED).index("cycle_limit")]
NOTES = {
    "price_outlier": "2.9635",
    "hub_in_other_unit": "different units",
    "unit_column_ignored": "2.7125 ct/kWh is 27.125 EUR/MWh",
    "day_quote_with_month": "2 Apr 2027",
    "day_quote_hides_month": "15 Apr 2027",
    "da_bom": '"BOM" is 16 Apr 2027 to 30 Apr 2027',
    "futures_codes": '"NGJ27" is Apr 2027',
    "relative_months": '"M+1" is Apr 2027',
    "month_end_dates": "last day of a month",
    "settlement_export": 'prices are under "Settle"',
    "history_by_trade_date": "only 10 Mar 2027",
    "bid_ask_columns": "bid and ask columns",
    "business_days": "30 Apr 2027",
    "unused_hub_gaps": "No pipeline uses THE",
    "hourly_rates": "24 hours",
    "scaled_units": "60 GWh is 60,000 MWh",
    "end_at_0600": "last gas day is 30 Sep 2027",
    "fill_target_percent": "90% is 54,000",
    "ratchet_own_breakpoints": "blank",
    "ratchet_bands": "bands",
    "ratchet_jump": "jump",
    "ratchet_signed_withdrawal": "minus sign",
    "ratchet_date_once": "date above",
    "vol_by_product": "quarter",
    "no_prompt_vol": "in delivery",
}


def path_of(name):
    return FOLDER / name if (FOLDER / name).is_dir() else FOLDER / f"{name}.json"


def tables_of(name):
    path = path_of(name)
    if not path.is_dir():
        return {k: v for k, v in json.loads(path.read_text("utf-8")).items() if k != "format"}
    tables = {}
    for file in path.iterdir():
        lines = file.read_text("utf-8").splitlines()
        tables[file.stem] = list(csv.reader(lines, delimiter=";" if ";" in lines[0] else ","))
    return tables


def read(name, source, folder):
    tables = tables_of(name)
    if source == "file":
        return load(path_of(name))
    if source == "csv":
        return load(write_folder(folder, tables, delimiter=";"))
    if source == "workbook":
        workbook_of(tables).save(folder / "case.xlsx")
        return load(folder / "case.xlsx")
    if path_of(name).is_dir():  # A German Excel turns 28,415 into a number as it opens the file.
        tables["curves"][1:] = [[d, float(p.replace(",", "."))] for d, p in tables["curves"][1:]]
    return from_ranges(tables, months=source == "ranges with months as dates")


@pytest.mark.parametrize("name", ABOUT_READING)
def test_each_file_gives_its_expected_result_and_reads_back_from_its_clean_tables(name):
    case = load(path_of(name))
    for figure in EXPECTED[name].keys() & {"intrinsic", "total"}:
        assert getattr(cached_value(case), figure) == pytest.approx(
            EXPECTED[name][figure], abs=0.01
        )
    assert NOTES.get(name, "") in " ".join(case.notes)
    again = build_case(case.tables)
    assert (again.digest, again.fingerprint) == (case.digest, case.fingerprint)


@pytest.mark.parametrize("source", ["csv", "workbook", "ranges", "ranges with months as dates"])
@pytest.mark.parametrize("name", ABOUT_READING)
def test_each_file_is_the_same_case_from_any_source(name, source, tmp_path):
    case = read(name, source, tmp_path)
    assert case.digest == load(path_of(name)).digest
    assert NOTES.get(name, "") in " ".join(case.notes)
