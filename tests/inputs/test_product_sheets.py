"""Terms, units and ratchets as operators and tariffs state them."""

from datetime import datetime

import pytest

from tests.inputs.forms import (
    from_ranges,
    monthly,
    read_every_way,
    refusal,
    sideways,
    summer,
    workbook_of,
    write_folder,
)
from xladdin.inputs.files.load import load
from xladdin.inputs.reader import build_case
from xladdin.model.case import Units
from xladdin.model.ratchets import rate_limits

SIZES = {"Capacity": None, "Injection rate": None, "Withdrawal rate": None}


def priced_in(unit, terms=None, **tables):
    return summer(terms, curves=monthly("Delivery", f"TTF ({unit})"), **tables)


@pytest.mark.parametrize(
    ("unit", "terms"),
    [
        ("EUR/MWh", {"AGV (GWh)": 60, "ESL (MWh/h)": 50, "ASL [MWh/h]": 75}),
        (
            "€/MWh",
            {"Arbeitsgasvolumen in kWh": 6e7, "Einspeicherleistung kWh/h": 5e4, "ASL MW": 75},
        ),
        ("EUR/MWh", {"WGV": "0.06 TWh", "Injection rate": "1,2 GWh/d", "Withdrawal rate": "75 MW"}),
        ("EUR/MWh", {"Capacity (GWh)": 60, "Injection rate": 1200, "Withdrawal rate per hour": 75}),
        ("$/Dth", {"MSQ - Max Storage Qty": 6e4, "M.D.I.Q.": 1200, "Hourly withdrawal rate": 75}),
        ("$/MMBtu", {"MSQ (Dth)": 60000, "MDIQ (Dth/day)": 1200, "MDWQ (therms/d)": 18000}),
        ("$/Dth", {"MSQ (000 Dth)": 60, "MDIQ (MDth/d)": 1.2, "MDWQ, Dth per day": 1800}),
        ("p/th", {"Space (million therms)": 0.06, "MDIQ (kth/d)": 1.2, "MDWQ (th/h)": 75}),
        (
            "USD/MMBtu",
            {
                "Maximum Storage Quantity (MSQ)": "60,000 Dth",
                "Maximum Daily Injection Quantity (MDIQ) (Dth/d)": 1200,
                'Max. daily withdrawal quantity ("MDWQ")': 1800,
            },
        ),
    ],
)
def test_sizes_in_any_name_and_unit_are_the_same_storage(unit, terms):
    tables = priced_in(unit, SIZES | terms)
    assert build_case(tables).fingerprint == build_case(summer()).fingerprint


def test_units_may_stand_in_a_column_of_their_own():
    tables = priced_in("EUR/MWh", SIZES)
    tables["terms"] += [["Capacity", 60, "GWh"], ["Injection rate", 50, "MW"]]
    tables["terms"] += [["Withdrawal rate", 75000, "kWh/h"], ["Injection cost", 0.03, "ct/kWh"]]
    expected = build_case(summer({"Injection cost": 0.3}))
    assert read_every_way(tables).fingerprint == expected.fingerprint


