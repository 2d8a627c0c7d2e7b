"""A scenario on a term must equal the case with that term edited and valued again."""

import json
from datetime import date, datetime

import pytest

import xladdin
from tests.support.needs import CASES
from tests.support.small_storage import save, small_storage
from xladdin.errors import InputError
from xladdin.inputs.cells.grid import Grid, Percentage
from xladdin.inputs.reader import build_case, named_grids, read_case
from xladdin.inputs.terms import TERMS
from xladdin.studies.edits import edits_to_save, with_saved_edits
from xladdin.studies.result import cached_value
from xladdin.studies.shocks import shocked

HEADERS = ["Scenario", "Term", "Set to", "Relative term shift"]
TYPED = {
    "Initial inventory": "30%",
    "Injection cost": 0.1,
    "Max cycles": 3,
    "Spot volatility": 0.5,
    "Spot mean reversion": 20,
    "Interest rate": "3%",
}
SETTINGS = {
    **{"Valuation date": "15 Feb 2027", "Start date": "May-27", "End date": "2027-07-31"},
    **{"Capacity": 150, "Injection rate": 4, "Withdrawal rate": "2.5", "Initial inventory": "45%"},
    **{"Min inventory": 10, "Max inventory": "80%", "Min final inventory": "50%"},
    **{"Max final inventory": 20, "Injection cost": 0, "Withdrawal cost": 0.3},
    **{"Injection fuel": "1%", "Withdrawal fuel": 0.02, "Holding cost": 0.01, "Final price": 35},
    **{"Inventory loss": "2% per month", "Fuel in kind": "yes", "Max throughput": 50},
    **{"Max cycles": 0.4, "Fixed fee": 200, "Bid-ask": 0.2, "Interest rate": "6%"},
    **{"Settlement day": 20, "Correlation decay": 2, "Hub correlation": "70%", "Price floor": -5},
    **{"Spot volatility": "120%", "Spot mean reversion": 50, "Currency": "GBP"},
    **{"Energy unit": "therm", "Lot size": 24, "Ratchet shape": "step", "Granularity": "Weekly"},
    **{"Formulation": "Strategies", "Same-day cycling": False, "Options": "None", "Solver": "CBC"},
    **{"Time limit": 60, "Extra tables": "hubs", "Compare with": "old.json", "Paths": 200},
    **{"Rebalance": "Daily", "Seed": 7, "Mark": "Intrinsic", "History": "Past"},
    **{"Calibration years": 2, "Spot quoted": "With the curve", "Spot dated": "By gas day"},
    **{"Forward bid-ask": 0.1, "Sheets": "Risk"},
}


def storage(terms=()):
    """With Fill ratchets, a share in the calendar, and volatilities by quarter past its end."""
    tables = small_storage(
        TYPED | dict(terms), volatility=0.5, TTF=(20, 23, 24, 29), THE=(21, 22, 25, 28)
    )
    return tables | {
        "volatility": [["Month", "TTF", "THE"], ["Q2-27", 0.5, 0.5], ["Q3-27", 0.4, 0.4]],
        "ratchets": [["Fill", "Injection", "Withdrawal"], [0, 1, 0.5], [0.6, 0.7], [1, 0.5, 1]],
        "calendar": [["Start", "End", "Min inventory"], ["2027-05-31", "2027-05-31", "40%"]],
    }


def with_rows(tables, *rows):
    return tables | {"scenarios": [HEADERS, *(["S", *row] for row in rows)]}


def moved(tables, *rows):
    case = build_case(with_rows(tables, *rows))
    return shocked(case, case.scenarios[0])


def row_under(tables, *rows):
    return xladdin.value(build_case(with_rows(tables, *rows))).scenarios.iloc[1]


@pytest.mark.parametrize("name", [term.name for term in TERMS])
def test_set_to_gives_the_very_case_that_editing_the_term_gives(name):
    edited = build_case(storage({name: SETTINGS[name]}))
    assert edited.digest != build_case(storage()).digest
    assert moved(storage(), [name, SETTINGS[name]]).digest == edited.digest


