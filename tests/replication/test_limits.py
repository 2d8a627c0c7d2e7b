"""The value of each limit, against moving the limit and solving again."""

from dataclasses import replace

import numpy as np
import pytest

import xladdin
from tests.support.needs import case_tables
from xladdin.inputs.reader import build_case
from xladdin.studies.result import Result

TERMS = {
    "Space": "max_inventory",
    "Injection rate": "injection_rate",
    "Withdrawal rate": "withdrawal_rate",
}
STEP = 5


def moved(case, limit, month, step):
    shift = step * (case.contract.days.astype("datetime64[M]") == np.datetime64(month))
    if limit in TERMS:
        term = {TERMS[limit]: getattr(case.contract, TERMS[limit]) + shift}
        return replace(case, contract=replace(case.contract, **term))
    network = [replace(e, capacity=e.capacity + shift * (e.name == limit)) for e in case.network]
    return replace(case, network=tuple(network))


def test_a_limit_is_worth_between_what_one_more_unit_gains_and_one_less_loses():
    result = xladdin.value(
        build_case(case_tables("two_hubs_ratchets"), {"Same-day cycling": "Yes"})
    )
    limits = result.limits
    assert limits["note"].isna().all()
    # June has an outage, and a rate of nothing cannot fall.
    dearest = limits[limits["month"] != "2027-06"].sort_values("value").groupby("limit").tail(1)
    assert len(dearest) == 3 + len(result.case.network)
    pinned = 0
    for row in dearest.itertuples():
        more, less = (
            xladdin.value(moved(result.case, row.limit, row.month, s)) for s in (STEP, -STEP)
        )
        gain, loss = (more.total - result.total) / STEP, (result.total - less.total) / STEP
        assert gain - 0.01 <= row.value <= loss + 0.01, row
        pinned += 0 < gain == pytest.approx(loss, rel=1e-3)
    assert pinned >= 3


def small_storage(**settings):
    """It buys 10 a day through April at 20, and sells all 300 in May at 26."""
    terms = [
        *(
            ["Valuation date", "2027-04-01"],
            ["Start date", "2027-04-01"],
            ["End date", "2027-05-31"],
        ),
        *(["Capacity", 500], ["Injection rate", 10], ["Withdrawal rate", 50]),
    ]
    curves = [["Delivery", "TTF"], ["2027-04-01", 20], ["2027-05-01", 26]]
    return xladdin.value(build_case({"terms": terms, "curves": curves}, settings))


def worth(result):
    return {
        (r.limit, r.month): pytest.approx(r.value) for r in result.limits.itertuples() if r.value
    }


def test_with_no_network_table_a_rate_is_worth_the_spread_on_each_day_of_the_month():
    result = small_storage()
    assert set(result.limits["limit"]) == set(TERMS)
    assert worth(result) == {("Injection rate", "2027-04"): 30 * 6}


def test_space_that_fills_is_worth_the_spread():
    assert worth(small_storage(**{"Max inventory": 200})) == {("Space", "2027-04"): 6}


def test_values_that_hold_directions_fixed_say_that_they_are_local():
    limits = xladdin.value(build_case(case_tables("two_hubs"))).limits
    assert limits["note"].str.startswith("Local only").all()


def test_values_are_blank_and_say_why_when_time_ran_out():
    limits = Result.holding(replace(small_storage().replication, duals=None)).limits
    assert limits["value"].isna().all()
    assert limits["note"].str.contains("time limit").all()


def test_an_injection_rate_with_no_pipeline_into_the_store_is_worth_nothing():
    limits = xladdin.value(build_case(case_tables("send_out"))).limits.groupby("limit")["value"]
    assert limits.max()["Injection rate"] == 0 < limits.max()["Withdrawal rate"]


def test_a_pipeline_that_is_shut_all_month_has_no_figure():
    tables = case_tables("two_hubs")
    tables["network"][0] += ["Start", "End"]
    tables["network"].append(["TTF", "THE", 0, 0, 0, "2027-05-01", "2027-06-10"])
    limits = xladdin.value(build_case(tables, {"Options": "None"})).limits
    blank = limits[limits["value"].isna()]
    assert blank[["month", "limit"]].to_numpy().tolist() == [["2027-05", "TTF > THE"]]
    assert "shut" in blank["note"].item()
