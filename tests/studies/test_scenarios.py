"""A scenario must equal the case with the same shifts typed into its inputs."""

import json
from datetime import date

import pandas as pd
import pytest

import xladdin
from tests.support.needs import CASES, case_tables
from tests.support.small_storage import shifts, small_storage
from xladdin.engines.replication.engine import replicate
from xladdin.errors import CancelledError, InputError
from xladdin.inputs.reader import build_case
from xladdin.model.case import Scenario, Shock
from xladdin.model.periods import periods_from
from xladdin.studies.figures import Figures
from xladdin.studies.shocks import shocked, what_misses

TWO_HUBS = {"TTF": (20, 23, 24), "THE": (21, 22, 25)}


def table(tables, *rows):
    case = build_case(tables | {"scenarios": shifts(*rows)})
    return xladdin.value(case).table("scenarios").set_index("scenario")


def under(tables, shift):
    return table(tables, {"Scenario": "S", **shift}).loc["S"]


def total(tables):
    return xladdin.value(build_case(tables)).total


@pytest.mark.parametrize(
    ("shift", "expected"),
    [
        ({"Price shift": 5}, 100 * (35 - 25)),
        ({"Relative price shift": 0.1}, 100 * (33 - 22)),
        ({"Start": "2027-06-01", "Price shift": 2}, 100 * (32 - 20)),
        ({"End": "2027-04-30", "Price shift": 4}, 100 * (30 - 23)),
        ({"Start": "2027-06-01", "End": "2027-06-15", "Price shift": 2}, 100 * (31 - 20)),
        ({"End": "2027-04-30", "Price shift": -25}, 100 * (30 + 5)),
    ],
)
def test_price_shifts_give_the_spread_worked_by_hand(shift, expected):
    row = under(small_storage(), shift)
    assert (row.total, row.change, row.time_value) == pytest.approx((expected, expected - 1000, 0))
    assert (row.status, row.gap) == ("optimal", 0)


def test_rows_of_one_scenario_add_up_in_any_order():
    rows = [{"Start": "2027-06-01", "Price shift": 2}, *[{"Relative price shift": 0.1}] * 2]
    both = [{"Scenario": "A", **row} for row in rows] + [{"Scenario": "B", **r} for r in rows[::-1]]
    values = table(small_storage(), *both)
    assert list(values.index) == ["Base case", "A", "B"]
    assert list(values.total) == pytest.approx([1000, 100 * (38 - 24), 100 * (38 - 24)])


@pytest.mark.parametrize(
    ("shift", "retyped"),
    [
        ({"Hub": "the", "Price shift": 1.5}, {"THE": (22.5, 23.5, 26.5)}),
        ({"Volatility shift": 0.1}, {"volatility": 0.6}),
        ({"Hub correlation shift": -0.2}, {"terms": {"Hub correlation": 0.7}}),
        ({"Hub correlation shift": 0.1}, {"terms": {"Hub correlation": 1}}),
        ({"Correlation decay shift": 1}, {"terms": {"Correlation decay": 1.5}}),
        ({"Correlation decay shift": -0.5}, {"terms": {"Correlation decay": 0}}),
    ],
)
def test_a_shift_equals_retyping_the_input(shift, retyped):
    inputs = {"volatility": 0.5, **TWO_HUBS}
    row = under(small_storage(**inputs), shift)
    assert row.total == pytest.approx(total(small_storage(**inputs | retyped)), rel=1e-8)
    assert abs(row.change) > 1


def test_a_volatility_shift_on_half_a_month_moves_that_month_by_half():
    tables = small_storage(volatility=0.5, **TWO_HUBS)
    window = {"Hub": "THE", "Start": "2027-06-16", "End": "2027-06-30"}
    row = under(tables, {**window, "Volatility shift": 0.2})
    tables["volatility"][3][2] = 0.6
    assert row.total == pytest.approx(total(tables), rel=1e-8)


@pytest.mark.parametrize(
    ("shift", "words"),
    [
        ({"Price shift": -20}, "TTF price for 1 Apr 2027 becomes 0"),
        ({"Hub": "THE", "Volatility shift": -0.6}, "THE volatility for Apr 2027 becomes -10.0%"),
        ({"Hub correlation shift": 0.2}, "hub correlation becomes 1.1"),
        ({"Correlation decay shift": -1}, "month correlation becomes 1.08"),
        ({"Correlation decay shift": -1e6}, "month correlation becomes inf"),
    ],
)
def test_an_impossible_shift_is_an_error_in_its_row_and_the_next_is_valued(shift, words):
    rows = ({"Scenario": "Bad", **shift}, {"Scenario": "Good", "Price shift": 1})
    values = table(small_storage(volatility=0.5, **TWO_HUBS), *rows)
    assert list(values.status) == ["optimal", "error", "optimal"]
    assert words in values.note["Bad"]
    assert values.loc["Bad", ["intrinsic", "time_value", "total", "change"]].isna().all()