@pytest.mark.parametrize(
    ("rows", "retyped"),
    [
        ([["Working gas", None, "10%"]], {"Capacity": 110}),
        ([["Capacity", None, 0.1], ["capacity", None, 0.2]], {"Capacity": 130}),
        ([["Max inventory", None, -0.25]], {"Max inventory": 75}),
        ([["Initial inventory", None, 0.5]], {"Initial inventory": 45}),
        ([["Max cycles", "blank"]], {"Max cycles": None}),
        ([["End date", "2027-08-01 06:00"]], {"End date": "2027-07-31"}),
        ([["Capacity", 60], ["Injection rate", None, -0.5]], {"Capacity": 60, "Injection rate": 5}),
    ],
)
def test_so_do_relative_shifts_blanks_and_several_rows(rows, retyped):
    assert moved(storage(), *rows).digest == build_case(storage(retyped)).digest


def test_a_relative_shift_of_a_blank_rate_starts_from_the_largest_ratchet():
    tables = small_storage({"Injection rate": None})
    tables["ratchets"] = [["Inventory", "Injection rate"], [0, 8], [100, 4]]
    assert set(moved(tables, ["Injection rate", None, -0.25]).contract.injection_rate) == {6}
    assert "Any Injection rate in ratchets stays" in row_under(tables, ["Injection rate", 9]).note


@pytest.mark.parametrize(
    ("row", "capacity"),
    [
        (["Capacity", 0.12], 120),
        (["Capacity", "130 MWh"], 130),
        (["Capacity (kWh)", 140_000], 140),
        (["Capacity", None, 0.5], 150),
    ],
)
def test_a_figure_is_in_its_own_unit_or_else_in_that_of_the_terms_label(row, capacity):
    terms = {"Capacity": None, "Capacity (GWh)": 0.1, "Energy unit": "MWh"}
    tables = small_storage(terms | {"Injection rate": "10 MWh/d", "Withdrawal rate": "10 MWh/d"})
    tables["terms"] = [term for term in tables["terms"] if term[1] is not None]
    assert row_under(tables, row).total == pytest.approx(10 * capacity)
    again = build_case(build_case(with_rows(tables, row)).tables)
    assert shocked(again, again.scenarios[0]).contract.capacity == capacity


def test_cells_as_excel_hands_them_over_are_read_as_the_terms_own():
    rows = [
        ["A", "Initial inventory", Percentage(0.5)],
        ["B", "Initial inventory", 0.5],
        ["C", "End date", datetime(2027, 5, 31)],
        ["D", "End date", 46538.0],
    ]
    grids = named_grids(small_storage({"Capacity": 10_000}))
    case = read_case([*grids, Grid([HEADERS[:3], *rows], "scenarios", sheet="Scenarios")])
    contracts = [shocked(case, scenario).contract for scenario in case.scenarios]
    assert [contract.initial_inventory for contract in contracts[:2]] == [5000, 5000]
    assert {contract.days[-1].item() for contract in contracts[2:]} == {date(2027, 5, 31)}


def test_an_edit_takes_the_place_of_an_override_and_comes_before_the_price_shifts():
    rows = [[*HEADERS[:3], "Start", "Price shift"], ["S", "Capacity", 50]]
    tables = small_storage() | {"scenarios": [*rows, ["S", None, None, "2027-06-01", 2]]}
    case = build_case(tables, {"Working gas": 200, "Injection cost": 1})
    tables["curves"][3][1] = 99
    assert list(xladdin.value(case).scenarios.total) == pytest.approx([200 * 9, 50 * 11])