def test_every_table_is_converted():
    tables = priced_in(
        "EUR/MWh",
        {"Holding cost (EUR/MWh/year)": 0.73, "Fixed fee (kEUR)": 120},
        network=[["From", "To", "Capacity", "Unit"], ["TTF", "Storage", 10, "MW"]],
        calendar=[["Start", "End", "Injection rate (kWh/h)"], ["Apr-27", "Apr-27", 1000]],
        ratchets=[["Inventory (GWh)", "Withdrawal (MWh/h)"], [0, 25], [30, 75]],
        trades=[["Delivery", "Volume (MW)", "Price (ct/kWh)"], ["May-27", 5, 2.8]],
    )
    case = build_case(tables)
    contract, [ratchet], [trade] = case.contract, case.contract.ratchets, case.trades
    assert (contract.holding_cost, contract.fixed_fee) == (0.002, 120_000)
    assert (case.network[0].capacity[0], contract.injection_rate[0]) == (240, 24)
    assert (ratchet.levels, ratchet.withdrawal) == ((0, 30_000), (600, 1800))
    assert (trade.daily_volume, trade.price) == (120, 28)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"Capacity": None, "Capacity (therms)": 6e4}, "energy is in therms here, but in MWh"),
        ({"Capacity": None, "Capacity (MWh/h)": 6e4}, "not per hour"),
        ({"Injection rate": "50 Nm3/h"}, "energy is in Nm3 here"),
        ({"Injection rate": None, "Injection rate ($/Dth)": 0.02}, "an amount of gas"),
        ({"Injection cost (p/MWh)": 3}, "money is in pence here, but in EUR"),
        ({"Capacity": "60 GWh", "Initial inventory": 30}, "could be 30 or 30,000 MWh"),
        (
            {"Capacity": 6e7, "Injection rate": "50000 kWh/h", "Withdrawal rate": "75000 kWh/h"},
            "could be 60,000,000 or 60,000 MWh",
        ),
        ({"Fixed fee (EUR/MWh/year)": 2}, "not per year"),
        ({"Max cycles (per year)": 2}, "not per year"),
        ({"Spot volatility": 1, "Spot mean reversion (per day)": 0.2}, "per year"),
        ({"Currency": "USD"}, "the prices are in EUR"),
        ({"Energy unit": "GWh"}, "the prices are in MWh"),
        ({"Injection fuel": "0.1 MWh"}, "no amount of gas"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused(terms, words):
    assert words in refusal(priced_in("EUR/MWh", terms))


def test_with_prices_in_no_stated_unit_energy_unit_says_what_to_convert_to():
    terms = {"Capacity": "60 GWh", "Injection rate": "50 MW", "Withdrawal rate": "75 MW"}
    assert "state the prices' unit" in refusal(summer(terms))
    assert build_case(summer(terms | {"Energy unit": "MWh"})).contract.capacity == 60000


def test_units_are_named_from_the_labels_and_change_no_fingerprint():
    case = read_every_way(priced_in("GBp/th"))
    assert case.units == Units("pence", "therms")
    assert case.fingerprint == build_case(summer()).fingerprint
    assert build_case(priced_in("$/MMBtu", {"Energy unit": "Dth"})).units == Units("USD", "Dth")


@pytest.mark.parametrize(("other", "words"), [("p/th", "pence here"), ("lots", "units differ")])
def test_rows_in_a_unit_that_cannot_be_converted_are_refused(other, words):
    rows = monthly("Delivery", "TTF", "Unit", row=lambda m, p: [m, p, "EUR/MWh"])
    rows[2][2] = other
    message = refusal(summer(curves=rows))
    assert "row 3, column 3" in message
    assert words in message


@pytest.mark.parametrize(
    "term",
    [{"Inventory loss (per year)": 0.1}, {"Inventory loss": "10% p.a."}, {"Boil-off % p.a.": 10}],
)
def test_a_yearly_loss_compounds_to_its_figure(term):
    loss = build_case(summer(term)).contract.inventory_loss
    assert (1 - loss) ** 365 == pytest.approx(0.9)


def test_a_daily_loss_that_looks_yearly_or_like_a_percentage_is_queried():
    assert "99.9% a year" in build_case(summer({"Inventory loss": 0.02})).notes[0]
    assert "could be 0.02% or 2%" in refusal(summer({"Inventory loss (%)": 0.02}))
    assert build_case(summer({"Inventory loss": "0.02%"})).contract.inventory_loss == 0.0002


@pytest.mark.parametrize(
    "end",
    [
        *("01.10.2027, 06:00 Uhr", "2027-10-01T04:00:00Z", "1 Oct 2027 05:00", "2027-10-01 05:59"),
        *(
            "October 1, 2027 at 9:00 a.m. CCT",
            "1.10.2027 6.00 Uhr",
            datetime(2027, 10, 1, 6),
            46661.25,
        ),
    ],
)
def test_a_term_that_ends_on_the_morning_of_a_first_excludes_that_day(end):
    assert build_case(summer({"End date": end})).fingerprint == build_case(summer()).fingerprint


def test_calendar_rows_end_likewise_unless_they_are_one_day():
    rows = [["Start", "End", "Delivery"], ["2027-04-01 06:00", "2027-05-01 06:00", 1]]
    rows.append(["2027-06-01 06:00", "2027-06-01 06:00", 1])
    assert read_every_way(summer(calendar=rows)).contract.delivery.sum() == 31


@pytest.mark.parametrize(
    "calendar",
    [
        [["Date", "Min inventory"], ["2027-09-01", "90%"]],
        [["Gas day", "Min inventory (% of capacity)"], ["2027-09-01", 90]],
        [["Date", "Min fill"], ["2027-09-01", 0.9]],
        [["Date", "Fill target"], ["2027-09-01", "90 % of WGV"]],
    ],
)
def test_a_target_may_be_a_share_on_one_date(calendar):
    least = read_every_way(summer(calendar=calendar)).contract.min_inventory
    assert (least[153], least.sum()) == (54000, 54000)


def test_a_stock_target_needs_no_end_and_an_outage_does():
    case = build_case(summer(calendar=[["Start", "Min inventory"], ["2027-09-01", "90%"]]))
    assert case.contract.min_inventory.sum() == 54000
    outage = [["Start", "End", "Injection rate"], ["2027-09-01", None, 0]]
    assert "End is blank" in refusal(summer(calendar=outage))


def test_terms_may_be_shares_also_as_formatted_cells(saved):
    tables = summer({"Initial inventory": "50%", "Min final inventory": "100%"})
    book = workbook_of(summer({"Initial inventory": 0.5, "Min final inventory": 1}))
    book["Terms"]["B7"].number_format = book["Terms"]["B8"].number_format = "0%"
    for case in (read_every_way(tables), load(saved(book))):
        assert (case.contract.initial_inventory, case.contract.min_final_inventory) == (3e4, 6e4)


SIDES = ["Injection", "Withdrawal"]
RATCHETS = {
    "band text": [
        ["Fill", *SIDES],
        ["0% - 30%", 1, 0.5],
        ["30-50%", 1, 1],
        ["50% to 100%", 0.5, 1],
    ],
    "open bands": [["Inventory", *SIDES], ["<30%", 1, 0.5], ["< 50%", 1, 1], [">= 50%", 0.5, 1]],
    "falling bands": [
        ["Inventory level (% of MSQ)", "% of MDIQ", "%MDWQ"],
        ["100.0% \u2013 50.0%", 50, 100],
        ["49.9% \u2013 30.0%", 100, 100],
        ["<30% to 0%", 100, 50],
    ],
    "whole percents": [
        ["From (%)", "To (%)", "Injection (%)", "Withdrawal (%)"],
        *([0, 30, 100, 50], [31, 50, 100, 100], [51, 100, 50, 100]),
    ],
    "from and to": [
        ["From", "To", "Injection rate", "Withdrawal rate"],
        *([0, 18000, 1200, 900], [18001, 30000, 1200, 1800], [30001, 60000, 600, 1800]),
    ],
    "min and max": [
        ["Min inventory", "Max inventory", "MDIQ", "MDWQ"],
        *([0, 18000, 1200, 900], [18000, 30000, 1200, 1800], [30000, 60000, 600, 1800]),
    ],
    "upper ends": [["Up to", *SIDES], ["30%", 1, 0.5], ["50%", 1, 1], ["100%", 0.5, 1]],
    "a row of units": [
        ["Tier", "From", "To", *SIDES],
        [None, "%", "%", "MWh/h", "MWh/h"],
        *([1, 0, 30, 50, 37.5], [2, 30, 50, 50, 75], [3, 50, 100, 25, 75]),
    ],
    "German": [
        ["Füllstand von", "Füllstand bis", "Einspeicherleistung (MWh/h)", "ASL (MWh/h)"],
        *(["0%", "30%", 50, 37.5], ["30%", "50%", 50, 75], ["50%", "100%", 25, 75]),
    ],
    "bands for each side": [
        ["Injection fill", "Injection", None, "Withdrawal fill", "Withdrawal"],
        *(["0-50%", 1, None, "0-30%", -0.5], ["50-100%", 0.5, None, "30-100%", -1]),
    ],
    "by direction": [
        ["Direction", "From fill", "To fill", "Rate"],
        *(["Injection", 0, 0.5, 1200], ["Injection", 0.5, 1, 600]),
        *(["Withdrawal", 0, 0.3, 900], ["Withdrawal", 0.3, 1, 1800]),
    ],
    "jumps downward": [
        ["Fill", "Injection", "Fill", "Withdrawal"],
        *([1, 0.5, 1, 1], [0.5, 0.5, 0.3, 1], [0.5, 1, 0.3, 0.5], [0, 1, 0, 0.5]),
    ],
}


def limits(case, stocks):
    sides = (rate_limits(case.contract, side)[0] for side in ("injection", "withdrawal"))
    return [limit.at(stocks).tolist() for limit in sides]


@pytest.mark.parametrize("form", RATCHETS)
def test_each_form_of_ratchet_gives_the_same_steps(form):
    tables = summer(ratchets=RATCHETS[form])
    turned = summer(ratchets=sideways(RATCHETS[form]))
    for case in (read_every_way(tables), build_case(turned)):
        assert limits(case, [0, 17999, 18000, 29999, 30000, 60000]) == [
            [1200, 1200, 1200, 1200, 600, 600],
            [900, 900, 1800, 1800, 1800, 1800],
        ]


def test_own_levels_are_interpolated_and_a_jump_may_stand_among_slopes():
    rows = [["Fill", *SIDES], [0, 1, 0.25], [0.5, None, 0.5], [0.5, None, 1], [1, 0.5, None]]
    injection, withdrawal = limits(read_every_way(summer(ratchets=rows)), [15000, 29999, 30000])
    assert injection == pytest.approx([1050, 900.01, 900])
    assert withdrawal == pytest.approx([675, 900, 1800], abs=0.01)


def test_each_sets_date_may_be_typed_once():
    rows = [["Start", "Fill", "Injection"], ["2027-04-01", 0, 1], [None, 1, 0.5]]
    rows += [["2027-04-03", 0, 0.8], [None, 1, 0.4]]
    contract = read_every_way(summer(ratchets=rows)).contract
    assert [each.injection for each in contract.ratchets] == [(1, 0.5), (0.8, 0.4)]
    assert contract.ratchet_of_day[:4].tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["0-30%", 1, 1], ["40-100%", 1, 1]], "leaves a gap above the one in row 2"),
        ([["0-50%", 1, 1], ["40-100%", 1, 1]], "overlaps the one in row 2"),
        ([["<20%", 1, 0.8]], "leave out 80% of Capacity"),
        ([[0, 1, -0.5], [1, 1, 1]], "one sign"),
        ([[0.5, 1, 1], [0, 1, 1], [0.5, 0.5, 1]], "appears twice"),
        ([[0, 1, 1], [0.5, None, None]], "no limit"),
    ],
)
def test_ratchets_that_could_mean_two_things_are_refused(rows, words):
    assert words in refusal(summer(ratchets=[["Fill", *SIDES], *rows]))


