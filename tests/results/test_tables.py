import numpy as np
import pytest

import xladdin
from tests.support.needs import case_tables
from tests.support.small_storage import small_storage
from xladdin.arrays import DAY
from xladdin.inputs.reader import build_case
from xladdin.inputs.terms import EXTRA_TABLES
from xladdin.results import cache


@pytest.fixture(scope="module")
def two_hubs():
    return xladdin.value(build_case(case_tables("two_hubs")))


@pytest.mark.parametrize("formulation", ["Routes", "Strategies"])
def test_the_rows_add_up_to_the_summary(formulation):
    settings = {
        "Formulation": formulation,
        "Holding cost": 0.001,
        "Final price": 28,
        "Bid-ask": 0.05,
    }
    result = xladdin.value(build_case(case_tables("two_hubs_ratchets"), settings))
    summary = dict(result.summary.to_numpy())
    assert result.schedule["value"].sum() + result.options["value"].sum() == pytest.approx(
        summary["Total"]
    )
    assert result.table("intrinsic")["value"].sum() == pytest.approx(summary["Intrinsic"])
    assert summary["Intrinsic"] + summary["Time value"] == pytest.approx(summary["Total"])
    assert (result.options["volume"] * result.options["price"]).sum() == pytest.approx(
        result.options["value"].sum()
    )


def test_a_schedule_that_can_be_worked_out_by_hand():
    result = xladdin.value(build_case(small_storage()))
    columns = ["action", "route", "volume", "value", "upper_inventory"]
    assert result.schedule[columns].fillna("").to_numpy().tolist() == [
        ["Inject", "TTF > Storage", 100, -2000, 100],
        ["Hold", "", 0, 0, 100],
        ["Withdraw", "Storage > TTF", 100, 3000, 0],
    ]
    assert result.prices["TTF"].tolist() == [20, 23, 30]
    assert result.inventory["injection"].tolist() == pytest.approx([100 / 30, 0, 0])
    assert result.options.empty


def test_each_option_is_described_by_what_its_sides_do():
    options = xladdin.value(build_case(case_tables("two_hubs_ratchets"))).options
    assert set(options["type"]) >= {"Move withdrawal", "Move injection", "Cycle", "Transfer"}
    for option in options.itertuples():
        assert option.expiry < option.in_start
        hub = option.in_route.replace("Storage > ", "").replace(" > Storage", "")
        if option.type == "Transfer":
            assert option.description.startswith(f"Ship from {hub.replace('>', 'to')} ")
        elif option.type == "Move injection":
            assert option.description.startswith(f"Inject from {hub.replace('>', 'via')} ")
        elif option.type == "Move withdrawal":
            assert f"instead of to {' via '.join(hub.split(' > ')[::-1])} " in option.description
        assert f"{option.in_end:%b %Y}" in option.description


def test_the_hubs_table_keeps_transport_apart_from_the_second_hub(two_hubs):
    table = two_hubs.hubs.set_index("item")
    assert list(table) == ["TTF alone", "THE alone", "All hubs", "Transport alone"]
    # TTF alone is the one-hub storage of the expected values.
    assert table.loc[["Intrinsic", "Total"], "TTF alone"].tolist() == pytest.approx(
        [2408561.93, 5558337.47]
    )
    assert table.loc["Total", "All hubs"] == two_hubs.total


def test_transport_alone_is_a_strip_of_spread_options(two_hubs):
    case, periods = two_hubs.case, two_hubs.replication.periods
    surface, by_hand = two_hubs.replication.surface, 0
    for source, target, capacity, cost in ((0, 1, 3000, 0.2), (1, 0, 8000, 0.25)):
        prices = xladdin.kirk_spread(
            *(
                periods.price[:, target] * 0.998,
                periods.price[:, source] * 1.002,
                cost * periods.discount,
            ),
            *(surface.prompt[:, target], surface.prompt[:, source], 0.99),
            (periods.start - DAY - case.market.valuation_date).astype(float) / 365,
        )
        by_hand += np.sum(prices * capacity * periods.days)
    assert two_hubs.hubs.set_index("item").loc["Total", "Transport alone"] == pytest.approx(by_hand)


def test_a_hub_that_cannot_honour_the_contract_alone_says_so():
    # By 2 July 850,000 must have left, and 10,000 a day for 93 days would do, but 9,000 not.
    tables = case_tables("send_out")
    tables["network"].append(["Storage", "THE", 9000, 0.08, 0.001])
    table = xladdin.value(build_case(tables)).hubs
    assert set(table["THE alone"]) == {"cannot be honoured"}


@pytest.mark.parametrize("formulation", ["Routes", "Strategies"])
def test_one_hub_has_no_transport(formulation):
    table = xladdin.value(build_case(case_tables("one_hub"), {"Formulation": formulation})).hubs
    assert table["Transport alone"].tolist()[:4] == [0, 0, 0, 0]


def test_a_misspelt_table_gets_the_nearest_name(two_hubs):
    with pytest.raises(xladdin.InputError, match='Did you mean "schedule"'):
        two_hubs.table("shedule")


def test_changing_a_returned_table_leaves_the_result_alone(two_hubs):
    table = two_hubs.schedule
    table["value"] = 0
    assert two_hubs.schedule["value"].any()


def test_equal_inputs_share_a_solve_until_newer_ones_push_it_out(monkeypatch):
    monkeypatch.setattr(cache, "_results", cache.Answers(2))

    def value(capacity):
        return cache.cached(xladdin.Result, build_case(small_storage({"Capacity": capacity})))

    first = value(51)
    assert value("51") is first
    assert [value(capacity).total for capacity in (52, 53)] == pytest.approx([520, 530])
    assert value(51) is not first


def test_extra_tables_can_name_every_costly_table_that_none_brings():
    specs, case = xladdin.Result.catalogue, build_case(small_storage())
    brought = {name for each in EXTRA_TABLES for name in specs[each].brings(case)}
    costly = {name for name, spec in specs.items() if spec.costly and spec.own_sheet}
    assert costly - brought - set(EXTRA_TABLES) <= {"backtest_days", "backtest_trades"}
