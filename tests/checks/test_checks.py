"""Each check passes on a true result, and fails on one that has been tampered with."""

from dataclasses import replace
from datetime import timedelta
from functools import cache

import numpy as np
import pytest

import xladdin
from tests.support.needs import case_tables
from xladdin.inputs.reader import build_case
from xladdin.studies.result import Result


@cache
def solved(name="two_hubs_ratchets", **settings):
    settings = {key.replace("_", " "): value for key, value in settings.items()}
    return xladdin.value(build_case(case_tables(name), {"Same-day cycling": "Yes", **settings}))


class Forged(Result):
    """A result whose published tables, or whose valuation, are not what the optimiser gave."""

    def __init__(self, true, tables=(), **changes):
        true.engines.daily()
        engines = true.engines.holding(replace(true.replication, **changes))
        super().__init__(changes.get("case", true.case), engines)
        self.forged = dict(tables)

    def table(self, name, progress=None):
        return self.forged[name] if name in self.forged else super().table(name, progress)


def failed(result):
    checks = result.table("checks")
    return set(checks.loc[checks["result"] == "fail", "check"])


def check(result, name):
    return result.table("checks").set_index("check").loc[name]


def under(true, **terms):
    """The same portfolio, held against a contract with other terms."""
    case = replace(true.case, contract=replace(true.case.contract, **terms))
    tables = {name: true.table(name) for name in ("schedule", "options", "intrinsic")}
    return Forged(true, tables, case=case)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("one_hub", {}),
        ("one_hub", {"Formulation": "Strategies"}),
        ("two_hubs", {"Options": "None"}),
        ("two_hubs", {"Formulation": "Strategies"}),
        ("two_hubs", {"Valuation_date": "2027-04-01", "Hub_correlation": 1}),
        ("two_hubs", {"Injection_rate": 0, "Withdrawal_rate": 0, "Options": "None"}),
        ("two_hubs_ratchets", {}),
        (
            "two_hubs_ratchets",
            {"Holding_cost": 0.001, "Final_price": 30, "Bid-ask": 0.1, "Settlement_day": 20},
        ),
        ("send_out", {"Granularity": "Weekly"}),
        ("three_hubs", {}),
    ],
)
def test_a_true_result_passes_every_check(name, settings):
    assert failed(solved(name, **settings)) == set()


def test_a_firm_flow_on_a_route_that_does_not_exist_fails_positions():
    schedule = solved().schedule.replace("TTF > Storage", "NBP > Storage")
    forged = Forged(solved(), {"schedule": schedule})
    assert "Positions" in failed(forged)
    assert "NBP > Storage" in check(forged, "Positions")["detail"]


def test_cancelling_more_than_is_firm_fails_backing():
    options = solved().options
    options.loc[options["type"] == "Move injection", "out_energy"] *= 3
    assert "Backing" in failed(Forged(solved(), {"options": options}))


def test_flow_both_ways_fails_once_it_is_banned():
    true = solved("two_hubs")
    case = replace(true.case, settings=replace(true.case.settings, same_day_cycling=False))
    assert "Same-day cycling" in failed(Forged(true, case=case))


def test_a_larger_transfer_option_fails_pipelines():
    options = solved().options
    options.loc[options["type"] == "Transfer", "in_energy"] *= 1.001
    assert failed(Forged(solved(), {"options": options})) == {
        "Pipelines",
        "Option terms",
        "Option prices",
    }


def test_slower_ratchets_fail_rates_and_both_intrinsic_schedules():
    (ratchets,) = solved().case.contract.ratchets
    slower = replace(ratchets, withdrawal=tuple(0.99 * factor for factor in ratchets.withdrawal))
    expected = {"Rates and ratchets", "Intrinsic limits", "Daily intrinsic limits"}
    assert failed(under(solved(), ratchets=(slower,))) == expected


def test_a_forced_flow_in_an_outage_fails_with_its_day_and_amount():
    forced = 500.0 * (solved().case.contract.days == np.datetime64("2027-06-12"))
    row = check(under(solved(), min_injection=forced), "Forced flows")
    assert (row["result"], row["figure"]) == ("fail", pytest.approx(500))
    assert row["detail"] == "Min injection is broken by 500 on 12 Jun 2027."


