"""Reference values, limits on every path, reproducibility, progress and refusals."""

import json
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from tests.dynamic.test_prices import CORRELATIONS, QUOTES, SPOT
from tests.dynamic.tiny import daily_curves, tiny_case
from tests.support.engines import estimate_dynamic, value_dynamic
from tests.support.needs import CASES, case_tables, peer_file
from tests.support.random_cases import random_tables
from xladdin import InfeasibleError, InputError, load
from xladdin.checks.daily import DailyReplay, Operation
from xladdin.engines import clock, memory, threads
from xladdin.engines.dynamic.engine import fit_policy
from xladdin.engines.intrinsic.engine import daily_intrinsic
from xladdin.engines.prices.model import DayPrices, PriceModel
from xladdin.errors import CancelledError
from xladdin.inputs.reader import build_case
from xladdin.model.routes import Routes, stock_cash


def with_settings(case, **settings):
    return replace(case, settings=replace(case.settings, **settings))


def assert_meets_reference(folder, name, paths):
    rows = json.loads((folder / "expected.json").read_text("utf-8"))
    (row,) = (row for row in rows if row["case"] == name)
    result = value_dynamic(with_settings(load(folder / f"{name}.json"), paths=paths))
    known, value, bound = row.get("optimum", row.get("policy")), result.value, result.bound
    highest = row.get("optimum", row.get("upper_bound", np.inf))
    assert 0.995 * known - 3 * value.error <= value.value <= highest + 3 * value.error
    assert bound.value >= known - 3 * np.hypot(bound.error, row.get("error", 0))
    assert value.value >= 0.985 * bound.value
    assert max(value.error, bound.error) <= 0.003 * known


@pytest.mark.parametrize(("name", "paths"), [("one_factor_steps", 100), ("two_hubs_quotes", 500)])
def test_made_up_storages_meet_their_reference_values(name, paths):
    assert_meets_reference(CASES / "dynamic", name, paths)


@pytest.mark.parametrize("name", ["cmdty_one_month", "cmdty_two_factors"])
def test_published_storages_meet_their_reference_values(name):
    assert_meets_reference(peer_file("dynamic"), name, 100)


@pytest.mark.parametrize("seed", [2, 3, 4, 6, 7, 9, 11, 13, 20, 25])
def test_no_path_breaks_a_limit_under_a_mix_of_terms(seed):
    case = with_settings(build_case(random_tables(seed, days=12, further=True)), paths=100)
    result = value_dynamic(case)
    sample, gap = result.sample, result.bound - result.value
    replay = DailyReplay(case, Operation(sample.routes, sample.flows, sample.spot, sample.cash))
    assert [check for check in replay.checks("", "") if check.figure > check.threshold] == []
    assert gap.value >= -3 * gap.error


def test_under_a_cap_the_fit_counts_the_gas_that_passes_through_the_store():
    """Left out, the bracket is a quarter of the bound."""
    case = with_settings(build_case(random_tables(40, days=14, further=True)), paths=100)
    assert case.settings.same_day_cycling
    assert np.isfinite(case.contract.max_throughput)
    result = value_dynamic(case)
    assert result.value.value > 0.95 * result.bound.value


def test_with_no_volatility_every_figure_is_the_daily_intrinsic():
    case = tiny_case({"Interest rate": 0}, factors=None)
    result = value_dynamic(case)
    daily = daily_intrinsic(case)
    assert [result.value.value, result.bound.value] == pytest.approx([daily.value] * 2)
    assert result.value.error < 1e-9
    assert estimate_dynamic(case).value == pytest.approx(daily.value)
    bought = daily.flows[:, 0] * 1.02 - daily.flows[:, 1] * 0.99
    assert result.hedges().delta.tolist() == pytest.approx([-bought[:3].sum(), -bought[3:].sum()])
    assert result.inventory().p90.tolist() == pytest.approx(daily.stock.tolist())


def test_with_all_but_no_volatility_the_policy_and_the_bound_find_the_daily_intrinsic():
    tables = case_tables("dynamic/one_factor")
    tables["factors"][1][2] = 1e-5
    rates = {"Injection rate": 9137, "Withdrawal rate": 14719, "Paths": 100}
    case = build_case(tables, rates | {"Valuation date": "2027-08-17"})
    result, intrinsic = value_dynamic(case), daily_intrinsic(case).value
    assert 0.999 * intrinsic <= result.value.value <= intrinsic * (1 + 1e-5)
    assert intrinsic * (1 - 1e-5) <= result.bound.value <= 1.001 * intrinsic


def test_figures_depend_on_the_seed_and_not_on_the_cores(monkeypatch):
    case, results = tiny_case(CORRELATIONS | {"Paths": 1200}, **QUOTES), []
    for cores in (1, 3):
        monkeypatch.setattr(threads, "THREADS", cores)
        results.append(value_dynamic(case))
    one, three = results
    assert one.paths == 1200
    assert np.array_equal(one.bound.samples, three.bound.samples)
    assert one.hedges().equals(three.hedges())
    assert np.array_equal(estimate_dynamic(case).samples, one.value.samples)
    assert estimate_dynamic(with_settings(case, seed=2)).value != one.value.value