def test_a_shorter_volatility_quote_goes_before_a_longer_one():
    rows = [["Product", "Vol"], ["Cal-27", 0.4], ["Q3-27", 0.5], ["K27", 0.6]]
    surface = read_every_way(summer({"Correlation decay": 0.3}, volatility=rows)).market.volatility
    assert surface.standard[:, 0].tolist() == [0.4, 0.6, 0.4, 0.5, 0.5, 0.5]


def test_only_the_month_in_delivery_may_lack_a_volatility():
    rows = [["Month", "TTF"], ["May27-Sep27", 0.5]]
    tables = summer({"Correlation decay": 0.3}, volatility=rows)
    assert "no TTF volatility for Apr 2027" in refusal(tables)
    assert build_case(tables, {"Valuation date": "2027-04-14"}).market.volatility.standard[0] == 0.5


@pytest.mark.parametrize(
    ("separator", "dates", "price", "cost", "read"),
    [
        (";", "2027-04", "28,415", "0.25", 28.415),
        ("\t", "01.04.2027", "28,415", "0.25", 28.415),
        (",", "2027-04", "28.415", "0,25", 28.415),
        (";", "01.04.2027", "28.415", "0.25", 28.415),
        ("\t", "2027-04", "28,415", "0.25", None),
        (";", "2027-04", "28.415", "0,25", None),
    ],
)
def test_another_file_never_makes_a_price_a_thousand_times_higher(
    tmp_path, separator, dates, price, cost, read
):
    tables = summer({"End date": "2027-04-30", "Injection cost": cost})
    write_folder(tmp_path, tables)
    write_folder(tmp_path, {"curves": [["Delivery", "TTF"], [dates, price]]}, delimiter=separator)
    if read:
        assert load(tmp_path).market.forwards[0, 0] == read
    else:
        assert "could be 28.415 or 28415" in refusal(tmp_path, read=load)


def test_semicolons_make_a_point_in_an_amount_a_thousands_separator(tmp_path):
    terms = {"Capacity": "60.000", "Injection rate": "1.200", "Fixed fee": "120.000"}
    write_folder(tmp_path, summer())
    write_folder(tmp_path, {"terms": summer(terms)["terms"]}, delimiter=";")
    assert load(tmp_path).fingerprint == from_ranges(summer({"Fixed fee": 120000})).fingerprint