def test_less_space_fails_inventory():
    space = np.full(
        len(solved().case.contract.days), solved().inventory["upper_inventory"].max() - 10
    )
    row = check(under(solved(), max_inventory=space), "Inventory")
    assert (row["result"], row["figure"]) == ("fail", pytest.approx(10))


def test_a_higher_closing_stock_fails_final_inventory():
    row = check(under(solved(), min_final_inventory=100_010), "Final inventory")
    assert (row["result"], row["figure"]) == ("fail", pytest.approx(10))


def test_a_cash_flow_inflated_along_with_the_total_fails_firm_cash_flows():
    true, schedule = solved(), solved().schedule
    schedule.loc[0, "value"] += 1
    total = replace(true.replication.portfolio, value=true.total + 1)
    forged = Forged(true, {"schedule": schedule}, portfolio=total, bound=true.bound + 1)
    assert failed(forged) == {"Firm cash flows"}
    assert check(forged, "Firm cash flows")["figure"] == pytest.approx(-1, abs=1e-6)


@pytest.mark.parametrize("column", ["value", "price", "volume"])
@pytest.mark.parametrize("factor", [1.001, np.nan])
def test_an_edited_option_fails_adds_up(column, factor):
    options = solved().options
    options.loc[options["value"].idxmax(), column] *= factor
    assert "Adds up" in failed(Forged(solved(), {"options": options}))


def test_a_lowered_intrinsic_fails_its_sum():
    intrinsic = replace(solved().replication.schedule, value=solved().intrinsic - 1)
    assert failed(Forged(solved(), schedule=intrinsic)) == {"Intrinsic adds up"}


@pytest.mark.parametrize(
    ("bound", "result"), [(1.004, "pass"), (1.006, "warning"), (0.9999, "fail")]
)
def test_the_gap_passes_from_nothing_to_half_a_percent(bound, result):
    assert check(Forged(solved(), bound=bound * solved().total), "Gap")["result"] == result


@pytest.mark.parametrize(("factor", "result"), [(1.03, "warning"), (1.2, "fail"), (0.8, "warning")])
def test_mispriced_options_that_add_up_are_found_by_the_money_invented(factor, result):
    true = solved()
    held = true.replication.portfolio
    invented = (factor - 1) * true.options["value"].sum()
    dear = replace(held.options, price=factor * held.options.price)
    total = replace(held, options=dear, value=held.value + invented)
    forged = Forged(true, portfolio=total, bound=total.value)
    row = check(forged, "Option prices")
    assert (row["result"], row["figure"]) == ("fail", pytest.approx(abs(invented)))
    for name in ("Exact repricing", "Monte Carlo repricing"):
        row = check(forged, name)
        assert row["result"] == result
        assert check(true, name)["figure"] - row["figure"] == pytest.approx(invented)


def test_value_moved_from_one_option_to_another_fails_option_prices():
    options = solved().options
    options.loc[:1, "value"] += [100, -100]
    options["price"] = options["value"] / options["volume"]
    assert failed(Forged(solved(), {"options": options})) == {"Option prices"}


def test_a_late_expiry_fails_option_terms():
    options = solved().options
    options.loc[2, "expiry"] += timedelta(1)
    forged = Forged(solved(), {"options": options})
    assert failed(forged) == {"Option terms"}
    assert "option 3" in check(forged, "Option terms")["detail"]


@pytest.mark.parametrize("formulation", ["Routes", "Strategies"])
def test_quadrature_and_monte_carlo_agree_within_the_stated_error(formulation):
    result = solved("two_hubs", Formulation=formulation)
    exact, simulated = check(result, "Exact repricing"), check(result, "Monte Carlo repricing")
    error = float(simulated["detail"].rpartition(" ")[2].rstrip(".").replace(",", ""))
    assert abs(exact["figure"] - simulated["figure"]) < 4 * error < 0.02 * result.total


def test_a_search_cut_short_keeps_every_limit_and_warns_of_the_gap():
    result = solved("two_hubs", Time_limit=0.001)
    assert (failed(result), check(result, "Gap")["result"]) == (set(), "warning")


def test_a_failed_check_shows_in_the_summary():
    summary = Forged(solved(), bound=0.5 * solved().total).summary.set_index("item")["value"]
    assert summary["Checks"] == "fail: Gap"
