"""Solvers, limits on time and size, progress, and the exported programme."""

import re
import subprocess
import tempfile
from itertools import count

import highspy
import pulp
import pytest

import xladdin
from tests.support.needs import case_tables
from tests.support.random_cases import random_tables
from tests.support.small_storage import small_storage
from xladdin.engines import clock
from xladdin.engines.replication import size
from xladdin.engines.replication.export import final_programme
from xladdin.engines.replication.size import check_size
from xladdin.engines.replication.solver import programs
from xladdin.errors import CancelledError, SolverError
from xladdin.inputs.reader import build_case


def value(name, **settings):
    return xladdin.value(
        build_case(case_tables(name), {k.replace("_", " "): v for k, v in settings.items()})
    )


@pytest.mark.parametrize(
    ("name", "cycling", "intrinsic", "total"),
    [
        ("two_hubs_ratchets", "Yes", 4546386.89, 11198676.82),
        ("two_hubs", "No", 2579929.01, 8681090.70),
    ],
)
def test_cbc_reaches_the_same_values(name, cycling, intrinsic, total):
    result = value(name, Solver="CBC", **{"Same-day cycling": cycling})
    assert (result.intrinsic, result.total) == pytest.approx((intrinsic, total), rel=1e-6)
    assert set(result.checks["result"]) == {"pass"}


def test_cbc_solves_step_ratchets_as_highs_does():
    tables = random_tables(5, ratchets="step", granularity="Daily", calendar=False, final=1000)
    highs, cbc = (
        xladdin.value(build_case(tables, {"Options": "None", "Solver": s}))
        for s in ("HiGHS", "CBC")
    )
    assert cbc.total == pytest.approx(highs.total, rel=1e-6)
    assert set(cbc.checks["result"]) == {"pass"}


@pytest.fixture
def awkward_temp(tmp_path, monkeypatch):
    folder = tmp_path / "Zoë Łódź temp"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    for name in ("TMPDIR", "TMP", "TEMP"):
        monkeypatch.setenv(name, str(folder))
    return folder


def small_with_cbc():
    return xladdin.value(build_case(small_storage({"Solver": "CBC"})))


@pytest.mark.parametrize("like_other_programs", [False, True])
def test_a_solver_program_works_in_any_temp_folder_and_leaves_nothing(
    awkward_temp, monkeypatch, like_other_programs
):
    if like_other_programs:
        monkeypatch.setattr(programs, "_run_cbc", programs._solve_in_child)
    result = small_with_cbc()
    assert result.total == pytest.approx(1000)
    assert result.limits.loc[result.limits["limit"] == "Space", "value"].sum() == pytest.approx(10)
    assert not list(awkward_temp.iterdir())


def test_a_solver_program_that_fails_is_quoted_and_leaves_nothing(awkward_temp, monkeypatch):
    failure = subprocess.CompletedProcess([], 9, b"Welcome\nOut of memory\n")
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: failure)
    with pytest.raises(SolverError, match='exit code 9 and no answer, after "Out of memory"'):
        small_with_cbc().table("schedule")
    assert not list(awkward_temp.iterdir())


def undecided_when(monkeypatch, is_undecided):
    """Makes HiGHS report Unknown after the runs whose numbers are picked."""
    runs, run, status = [], highspy.Highs.run, highspy.Highs.getModelStatus
    unknown = highspy.HighsModelStatus.kUnknown
    monkeypatch.setattr(highspy.Highs, "run", lambda highs: runs.append(run(highs)))
    monkeypatch.setattr(
        highspy.Highs,
        "getModelStatus",
        lambda highs: unknown if is_undecided(len(runs)) else status(highs),
    )


def test_an_undecided_solve_is_started_afresh(monkeypatch):
    undecided_when(monkeypatch, lambda run: run <= 3)
    assert xladdin.value(build_case(small_storage())).total == pytest.approx(1000)


def test_a_solver_that_decides_nothing_gives_a_plain_error(monkeypatch):
    undecided_when(monkeypatch, lambda run: True)
    with pytest.raises(SolverError, match="neither a solution nor a proof") as raised:
        xladdin.value(build_case(small_storage())).table("schedule")
    assert "Unknown" not in str(raised.value)


