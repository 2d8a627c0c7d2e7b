"""What the model allows that a user might not expect, as the methodology states it."""

import pytest

import xladdin
from tests.support.needs import case_tables
from xladdin.inputs.reader import build_case


def value(name, settings=None):
    return xladdin.value(build_case(case_tables(name), settings))


def test_a_note_gives_the_gas_that_options_may_pass_through():
    # Both options exercised: 30,000 goes in from TTF and out to THE in each of the three months.
    result = value("inputs/zero_volatility_time_value")
    assert (result.intrinsic, result.time_value) == pytest.approx((30_000, 60_000))
    assert any("pass up to 90,000 through the store" in note for note in result.replication.notes)


@pytest.mark.parametrize(("name", "settings"), [("one_hub", {}), ("two_hubs", {"Options": "None"})])
def test_nothing_passes_through_with_one_hub_or_no_options(name, settings):
    assert value(name, settings).replication.passed_through == 0


def test_the_five_day_rule_gives_time_value_within_one_flat_month():
    name = "inputs/same_month_time_value"
    assert value(name).time_value == pytest.approx(38_138, abs=1)
    assert value(name, {"Granularity": "Monthly"}).time_value == 0
