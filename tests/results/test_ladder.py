"""The ladder, the summary's further rows and the notes on the daily intrinsic."""

import json
from math import sqrt

import numpy as np
import pytest

from tests.support.needs import CASES, case_tables
from tests.support.small_storage import small_storage
from xladdin import InfeasibleError, kirk_spread, load, value
from xladdin.inputs.reader import build_case
from xladdin.results.transport import daily_transport

EXPECTED = json.loads((CASES / "inputs" / "expected.json").read_text("utf-8"))


def figures(result):
    return dict(result.summary.to_numpy())


def example(name, **settings):
    return value(load(CASES / "inputs" / f"{name}.json", settings))


def test_the_released_rows_of_the_summary_keep_their_places():
    saved = json.loads((CASES.parent / "studies" / "snapshot_format_1.json").read_text("utf-8"))
    released = [row["item"] for row in saved["results"]["tables"]["summary"]][:14]
    result = value(build_case(small_storage({"Fixed fee": 300}, volatility=0.4)))
    assert result.summary["item"].tolist()[:14] == released


def test_the_fee_changes_no_value_and_every_rung_is_shown_net_of_it():
    plain, charged = (
        value(build_case(small_storage({"Fixed fee": fee}, volatility=0.4))) for fee in (0, 300)
    )
    ladder = charged.ladder.set_index("item")
    assert ladder["value"].tolist() == plain.ladder["value"].tolist()
    assert list(ladder.index) == ["Intrinsic", "Daily intrinsic", "Replication"]
    intrinsic = ladder.loc["Intrinsic", ["per_capacity", "net_of_fee", "net_per_capacity"]]
    assert intrinsic.tolist() == pytest.approx([10, 700, 7])
    assert figures(charged)["Total net of fee"] == pytest.approx(plain.total - 300)
    assert plain.ladder["net_of_fee"].isna().all()


def test_transport_is_that_of_the_hubs_table_and_by_day_is_a_strip_of_spread_options():
    result = value(build_case(case_tables("two_hubs")))
    transport = result.ladder.set_index("item")["transport"]
    alone = result.hubs.set_index("item")["Transport alone"]
    assert (
        transport[["Intrinsic", "Replication"]].tolist() == alone[["Intrinsic", "Total"]].tolist()
    )

    tables = small_storage({"Extra tables": "dynamic", "Paths": 100}, TTF=(20,) * 3, THE=(21,) * 3)
    tables["network"].append(["TTF", "THE", 7])
    tables["factors"] = [["Factor", "Hub", "Volatility"], ["a", "TTF", 0.3], ["b", "THE", 0.4]]
    result = value(build_case(tables))
    years = np.arange(90, 181) / 365
    by_hand = 7 * kirk_spread(21, 20, 0, sqrt(0.3**2 + 0.4**2), 0, 0, years).sum()
    assert daily_transport(result.case) == pytest.approx(7 * 91)
    assert result.ladder.set_index("item")["transport"]["Dynamic value"] == pytest.approx(by_hand)


@pytest.mark.parametrize("name", ["monthly_9_percent_low", "curved_ratchet_monthly"])
def test_a_note_gives_the_daily_intrinsic_until_auto_closes_the_difference(name):
    result, expected = example(name), EXPECTED[name]
    least = expected.get("daily_intrinsic", expected.get("daily_intrinsic_at_least"))
    assert result.daily_intrinsic == figures(result)["Daily intrinsic"] >= least * (1 - 1e-6)
    [note] = [note for note in result.notes if note.startswith("Daily nominations earn more")]
    assert f"{result.daily_intrinsic:,.0f}"[:6] in note
    auto = example(name, Granularity="Auto")
    assert auto.intrinsic >= result.daily_intrinsic / 1.005
    assert not [note for note in auto.notes if "earn more" in note]


def test_a_taper_to_zero_says_what_an_allowance_is_worth():
    [note] = [note for note in example("taper_to_zero").notes if "never quite empty" in note]
    assert "Max final inventory = 100" in note
    assert "4,693,907" in note


@pytest.mark.parametrize("name", ["impossible_but_valued", "solver_unknown_impossible"])
def test_an_impossible_contract_has_no_value(name):
    with pytest.raises(InfeasibleError):
        example(name)


@pytest.mark.parametrize(
    ("today", "stock", "nomination", "trigger", "price"),
    [
        # A unit sold today can be bought back tomorrow at 23, and pays both costs.
        ("2027-05-20", 100, "Nothing: hold the stock", "Withdraw above (TTF)", 23.75),
        # With five days of May left, every unit bought is sold in June.
        ("2027-05-27", 0, "Inject 10 MWh from TTF", "Inject below (TTF)", 30 - 0.5 - 0.25),
    ],
)
def test_a_storage_in_operation_says_what_to_nominate(today, stock, nomination, trigger, price):
    terms = {"Valuation date": today, "Initial inventory": stock, "Energy unit": "MWh"}
    costs = {"Injection cost": 0.5, "Withdrawal cost": 0.25}
    summary = figures(value(build_case(small_storage(terms | costs))))
    assert (str(summary["Next gas day"]), summary["Nomination"]) == (today, nomination)
    assert summary[trigger] == pytest.approx(price)


def test_a_storage_that_has_not_started_has_no_nomination():
    assert "Nomination" not in figures(value(build_case(small_storage())))


def test_the_daily_curve_names_the_quote_behind_each_price():
    tables = small_storage() | {"curves": [["Delivery", "TTF"], ["Apr-27", 20], ["Q2-27", 24]]}
    curve = value(build_case(tables)).daily_curve
    assert curve["price"].tolist() == pytest.approx([20] * 30 + [(24 * 91 - 600) / 61] * 61)
    assert "20" in curve["quote"][0]
    assert "Q2-27" in curve["quote"][30]