def test_the_stated_error_is_the_scatter_between_seeds():
    case = tiny_case(CORRELATIONS | SPOT | {"Paths": 100}, **QUOTES)
    results = [value_dynamic(with_settings(case, seed=seed)) for seed in range(16)]
    for figure in ("value", "bound"):
        estimates = [getattr(result, figure) for result in results]
        scatter = np.std([each.value for each in estimates], ddof=1)
        assert 0.5 < scatter / np.mean([each.error for each in estimates]) < 2


def test_with_paths_blank_more_are_added_until_the_error_is_small(monkeypatch):
    case = with_settings(tiny_case(), paths=None)
    usual = estimate_dynamic(case)
    target = usual.error / usual.value / 1.6
    monkeypatch.setattr("xladdin.engines.dynamic.evaluation.SMALL_ERROR", target)
    more = estimate_dynamic(case)
    assert (2 * len(usual.samples), more.error <= target * more.value) == (200, True)
    assert np.array_equal(estimate_dynamic(case, paths=2 * len(more.samples)).samples, more.samples)


def test_a_note_says_when_spot_optionality_is_left_out():
    assert "spot optionality" in value_dynamic(tiny_case(CORRELATIONS, **QUOTES)).notes[0]
    assert value_dynamic(tiny_case(CORRELATIONS | SPOT, **QUOTES)).notes == ()


def test_time_limit_stops_adding_paths_and_says_so():
    result = value_dynamic(with_settings(tiny_case({"Paths": 20_000}), time_limit=1e-6))
    assert result.paths <= 2000
    assert result.notes == (f"Time limit stopped the dynamic value after {result.paths:,} paths.",)
    assert result.cut_short
    assert not value_dynamic(with_settings(tiny_case({"Paths": 100}), time_limit=1e-6)).cut_short


def test_time_limit_stops_the_deltas_too_and_says_so():
    result = value_dynamic(with_settings(tiny_case(), paths=None, time_limit=1e-6))
    assert not result.cut_short
    result.hedges()
    assert result.cut_short


def test_each_stage_reports_its_share_done_and_the_tables_reuse_the_fit(monkeypatch):
    monkeypatch.setattr(clock, "PULSE", 0)
    monkeypatch.setattr(threads, "THREADS", 1)
    heard = []
    value_dynamic(tiny_case(), heard.append).outcomes(heard.append)
    stages = [(stage, [p.share for p in its]) for stage, its in groupby(heard, lambda p: p.stage)]
    assert [stage.split()[-1] for stage, _ in stages] == ["policy", "policy", "deltas", "outcomes"]
    for _, shares in stages:
        assert shares == sorted(shares)
        assert shares[0] == 0
        assert 0.8 <= shares[-1] <= 1


@pytest.mark.parametrize("stage", ["Fitting", "Simulating"])
def test_a_listener_can_cancel_each_stage_while_it_runs(stage, monkeypatch):
    monkeypatch.setattr(clock, "PULSE", 0)
    heard = []

    def listener(progress):
        heard.append(progress.stage)
        if sum(name.startswith(stage) for name in heard) == 2:
            raise CancelledError

    with pytest.raises(CancelledError):
        value_dynamic(tiny_case(), listener)


def test_four_hubs_are_refused():
    hubs = {hub: [30] * 5 for hub in ("TTF", "THE", "ZTP", "PEG")}
    network = [["From", "To", "Capacity"], *([hub, "Storage", 5] for hub in hubs)]
    with pytest.raises(InputError, match="there are 4 hubs, and the dynamic value takes at most 3"):
        value_dynamic(tiny_case(curves=daily_curves(**hubs), network=network))


def test_a_case_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 1e4)
    with pytest.raises(InputError, match=r"End date: .* of 5 gas days would take about"):
        value_dynamic(tiny_case())


def test_prices_too_volatile_to_simulate_are_refused():
    wild = [["Factor", "Volatility"], ["Level", 3]]
    with pytest.raises(InputError, match=r"TTF on 2027-04-02 has a standard deviation of 3\.0"):
        value_dynamic(tiny_case({"Valuation date": "2026-04-02"}, factors=wild))


def test_a_contract_that_cannot_be_honoured_is_refused():
    with pytest.raises(InfeasibleError):
        value_dynamic(tiny_case({"Injection rate": 1, "Min final inventory": 90}))


def test_a_policy_runs_on_prices_that_it_did_not_draw():
    """On the forwards themselves it keeps every limit, and so cannot beat the daily intrinsic."""
    case = tiny_case({"Interest rate": 0})
    model = PriceModel(case)
    policy, routes = fit_policy(case, model), Routes(case)
    at, cash = policy.opening(), 0.0
    for day, spot in enumerate(case.market.forwards[:, None]):
        flows, at = policy.nominate(day, DayPrices(np.zeros((1, model.size)), spot), at)
        cash += np.vdot(flows, routes.cash(day, spot)) + stock_cash(case)[day] * at.stock[0]
    best = daily_intrinsic(case).value
    assert 0.9 * best < cash <= best * (1 + 1e-9)
