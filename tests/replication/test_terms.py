"""Inventory loss, fuel in kind, the throughput cap, the price floor and bid-ask by day."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

import xladdin
from tests.replication.reference import WholeProgramme
from tests.support.needs import CASES, case_tables
from tests.support.random_cases import random_tables
from tests.support.small_storage import small_storage
from xladdin.engines.replication.strategies import strategy_option, strategy_value
from xladdin.inputs.reader import build_case

EXPECTED = json.loads((CASES / "inputs" / "expected.json").read_text("utf-8"))
ALL_TERMS = {"Inventory loss": 0.0005, "Fuel in kind": "Yes", "Max cycles": 0.8, "Price floor": -10}
DAYS = {"Monthly": 70, "Weekly": 12, "Daily": 7}


def value(terms, **market):
    return xladdin.value(build_case(small_storage(terms, **market)))


def with_terms(case, **terms):
    return replace(case, contract=replace(case.contract, **terms))


def random_case(seed, **features):
    """Each of the eight mixes of loss, fuel in kind and a cap comes up in turn."""
    granularity = list(DAYS)[seed % 3]
    tables = random_tables(seed, granularity=granularity, days=DAYS[granularity], **features)
    case = build_case(tables)
    return with_terms(
        case,
        inventory_loss=0.2 / DAYS[granularity] * (seed & 1),
        fuel_in_kind=bool(seed & 2),
        injection_fuel=8 * case.contract.injection_fuel,
        withdrawal_fuel=8 * case.contract.withdrawal_fuel,
        max_throughput=450.0 if seed & 4 else np.inf,
    )


@pytest.mark.parametrize("name", ["cycle_limit", "inventory_loss", "fuel_in_kind"])
def test_the_independent_figures_are_met(name):
    result = xladdin.value(xladdin.load(CASES / "inputs" / f"{name}.json"))
    assert result.intrinsic == pytest.approx(EXPECTED[name]["intrinsic"], rel=1e-9)


@pytest.mark.parametrize("seed", range(1, 25))
def test_routes_reach_the_whole_programmes_optimum(seed):
    shape = [None, "concave"][seed // 8 % 2]
    case = random_case(seed, formulation="Routes", hubs=1 + seed % 5 % 2, ratchets=shape)
    case = replace(case, settings=replace(case.settings, same_day_cycling=seed % 5 > 1))
    whole = WholeProgramme(case)
    expected = whole.optimum(whole.concave_ratchets())
    if expected is None:
        with pytest.raises(xladdin.InfeasibleError):
            xladdin.value(case)
        return
    result = xladdin.value(case)
    assert result.total <= expected + 1e-7 * abs(expected) <= result.bound + 2e-7 * abs(expected)
    assert result.gap <= (0 if case.settings.same_day_cycling else 0.004)


@pytest.mark.parametrize("seed", range(1, 8))
def test_strategies_reach_the_whole_programmes_optimum(seed):
    case = random_case(
        seed, formulation="Strategies", cycling="Yes", ratchets=None, calendar=False, final=1000
    )
    assert xladdin.value(case).total == pytest.approx(WholeProgramme(case).optimum(), abs=1e-4)


def test_loss_is_charged_on_each_days_opening_stock():
    # April's level flow fills the store on its last day, May's keeps it full and June's empties it.
    month = sum(0.999**day for day in range(30))
    bought, sold = 30 * 100 / month, 30 * 100 * 0.999**30 / month
    result = value({"Inventory loss": 0.001})
    assert result.total == pytest.approx(30 * sold - 20 * bought - 23 * 31 * 0.1)
    assert 30 * result.inventory["inventory_loss"][0] == pytest.approx(bought - 100)


def test_holding_cost_and_final_price_fall_on_what_is_left():
    terms = {"Initial inventory": 100, "Injection rate": 0, "Withdrawal rate": 0}
    terms |= {"Inventory loss": 0.001, "Holding cost": 0.01, "Final price": 25}
    stock = 100 * 0.999 ** np.arange(1, 92)
    assert value(terms).total == pytest.approx(25 * stock[-1] - 0.01 * stock.sum())


def test_fuel_in_kind_moves_the_stock_and_costs_apply_to_the_gas_traded():
    terms = {"Fuel in kind": "Yes", "Injection fuel": 0.02, "Withdrawal fuel": 0.01}
    result = value(terms | {"Injection cost": 0.5})
    assert result.total == pytest.approx(30 * 100 / 1.01 - 20.5 * 100 / 0.98)
    assert result.schedule["volume"].tolist() == pytest.approx([100 / 0.98, 0, 100 / 1.01])
    assert result.inventory["firm_inventory"].tolist() == pytest.approx([100, 100, 0])


def test_an_option_leaves_no_residue_so_a_fixed_final_stock_allows_it():
    terms = {"Inventory loss": 0.001, "Fuel in kind": "Yes", "Injection fuel": 0.02}
    result = value(terms | {"Max final inventory": 0}, volatility=0.5, TTF=(20, 20, 20))
    assert result.time_value > 10
    assert result.inventory["upper_inventory"].iloc[-1] == pytest.approx(0, abs=1e-9)
    days = np.arange("2027-04-01", "2027-07-01", dtype="datetime64[D]")
    left = 0.999 ** np.arange(len(days))[::-1]

    def at_the_end(route, start, end, energy):
        fuel = 0.02 if route == "TTF > Storage" else 0
        return energy * (1 - fuel) * left[(days >= start) & (days <= end)].mean()

    for row in result.options.itertuples():
        gas_in = at_the_end(row.in_route, row.in_start, row.in_end, row.in_energy)
        gas_out = at_the_end(row.out_route, row.out_start, row.out_end, row.out_energy)
        assert gas_in == pytest.approx(gas_out)


def test_the_heaviest_loss_over_years_is_still_solved():
    terms = {"Inventory loss": 0.05, "End date": "2027-12-31", "Min final inventory": 50}
    case = build_case(small_storage(terms, volatility=0.5, TTF=(20, 23, 30) * 3))
    assert xladdin.value(case).total == pytest.approx(WholeProgramme(case).optimum(), rel=1e-6)


def test_the_cap_binds_options_too_and_has_a_shadow_price():
    def capped(cap):
        return xladdin.value(build_case(case_tables("one_hub"), {"Max throughput": cap}))

    result = capped(300_000)
    firm = result.schedule.loc[result.schedule["action"] == "Inject", "volume"].sum()
    cycles = result.options.loc[result.options["type"] == "Cycle", "volume"].sum()
    assert firm + cycles == pytest.approx(300_000)
    worth = result.limits.set_index("limit").loc["Max throughput", "value"]
    assert worth == pytest.approx((capped(300_010).total - result.total) / 10, rel=1e-5)


def test_a_floor_prices_options_on_negative_forwards_by_margrabes_formula():
    terms = {"Price floor": -20, "End date": "2027-05-31", "Max final inventory": 0}
    result = value(terms, volatility=0.5, TTF=(-4, -5))
    deviation = 0.5 * np.sqrt(2 * (1 - np.exp(-0.5 / 12)) * 89 / 365)
    d1 = np.log(15 / 16) / deviation + deviation / 2
    price = 15 * norm.cdf(d1) - 16 * norm.cdf(d1 - deviation)
    assert (result.intrinsic, result.total) == pytest.approx((0, 100 * price))


def test_bid_ask_is_paid_at_each_days_width():
    case = build_case(small_storage())
    width = np.linspace(0.1, 1, 91)[:, None]
    result = xladdin.value(replace(case, market=replace(case.market, bid_ask=width)))
    assert result.total == pytest.approx(100 * (10 - width[:30].mean() / 2 - width[61:].mean() / 2))


def test_the_hedges_are_the_totals_slopes_under_all_the_terms():
    case = build_case(case_tables("two_hubs"), ALL_TERMS | {"Same-day cycling": "Yes"})
    hedges = xladdin.value(case).hedges.set_index(["hub", "month"])
    november = case.contract.days.astype("datetime64[M]") == np.datetime64("2027-11")

    def total(shift):
        forwards = case.market.forwards + shift * np.outer(november, [1, 0])
        return xladdin.value(replace(case, market=replace(case.market, forwards=forwards))).total

    slope = (total(1e-4) - total(-1e-4)) / 2e-4
    assert hedges.loc[("TTF", "2027-11"), "delta"] == pytest.approx(slope, rel=1e-4)


def test_a_strategy_option_sells_only_what_is_left_of_the_injection():
    terms = {"Inventory loss": 0.001, "Fuel in kind": "Yes", "Injection fuel": 0.02}
    case = build_case(small_storage(terms, volatility=0))
    early, late = np.datetime64("2027-04-10"), np.datetime64("2027-06-09")
    assert strategy_value(case, "I1", early) == pytest.approx(10 * 20)
    left = 0.98 * 0.999**60
    assert strategy_option(case, "I1", early, "W1", late) == pytest.approx(10 * (30 * left - 20))
    # Injecting early instead of late takes the whole rate, and replaces less than a full day.
    assert strategy_option(case, "I1", late, "I1", early) == pytest.approx(
        10 * (30 * 0.999**60 - 20)
    )
    # Withdrawing late instead of early gives up a full day, of which less is left.
    assert strategy_option(case, "W1", early, "W1", late) == pytest.approx(
        10 * (30 * 0.999**60 - 20)
    )
