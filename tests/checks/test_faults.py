"""Cases whose checks must say the right thing, and a fault in the paths that they must catch."""

import numpy as np
import pytest

import xladdin
from tests.support.needs import CASES
from xladdin.engines.prices.model import PriceModel, PriceRun, Stream

QUICK = {"Extra tables": "dynamic", "Paths": 100}
CAUSES = {"factors": "two price models", "one_hub": "five-day rule", "two_hubs": "passing through"}


def checks(name, settings, table="checks"):
    result = xladdin.value(xladdin.load(CASES / "desk" / f"{name}.json", settings))
    return result.table(table).set_index("check")


@pytest.mark.parametrize("name", CAUSES)
def test_replication_above_the_bound_is_a_warning_with_its_own_cause(name):
    row = checks(f"replication_above_bound_{name}", QUICK).loc["Replication below bound"]
    assert row["result"] == "warning"
    assert [cause for cause in CAUSES.values() if cause in row["detail"]] == [CAUSES[name]]


@pytest.mark.parametrize(
    ("name", "advice"),
    [("one_hub", {"Granularity": "Monthly"}), ("two_hubs", {"Same-day cycling": "Yes"})],
)
def test_following_that_warnings_advice_clears_it(name, advice):
    made = checks(f"replication_above_bound_{name}", QUICK | advice)
    assert made["result"]["Replication below bound"] == "pass"


def test_a_storage_worth_nothing_passes_with_tolerances_that_are_not_0():
    made = checks("zero_value_fails_check", {})
    assert set(made["result"]) == {"pass"}
    assert made.query("unit != 'rows'")["threshold"].min() > 1e-12


def test_a_wide_bracket_under_a_cap_does_not_advise_more_paths():
    row = checks("cap_paths_do_not_help", QUICK, "dynamic_checks").loc["Dynamic bracket"]
    assert row["result"] == "warning"
    assert "cap on throughput" in row["detail"]
    assert "Paths" not in row["detail"]


def test_jumps_planted_in_the_paths_fail_the_bare_cash(monkeypatch):
    true = PriceModel.walk

    def with_jumps(self, runs, pairs, stream, block=0):
        """Up or down alike, and gone the next day. The model knows nothing of them."""
        chance, before = np.random.default_rng(1), np.zeros((1, 2 * pairs, self.size))
        for days, states, _ in true(self, runs, pairs, stream, block):
            jumps = chance.choice([-0.4, 0, 0.4], (len(days), 2 * pairs, 1), p=[0.05, 0.9, 0.05])
            jumped = states[1:] + jumps * (stream == Stream.POLICY) * (states[1:] != 0)
            spot = self.spot(slice(days.start, days.stop), jumped)
            yield PriceRun(days, np.concatenate([before, jumped]), spot)
            before = jumped[-1:]

    assert set(checks("explain_before", QUICK, "dynamic_checks")["result"]) == {"pass"}
    monkeypatch.setattr(PriceModel, "walk", with_jumps)
    made = checks("explain_before", QUICK, "dynamic_checks")
    assert made["result"]["Dynamic bare cash"] == "fail"