def test_an_undecided_branch_leaves_a_gap_and_a_true_bound(monkeypatch):
    undecided_when(monkeypatch, lambda run: run > 25)
    result = value("two_hubs_ratchets")
    assert result.status == "feasible"
    assert result.intrinsic <= result.total <= 10680594.55 <= result.bound


@pytest.mark.parametrize("ticks", [1, 12, 25, 40, 60, 100, 200])
def test_whenever_time_runs_out_the_result_is_feasible_and_its_bound_true(monkeypatch, ticks):
    monkeypatch.setattr(clock, "perf_counter", count().__next__)  # A second passes at each look.
    result = value("two_hubs_ratchets", Time_limit=ticks)
    assert result.status == "time limit"
    assert result.intrinsic <= result.total <= 10680594.55 <= result.bound < 1e9
    assert result.gap == pytest.approx(1 - result.total / result.bound)
    assert set(result.checks.loc[result.checks["result"] == "fail", "check"]) <= {"Gap"}
    assert any("time limit" in note for note in result.notes)


def test_the_same_inputs_give_the_same_tables():
    first, second = (value("two_hubs_ratchets", Granularity="Weekly") for _ in range(2))
    assert (first.total, first.bound) == (second.total, second.bound)
    assert first.options.equals(second.options)
    assert first.status == "feasible"
    assert "not proven the best" in first.replication.notes[0]


def years_of_days(years):
    tables = case_tables("two_hubs")
    months = [f"{2027 + m // 12}-{m % 12 + 1:02}-01" for m in range(3, 3 + 12 * years)]
    tables["curves"][1:] = [[month, 30, 31] for month in months]
    tables["volatility"] = [["Month", "TTF", "THE"], *([month, 0.5, 0.5] for month in months)]
    return build_case(tables, {"End date": f"{2027 + years}-03-31", "Granularity": "Daily"})


def test_too_many_candidates_are_refused_with_the_granularity_that_fits():
    check_size(years_of_days(4))
    with pytest.raises(
        xladdin.InputError, match=r"limit is 150,000,000\. Set Granularity to Weekly"
    ):
        xladdin.value(years_of_days(5))


def test_progress_counts_rounds_and_a_listener_can_cancel():
    seen = []

    def listener(progress):
        seen.append(progress)
        if progress.round == 4:
            raise CancelledError

    with pytest.raises(CancelledError):
        xladdin.value(build_case(case_tables("two_hubs")), listener)
    assert [report.round for report in seen] == sorted(report.round for report in seen)
    assert seen[-1].value > 2579929


def test_a_listener_can_cancel_from_inside_the_solver(monkeypatch):
    monkeypatch.setattr(clock, "PULSE", 0)
    rounds = []

    def listener(progress):
        rounds.append(progress.round)
        if len(rounds) == 3:
            raise CancelledError

    with pytest.raises(CancelledError):
        xladdin.value(build_case(case_tables("two_hubs"), {"Granularity": "Weekly"}), listener)
    assert rounds == [0, 0, 0]


@pytest.mark.parametrize(("kind", "sign"), [("mps", -1), ("lp", 1)])
@pytest.mark.parametrize(
    "settings",
    [
        {"Final_price": 25, "Holding_cost": 0.001},
        {"Options": "None"},
        {"Inventory_loss": 0.0002, "Fuel_in_kind": "Yes", "Max_cycles": 1.1, "Price_floor": -5},
    ],
)
def test_cbc_reaches_the_total_on_the_exported_programme(tmp_path, kind, sign, settings):
    result = value("two_hubs_ratchets", **settings)
    path = tmp_path / f"final.{kind}"
    path.write_bytes(final_programme(result.replication, kind))
    command = [pulp.PULP_CBC_CMD.pulp_cbc_path, path, "solve"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = re.search(r"Optimal objective (\S+)", output)
    assert sign * float(found[1]) == pytest.approx(result.total, rel=1e-8)


def test_too_many_routes_are_refused_even_with_no_options(monkeypatch):
    monkeypatch.setattr(size, "MOST_LEGS", 3000)
    with pytest.raises(xladdin.InputError, match=r"3,660 routes.*Set Granularity to Weekly"):
        value("two_hubs", Granularity="Daily", Options="None")
