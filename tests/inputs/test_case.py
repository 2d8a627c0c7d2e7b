"""What the tables mean. Expected figures are worked by hand."""

import json
from datetime import date

import numpy as np
import pytest

from tests.inputs.forms import assert_same, full, refusal, small
from tests.support.needs import case_tables, peer
from xladdin.inputs.reader import build_case
from xladdin.model.case import Scenario, Settings, Shock
from xladdin.model.contract import RatchetSet

MONTHS = ["Jan-27", "Feb-27", "Mar-27"]
VOLATILITY = [["Month", "TTF"], *([month, 0.5] for month in MONTHS)]


def prices(*rows, hubs=("TTF",), **tables):
    case = build_case(small(curves=[["Delivery", *hubs], *rows], **tables))
    return case.market.forwards


def correlated(one, two, three):
    rows = [[1, one, two], [one, 1, three], [two, three, 1]]
    matrix = [[None, *MONTHS], *([month, *row] for month, row in zip(MONTHS, rows, strict=True))]
    return small(volatility=VOLATILITY, correlation=matrix)


@pytest.mark.parametrize("name", ["one_hub", "two_hubs_ratchets", "three_hubs", "send_out", None])
def test_clean_tables_read_back_as_the_same_case(name):
    case = build_case(case_tables(name) if name else full())
    assert_same(build_case(json.loads(json.dumps(case.tables))), case)


def test_blank_terms_take_their_defaults():
    case = build_case(small())
    assert case.settings == Settings()
    assert case.contract.max_final_inventory == case.contract.max_inventory[-1] == 1000
    assert case.market.volatility is case.market.settlement_day is None
    assert [(e.name, e.capacity[0]) for e in case.network] == [
        ("TTF > Storage", 10),
        ("Storage > TTF", 20),
    ]


def test_the_fingerprint_follows_the_values_and_not_where_they_were_given():
    daily = build_case(small({"Granularity": "Daily", "Bid-ask": 0})).fingerprint
    assert build_case(small(settings=[["granularity", "daily"]])).fingerprint == daily
    assert build_case(small(), {"Granularity": "Daily"}).fingerprint == daily
    assert build_case(small()).fingerprint != daily


def test_an_override_beats_settings_and_a_blank_one_restores_the_default():
    tables = small({"Time limit": 5}, settings=[["Granularity", "Daily"]])
    case = build_case(
        tables, {"granularity": "Weekly", "Time limit": "", "Extra tables": "Explain,hubs"}
    )
    assert case.settings == Settings(granularity="Weekly", extra_tables=("hubs", "explain"))


def test_cbc_is_found_in_any_case_and_an_absent_solver_lists_those_installed():
    assert build_case(small({"Solver": "cbc"})).settings.solver == "PULP_CBC_CMD"
    message = refusal(small({"Solver": "Abacus"}))
    assert "CBC" in message
    assert "HiGHS" in message


def test_a_valuation_inside_the_term_drops_the_days_gone():
    past = [["Start", "End", "Injection rate"], ["2026-01-01", "2027-02-01", 0]]
    contract = build_case(small({"Valuation date": "2027-03-30"}, calendar=past)).contract
    assert contract.days.astype(str).tolist() == ["2027-03-30", "2027-03-31"]
    assert contract.injection_rate.tolist() == [10, 10]


def test_a_month_as_end_date_means_its_last_day():
    assert len(build_case(small({"End date": "Feb-27"})).contract.days) == 59


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"Capacity": None}, "Capacity is missing"),
        ({"Capacity": 0}, "Capacity is 0"),
        ({"Injection rate": None}, "Injection rate is missing"),
        ({"Withdrawal rate": -1}, "negative"),
        ({"Initial inventory": 1001}, "more than Capacity"),
        ({"End date": "2026-12-31"}, "before Start date"),
        ({"Valuation date": "2027-04-01"}, "after End date"),
        ({"End date": "2060-01-01"}, "limit is 30 years"),
        ({"Settlement day": 2.5}, "whole number"),
        ({"Interest rate": 2.5}, "type 2.5%"),
        ({"Extra tables": "hubz"}, 'Did you mean "hubs"?'),
        ({"Working gas volume": 5}, "Capacity appears twice"),
    ],
)
def test_a_term_that_is_nonsense_by_itself_is_refused(terms, words):
    assert words in refusal(small(terms))


def test_limits_that_only_clash_are_left_for_the_optimiser_to_explain():
    contract = build_case(small({"Min inventory": 900, "Max inventory": 800})).contract
    assert (contract.min_inventory[-1], contract.max_inventory[-1]) == (900, 800)


def test_misspelt_tables_and_overrides_get_the_nearest_name():
    message = refusal(small(rachets=[["Fill"]]), {"Granularty": "Daily"})
    assert 'Did you mean "ratchets"?' in message
    assert 'Did you mean "Granularity"?' in message


