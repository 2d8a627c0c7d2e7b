import csv
import json

import pytest
from openpyxl import load_workbook

from tests.calibration.simulated import by_place, forward_curves, rows_of, spot_prices
from tests.support.needs import CASES, case_tables, peer_file
from xladdin.calibration.tables import INPUT_TABLES
from xladdin.cli.main import main
from xladdin.inputs.reader import build_case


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
    fit = json.loads(printed(capsys, peer_file("henry_hub_spot_daily.csv"), "--json"))
    assert (fit["first_day"], fit["last_day"]) == ("1997-01-07", "2026-08-18")
    assert "Skipped 1 price left blank: 5 Jan 2018." in fit["notes"]
    assert fit["to_paste"] == {"terms": fit["without_largest_moves"]["terms"]}
    assert fit["without_largest_moves"]["spot_volatility"] < fit["spot_volatility"] / 2
    largest = fit["largest_moves"][0]
    assert (largest["date"], largest["move"]) == ("2024-01-12", pytest.approx(13.2 / 3.15 - 1))


def test_text_names_the_days_and_ends_with_one_set_to_paste(tmp_path, capsys):
    prices = spot_prices(years=6)
    prices["2014-01-14"] = 4 * prices["2014-01-13"]
    path = saved(tmp_path / "spot.csv", rows_of(Price=prices))
    text = printed(capsys, path, "--from", "Cal-13", "--to", "2016-12")
    assert text.startswith("Fitted to 1,044 prices, 1 Jan 2013 to 30 Dec 2016.")
    assert "14 Jan 2014  Spot    +300.0%" in text
    assert "alone will overstate" in text
    assert "These are fitted without largest moves." in text
    [block] = text.strip().split("To paste: terms\n")[1:]
    assert text.count("To paste:") == 1
    terms = dict(line.split("\t") for line in block.splitlines()[1:])
    spot = build_case(case_tables("dynamic/one_hub_quotes"), terms).market.spot
    assert spot.volatility == pytest.approx(0.9, rel=0.1)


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
    assert [[cell.value for cell in row] for row in book["To paste"]["A6:B8"]] == fit["terms"][:3]
    names = [cell.value for cell in book["To paste"]["A"] if cell.value in INPUT_TABLES]
    assert names == [*fit["to_paste"]] == ["terms", "volatility", "correlation"]
    assert {"factors", "long_term_volatility", "correlation_decay"} < fit.keys()
    assert fit["terms"][1][1] == pytest.approx(fit["spot_volatility"], rel=1e-3)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nowhere.csv"], "there is no such file"),
        ([CASES], "add --price"),
        ([CASES / "one_hub.json"], "add --price"),
        (["spot.csv", "--from", "soon"], '--from: "soon" is not a date'),
        (["spot.csv", "--from", "2012-12-15"], "a fit needs 30"),
        (["spot.csv", "--hub", "TTF"], 'no hub "TTF"'),
        (["spot.csv", "-o", "fit.csv"], "end its name with .xlsx"),
    ],
)
def test_bad_input_is_explained(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(saved(tmp_path / "spot.csv", rows_of(Price=spot_prices(years=1))).parent)
    assert main(["calibrate", *map(str, words)]) == 2
    assert message in capsys.readouterr().err
