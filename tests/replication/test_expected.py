"""Against an independent implementation of the model, and against published figures."""

import json

import pytest

import xladdin
from tests.support.needs import CASES, case_tables, peer
from xladdin.inputs.reader import build_case

EXPECTED = json.loads((CASES / "expected.json").read_text())


def agrees(tables, row):
    result = xladdin.value(build_case(tables, row["settings"]))
    assert len(result.replication.periods) == row["periods"]
    assert result.intrinsic == pytest.approx(row["intrinsic"], rel=1e-7)
    assert result.total == pytest.approx(row["total"], rel=1e-7)
    assert result.bound >= row["total"] * (1 - 1e-7)
    return result


@pytest.mark.parametrize(
    "row", EXPECTED, ids=lambda row: "-".join([row["case"], *row["settings"].values()])
)
def test_made_up_storages_agree_with_the_independent_implementation(row):
    result = agrees(case_tables(row["case"]), row)
    if row["settings"].get("Same-day cycling") == "Yes":
        assert (result.status, result.bound) == ("optimal", result.total)


@pytest.mark.parametrize("number", [0, 1])
def test_henry_hub_of_2006_agrees_with_its_correlation_table(number):
    rows = [row for row in peer("expected.json") if row["case"] == "henry_hub_2006"]
    agrees(peer("henry_hub_2006.json"), rows[number])


@pytest.mark.parametrize("name", ["cmdty_readme", "cmdty_flat", "cmdty_workbook"])
def test_cmdty_storages_beat_the_published_grid_search(name):
    (row,) = (row for row in peer("expected.json") if row["case"] == name)
    result = xladdin.value(build_case(peer(f"{name}.json")))
    assert result.intrinsic >= row["published"]
    assert result.intrinsic == pytest.approx(row["intrinsic"], rel=1e-6)
    assert result.bound >= row["intrinsic"] * (1 - 1e-7)
    assert set(result.checks["result"]) == {"pass"}