def test_a_dated_price_holds_until_the_next_row_or_the_end_of_its_month():
    curve = prices(["2027-01-01", 1], ["2027-01-11", 2], ["2027-02-01", 3], ["2027-03-01", 4])
    assert curve[:, 0].tolist() == [1] * 10 + [2] * 21 + [3] * 28 + [4] * 31
    assert "no TTF price for Feb 2027 to Mar 2027" in refusal(["2027-01-01", 1], read=prices)


def test_march_keeps_the_average_of_the_quarter():
    curve = prices(["Q1-27", 40], ["Jan-27", 40], ["Feb-27", 42])[:, 0]
    assert curve[-1] == pytest.approx(40 - 2 * 28 / 31)
    assert curve.mean() == pytest.approx(40)


def test_a_product_is_averaged_over_its_days_outside_the_term_too():
    assert prices(["Win-26", 40], ["Q4-26", 38])[0, 0] == pytest.approx((182 * 40 - 92 * 38) / 90)


def test_a_date_within_a_product_is_one_day():
    curve = prices(["Q1-27", 40], ["Jan-27", 40], ["2027-01-22", 43])[:, 0]
    assert curve[[0, 21, 22, 31]] == pytest.approx([39.9, 43, 39.9, 40])


def test_a_covered_product_may_differ_by_rounding_and_no_more():
    months = [["Jan-27", 40], ["Feb-27", 42], ["Mar-27", 41]]
    assert prices(*months, ["Q1-27", 40.97])[-1, 0] == 41
    assert "average 40.9667" in refusal(*months, ["Q1-27", 41], read=prices)


def test_hubs_may_be_quoted_differently_but_a_blank_day_is_not_filled():
    two = {"hubs": ("A", "B"), "network": [["From", "To", "Capacity"], ["A", "B", 1]]}
    rows = [["Q1-27", None, 30], ["2027-01-01", 1, 30], ["2027-01-02", 2, None]]
    rows += [["Feb-27", 3, None], ["Mar-27", 4, None]]
    assert prices(*rows, **two)[[0, 1, 31]].tolist() == [[1, 30], [2, 30], [3, 30]]
    tables = small(curves=[["Delivery", "A", "B"], *rows[1:], ["2027-01-03", 2, 30]])
    assert "no B price for 2 Jan 2027." in refusal(tables | {"network": two["network"]})


def test_a_negative_price_is_refused_only_for_options():
    tables = small({"Correlation decay": 0.2}, volatility=VOLATILITY)
    tables["curves"].append(["2027-03-31", -2])
    assert "TTF price is -2 on 31 Mar 2027" in refusal(tables)
    assert "Options = None" in refusal(tables)
    assert build_case(tables, {"Options": "None"}).market.forwards[-1, 0] == -2


def test_later_calendar_rows_override_and_blanks_change_nothing():
    calendar = [
        ["Start", "End", "Injection rate", "Delivery"],
        ["2027-01-02", "2027-01-04", 5, 7],
        ["2027-01-01", "2027-01-03", 0, None],
    ]
    contract = build_case(small(calendar=calendar)).contract
    assert contract.injection_rate[:5].tolist() == [0, 0, 0, 5, 10]
    assert contract.delivery[:5].tolist() == [0, 7, 7, 7, 0]


def test_later_network_rows_override_and_a_pipeline_is_shut_outside_its_dates():
    network = [
        ["From", "To", "Capacity", "Cost", "Start", "End"],
        ["ttf", "storage", 8, 0.1, "2027-01-02", None],
        ["TTF", "Storage", 3, None, "2027-01-03", "2027-01-03"],
    ]
    [edge] = build_case(small(network=network)).network
    assert edge.capacity[:4].tolist() == [0, 8, 3, 8]
    assert edge.cost[:4].tolist() == [0, 0.1, 0.1, 0.1]
    network[2][4] = "2027-01-01"
    assert "Cost is blank" in refusal(small(network=network))


def test_several_hubs_need_a_network_and_strategies_at_most_two():
    tables = case_tables("three_hubs")
    del tables["network"]
    message = refusal(tables, {"Formulation": "Strategies"})
    assert "need one" in message
    assert "one or two hubs" in message


def test_fill_ratchets_become_stocks():
    ratchets = [["Fill", "Withdrawal"], ["28%", 1], [0, 0.5]]
    contract = build_case(small({"Ratchet shape": "Step"}, ratchets=ratchets)).contract
    assert contract.ratchets == (RatchetSet((0, 280), None, (0.5, 1), False, False, True),)


def test_dated_ratchets_hold_until_the_next_set_and_supply_missing_rates():
    ratchets = [
        ["Start", "Inventory", "Injection (MWh/d)"],
        ["2027-01-04", 0, 30],
        ["2027-01-02", 0, 25],
    ]
    case = build_case(small(ratchets=ratchets))
    assert case.contract.ratchet_of_day[:5].tolist() == [-1, 0, 0, 1, 1]
    assert "before 2 Jan 2027" in case.notes[0]
    tables = small({"Injection rate": None}, ratchets=ratchets)
    assert "no ratchet gives one for 1 Jan 2027" in refusal(tables)
    assert build_case(tables, {"Start date": "2027-01-02"}).contract.injection_rate[0] == 30