def test_a_hub_correlation_shift_with_a_hub_moves_only_that_hubs_pairs():
    case = build_case(case_tables("three_hubs"))
    scenario = Scenario("S", (Shock(hub="ZTP", end=date(2027, 9, 1), hub_correlation_shift=-0.09),))
    moved = shocked(case, scenario).market.volatility.hub_correlation
    assert moved.round(12).tolist() == [[1, 0.99, 0.9], [0.99, 1, 0.9], [0.9, 0.9, 1]]
    assert "apply to the whole term" in what_misses(case, scenario)


def test_three_hubs_cannot_all_move_against_each_other():
    case = build_case(case_tables("three_hubs"))
    with pytest.raises(InputError, match=r"contradict each other \(eigenvalue -0.2\)"):
        shocked(case, Scenario("S", (Shock(hub_correlation_shift=-1.59),)))


@pytest.mark.parametrize(
    ("shift", "why"),
    [
        ({"Start": "2028-01-01", "Price shift": 1}, "no gas day from 1 Jan 2028"),
        ({"Volatility shift": 0.1}, "valued without options"),
        ({"Price shift": 0}, "every shift is 0"),
    ],
)
def test_a_scenario_that_touches_nothing_says_so(shift, why):
    row = under(small_storage(), shift)
    assert row.change == 0
    assert row.note.startswith("Touches nothing")
    assert why in row.note


def test_a_scenario_that_applies_in_part_names_what_does_not():
    shocks = (Shock(hub="NBP", price_shift=1), Shock(price_shift=1, hub_correlation_shift=0.1))
    assert what_misses(build_case(small_storage(volatility=0.5)), Scenario("S", shocks)) == (
        "Applied in part: this storage has no hub NBP; one hub has no hub correlation."
    )


def test_a_shocked_case_has_no_claim_to_the_base_inputs_and_leaves_them_alone():
    case = build_case(small_storage())
    changed = shocked(case, Scenario("S", (Shock(price_shift=1),)))
    assert not changed.tables
    assert changed.fingerprint != case.fingerprint
    assert (case.market.forwards[0, 0], changed.market.forwards[0, 0]) == (20, 21)


def test_a_change_that_the_gap_could_account_for_is_flagged():
    unproven = Figures(total=100, bound=105)
    assert "within the gap" in Figures(total=103, bound=103).cells(unproven)["note"]
    assert "within the gap" in unproven.cells(Figures(total=103, bound=103))["note"]
    assert not Figures(total=106, bound=106).cells(unproven)["note"]
    assert not Figures(total=99, bound=99).cells(unproven)["note"]


def test_cancelling_stops_the_table_instead_of_filling_a_row():
    def cancel(progress):
        raise CancelledError(progress.stage)

    tables = small_storage() | {"scenarios": shifts({"Scenario": "Up", "Price shift": 1})}
    result = xladdin.value(build_case(tables))
    assert result.total == pytest.approx(1000)
    with pytest.raises(CancelledError, match=r"^Up: "):
        result.table("scenarios", cancel)
    assert pd.notna(result.table("scenarios").total).all()


def test_asking_for_scenarios_when_there_are_none_is_refused():
    with pytest.raises(InputError, match="Add a scenarios table"):
        xladdin.value(build_case(small_storage())).table("scenarios")


def test_under_auto_a_scenario_keeps_the_periods_of_its_base_case():
    tables = json.loads((CASES / "inputs" / "monthly_9_percent_low.json").read_text("utf-8"))
    tables["scenarios"] = shifts({"Scenario": "S", "End": "2027-05-31", "Price shift": -3})
    base = xladdin.value(build_case(tables, {"Granularity": "Auto"}))
    moved = shocked(base.case, base.case.scenarios[0])
    periods = periods_from(moved, base.replication.periods.first)
    assert xladdin.value(moved).replication.periods.first.tolist() != periods.first.tolist()
    assert base.scenarios["total"][1] == replicate(moved, periods=periods).total
