import csv
import json
import math

import pytest
from openpyxl import load_workbook

from tests.calibration.simulated import by_place, forward_curves, rows_of, spot_prices
from tests.support.needs import CASES, case_tables
from xladdin.cli.main import main
from xladdin.inputs.reader import build_case

HENRY_HUB = CASES / "henry_hub_spot_daily.csv"


def saved(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def printed(capsys, *words):
    assert main(["calibrate", *map(str, words)]) == 0
    return capsys.readouterr().out


def test_json_has_the_parameters_and_tables_that_a_case_takes(tmp_path, capsys):
    path = saved(tmp_path / "spot.csv", rows_of(Price=spot_prices()))
    fit = json.loads(printed(capsys, path, "--json"))
    assert fit["spot_volatility"] == pytest.approx(0.9, rel=0.08)
    assert fit["spot_mean_reversion"] == pytest.approx(60, rel=0.3)
    assert 0 < fit["spot_volatility_error"] < 0.03
    tables = case_tables("dynamic/one_hub_quotes")
    market = build_case(tables, dict(fit["terms"][1:])).market
    assert market.spot.mean_reversion == pytest.approx(fit["spot_mean_reversion"], rel=1e-3)
    market = build_case(tables | {"factors": fit["factors"]}).market
    assert market.factors.rows[1].volatility == pytest.approx(fit["long_term_volatility"], 1e-3)


def test_henry_hub_as_it_comes(capsys):
    fit = json.loads(printed(capsys, HENRY_HUB, "--json"))
    assert (fit["first_day"], fit["last_day"]) == ("1997-01-07", "2026-08-18")
    assert fit["notes"] == ["Skipped 1 price left blank: 5 Jan 2018."]
    assert fit["without_largest_moves"]["spot_volatility"] < fit["spot_volatility"] / 2
    largest = fit["largest_moves"][0]
    assert (largest["date"], largest["move"]) == ("2024-01-12", pytest.approx(13.2 / 3.15 - 1))


def test_text_names_the_days_and_ends_with_tables_to_paste(capsys):
    text = printed(capsys, HENRY_HUB, "--from", "Cal-24", "--to", "2024-12")
    assert text.startswith("Fitted to 251 prices, 2 Jan 2024 to 31 Dec 2024.")
    assert "12 Jan 2024  Spot    +319.0%" in text
    block = text.split("To paste: terms, without largest moves\n")[1].split("\n\n")[0]
    terms = dict(line.split("\t") for line in block.splitlines()[1:])
    spot = build_case(case_tables("dynamic/one_hub_quotes"), terms).market.spot
    assert math.isclose(spot.volatility, float(terms["Spot volatility"]))


def test_the_workbook_has_the_fit_its_charts_and_the_tables(tmp_path, capsys):
    days, _, prices = forward_curves(lambda ahead, month: 0.5 + 0 * ahead, years=2)
    spot = spot_prices(2, 100, years=2.1)[days]
    rows = [["Date", "Spot", "M1", "M2", "M3"]]
    rows += zip(days.date, spot, *by_place(days, prices, 3)[..., 0].T, strict=True)
    output = tmp_path / "fit.xlsx"
    fit = json.loads(printed(capsys, saved(tmp_path / "all.csv", rows), "--json", "-o", output))
    book = load_workbook(output)
    assert book.sheetnames == ["Fit", "To paste", "Largest moves", "Notes"]
    assert book["Fit"]["C6"].value == fit["spot_volatility"]
    assert len(book["Fit"]._charts) == 4
    assert [[cell.value for cell in row] for row in book["To paste"]["A6:B9"]] == fit["terms"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nowhere.csv"], "there is no such file"),
        ([CASES], "add --price"),
        ([CASES / "one_hub.json"], "add --price"),
        ([HENRY_HUB, "--from", "soon"], '--from: "soon" is not a date'),
        ([HENRY_HUB, "--from", "2026-08-01"], "a fit needs 30"),
        ([HENRY_HUB, "--hub", "TTF"], 'no hub "TTF"'),
        ([HENRY_HUB, "-o", "fit.csv"], "end its name with .xlsx"),
    ],
)
def test_bad_input_is_explained(capsys, words, message):
    assert main(["calibrate", *map(str, words)]) == 2
    assert message in capsys.readouterr().err