def test_correlation_decays_by_the_month_and_a_blank_forward_volatility_is_the_volatility():
    surface = build_case(small({"Correlation decay": 0.6}, volatility=VOLATILITY)).market.volatility
    assert surface.month_correlation[0] == pytest.approx([1, 0.951229, 0.904837], abs=1e-6)
    assert surface.forward.tolist() == [[0.5]] * 3
    assert "Correlation decay is missing" in refusal(small(volatility=VOLATILITY))


def test_a_matrix_far_from_a_correlation_matrix_is_refused_with_its_eigenvalue():
    assert "smallest eigenvalue is -0.8," in refusal(correlated(0.9, 0.9, -0.9))


def test_a_matrix_indefinite_only_by_rounding_is_used_as_typed():
    # With 0.9 and 0.9 the third must be at least 0.62. With 0.896 twice, 0.61 is allowed.
    case = build_case(correlated(0.9, 0.9, 0.61))
    assert case.market.volatility.month_correlation[1, 2] == 0.61
    assert "within rounding" in case.notes[0]
    assert "eigenvalue" in refusal(correlated(0.9, 0.9, 0.6101))


def test_a_published_matrix_is_used_exactly():
    tables = peer("henry_hub_2006.json")
    case = build_case(tables)
    typed = [row[1:] for row in tables["correlation"][1:]]
    assert case.market.volatility.month_correlation.tolist() == typed
    assert case.notes == ()


def test_a_correlation_table_must_cover_the_term():
    tables = correlated(0.9, 0.8, 0.9)
    tables["correlation"] = [row[:3] for row in tables["correlation"][:3]]
    assert "no row and column for Mar 2027" in refusal(tables)


def test_a_correlation_table_of_hubs_is_put_in_the_order_of_the_curves():
    matrix = [
        ["", "ZTP", "ttf", "THE"],
        ["THE", 0.7, 0.9, 1],
        ["ZTP", 1, 0.8, 0.7],
        ["TTF", 0.8, 1, 0.9],
    ]
    surface = build_case(case_tables("three_hubs") | {"correlation": matrix}).market.volatility
    np.testing.assert_array_equal(surface.hub_correlation[0], [1, 0.9, 0.8])


def test_three_hubs_cannot_all_move_against_each_other():
    assert "eigenvalue is -0.8" in refusal(case_tables("three_hubs"), {"Hub correlation": -0.9})


def test_rows_of_one_scenario_combine():
    scenarios = [
        ["Scenario", "Hub", "Start", "End", "Price shift", "Relative price shift"],
        ["Cold", "ttf", "Jan-27", "Feb-27", 2, None],
        ["Base"],
        ["cold", None, None, None, None, "-10%"],
    ]
    winter = Shock("TTF", date(2027, 1, 1), date(2027, 2, 28), price_shift=2)
    assert build_case(small(scenarios=scenarios)).scenarios == (
        Scenario("Cold", (winter, Shock(relative_price_shift=-0.1))),
        Scenario("Base", (Shock(),)),
    )


def test_too_many_hubs_or_cells_are_refused(monkeypatch):
    curves = [["Delivery", *(f"Hub {i}" for i in range(13))], ["Q1-27", *[30] * 13]]
    assert "the limit is 12" in refusal(small(curves=curves))
    monkeypatch.setattr("xladdin.inputs.layout.table.MAX_CELLS", 20)
    assert "more than 20 filled cells" in refusal(small(curves=curves))


def test_an_end_on_the_first_of_a_month_is_pointed_out():
    calendar = [["Start", "End", "Delivery"], ["2027-01-01", "2027-02-01", 1]]
    notes = build_case(small({"End date": "2027-03-01"}, calendar=calendar)).notes
    assert "1 Mar 2027" in notes[0]
    assert "1 Feb 2027" in notes[1]


def test_shares_under_the_header_for_amounts_are_queried_unless_its_unit_says_so():
    rows = [[0, 1], [1, 0.5]]
    assert 'head the column "Fill"' in refusal(small(ratchets=[["Inventory", "Injection"], *rows]))
    case = build_case(small(ratchets=[["Inventory (%)", "Injection rate (%)"], *rows]))
    assert case.contract.ratchets == (RatchetSet((0, 1000), (1, 0.5), None, False, False, False),)


def test_a_term_that_settings_overrides_gets_a_note():
    tables = case_tables("one_hub") | {"settings": [["Capacity", 900000], ["Injection cost", 0.3]]}
    notes = build_case(tables, {"Withdrawal cost": 0}).notes
    assert notes == ("Capacity is in both terms and settings. That in settings is used.",)
