"""A contract that cannot be honoured says which limits clash, when, and by how much."""

import pytest

import xladdin
from tests.support.small_storage import small_storage
from xladdin.inputs.reader import build_case


def refusal(terms=None, calendar=(), **tables):
    if calendar:
        day, figures = calendar
        tables["calendar"] = [["Start", "End", *figures], [day, day, *figures.values()]]
    with pytest.raises(xladdin.InfeasibleError) as raised:
        xladdin.value(build_case(small_storage(terms) | tables))
    assert raised.value.exit_status == 3
    return str(raised.value)


def test_a_fill_target_out_of_reach():
    message = refusal(calendar=("2027-04-06", {"Min inventory": 80}))
    assert (
        "Min inventory is 80 on 6 Apr 2027, but at most 60 can be in store by then: 20 short"
        in message
    )
    assert "Initial inventory of 0" in message
    assert "Injection rate" in message


def test_a_pipeline_that_is_too_small_is_named_in_place_of_the_rate():
    network = [["From", "To", "Capacity"], ["TTF", "Storage", 1], ["Storage", "TTF", 10]]
    message = refusal({"Min final inventory": 100}, network=network)
    assert "Min final inventory is 100 on 30 Jun 2027, but at most 91" in message
    assert "the network's capacity" in message
    assert "Injection rate" not in message


def test_a_store_that_cannot_empty_names_the_target_that_filled_it():
    message = refusal({"Max final inventory": 0}, ("2027-06-25", {"Min inventory": 80}))
    assert "Max final inventory is 0 on 30 Jun 2027, but at least 30 must be in store" in message
    assert "Min inventory of 80 on 25 Jun 2027" in message


def test_a_delivery_that_overflows():
    message = refusal(calendar=("2027-05-10", {"Delivery": 150}))
    assert "Capacity is 100 on 10 May 2027, but at least 140 must be in store" in message
    assert "Delivery" in message


def test_a_floor_above_the_ceiling():
    message = refusal(calendar=("2027-05-10", {"Min inventory": 70, "Max inventory": 50}))
    assert "Min inventory is 70 on 10 May 2027, but Max inventory is 50: 20 less" in message


def test_a_forced_flow_above_the_rate():
    message = refusal(calendar=("2027-05-10", {"Min injection": 12}))
    assert (
        "Min injection is 12 on 10 May 2027, but Injection rate allows at most 10: 2 short"
        in message
    )


def test_forced_flows_both_ways():
    message = refusal(calendar=("2027-05-10", {"Min injection": 2, "Min withdrawal": 3}))
    assert "Min injection is 2 on 10 May 2027, but Min withdrawal is 3" in message


def test_a_target_that_is_just_in_reach_is_met():
    terms = {"Injection rate": 100 / 91, "Min final inventory": 100}
    cost = 100 / 91 * (30 * 20 + 31 * 23 + 30 * 30)
    assert xladdin.value(build_case(small_storage(terms))).total == pytest.approx(-cost)