@pytest.mark.parametrize(
    ("rows", "cell", "words"),
    [
        ([["Capasity", 1]], "B2", 'Did you mean "Capacity"?'),
        ([["Capacity", "lots"]], "C2", 'Capacity: "lots" is not a number'),
        ([["Capacity", -5]], "C2", "is negative"),
        ([["Capacity", 0]], "C2", "must be more than that"),
        ([["Capacity", "5%"]], "C2", "is a percentage"),
        ([["Interest rate", 5]], "C2", "If you mean 5%"),
        ([["Granularity", "Hourly"]], "C2", "is not a choice"),
        ([["End date", "soon"]], "C2", "End date: "),
        ([["Capacity", "#N/A"]], "C2", "the cell shows #N/A"),
        ([["Capacity", None, "more"]], "D2", "is not a number"),
        ([["Capacity"]], "C2", "needs a Set to"),
        ([[None, 5]], "C2", "needs a Term"),
        ([["Capacity", 5, 0.1]], "D2", "but not both"),
        ([["End date", None, 0.1]], "D2", "is not a number"),
        ([["Capacity", 5, None, "TTF"]], "E2", "can have no Hub"),
        ([["Capacity", 5], ["Space", None, 0.1]], "B3", "in Scenarios!B2 too"),
    ],
)
def test_a_bad_row_is_refused_at_its_cell(rows, cell, words):
    grid = Grid([[*HEADERS, "Hub"], *(["S", *row] for row in rows)], "scenarios", sheet="Scenarios")
    with pytest.raises(InputError) as refusal:
        read_case([*named_grids(small_storage()), grid])
    (problem,) = refusal.value.problems
    assert problem.cell == f"Scenarios!{cell}"
    assert words in problem.message


def test_an_edit_that_does_not_fit_the_other_terms_is_an_error_in_its_row():
    row = row_under(small_storage({"Initial inventory": 80}), ["Capacity", 50])
    assert row.status == "error"
    assert "Initial inventory is 80, which is more than Capacity, 50" in row.note


@pytest.mark.parametrize(
    ("row", "why"),
    [
        (["Fixed fee", 100], "before the Fixed fee"),
        (["Max throughput", None, 0.1], "Max throughput is blank or 0"),
        (["Spot volatility", 1], "moves only simulated figures"),
        (["Interest rate", 0.05], "The rates table is used"),
    ],
)
def test_an_edit_that_moves_nothing_says_why(row, why):
    tables = small_storage() | {"rates": [["Date", "Rate"], ["2027-06-01", 0.02]]}
    found = row_under(tables, row)
    assert found.change == 0
    assert why in found.note


def test_a_share_and_its_amount_do_not_share_their_greeks():
    def capacity_greek(stock):
        rows = [["2027-04-30", "2027-04-30", "10%"], ["2027-06-30", "2027-06-30", stock]]
        tables = small_storage() | {"calendar": [["Start", "End", "Min inventory"], *rows]}
        return cached_value(build_case(tables)).greeks.change[0]

    assert (capacity_greek(50), capacity_greek("50%")) == pytest.approx((10, 10 - 0.5 * 30))


def test_a_snapshot_keeps_the_edits_that_its_own_amounts_could_not_give(tmp_path):
    case = build_case(with_rows(storage(), ["Capacity", 200]))
    saved = json.loads(json.dumps(edits_to_save(case, ["scenarios"])))
    plain = xladdin.load(save(tmp_path / "snapshot.json", case.tables))
    stocks = [
        shocked(each, each.scenarios[0]).contract.initial_inventory
        for each in (case, plain, with_saved_edits(plain, saved))
    ]
    assert stocks == [60, 30, 60]
    assert edits_to_save(plain, ["scenarios", "greeks"]) == {}


@pytest.mark.parametrize("name", ["scenario_vol_quotes_and_spot", "scenario_vol_spot_only"])
def test_a_volatility_shift_says_that_it_leaves_the_spot_volatility_alone(name):
    tables = json.loads((CASES / "desk" / f"{name}.json").read_text("utf-8"))
    tables["scenarios"] = [
        ["Scenario", "Volatility shift", "Term", "Set to"],
        ["Vol +10", 0.1],
        ["Spot +10", None, "Spot volatility", "90%"],
    ]
    quick = {"Paths": 100, "End date": "2027-02-20"}
    _, shifted, spot = xladdin.value(build_case(tables, quick)).scenarios.itertuples()
    assert "leaves Spot volatility alone" in shifted.note
    assert "Touches nothing" not in shifted.note
    edited = xladdin.value(build_case(tables, quick | {"Spot volatility": 0.9}))
    assert spot.dynamic == pytest.approx(edited.dynamic.value[1], rel=1e-9)
    assert spot.dynamic_change > 4 * spot.dynamic_change_error > 0
