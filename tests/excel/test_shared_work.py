"""A formula and the macro, each on its thread, ask for the same work."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from tests.support.small_storage import small_storage
from xladdin.errors import CancelledError, InfeasibleError
from xladdin.inputs.reader import build_case
from xladdin.progress import Progress
from xladdin.results import engines
from xladdin.studies.result import cached_value

PATIENCE = 30


class Asker:
    """Asks for the replication on a thread of its own."""

    def __init__(self, shared):
        self.heard, self.cancel, self.refused = Event(), Event(), Event()
        self.outcome = ThreadPoolExecutor(1).submit(shared.replication, self.listen)
        assert self.heard.wait(PATIENCE)

    def listen(self, progress):
        if progress.stage == "options":
            self.heard.set()
        if self.cancel.is_set():
            self.refused.set()
            raise CancelledError

    def give_up(self):
        self.cancel.set()
        assert self.refused.wait(PATIENCE)


class Solver:
    """Goes on until it is told to finish."""

    def __init__(self):
        self.finish, self.runs, self.error = Event(), 0, None

    def __call__(self, case, progress, *_):
        self.runs += 1
        while not self.finish.wait(0.002):
            progress(Progress("options", 1, None, 0.0))
        if self.error:
            raise self.error
        return "solved"


@pytest.fixture
def solver(monkeypatch):
    monkeypatch.setattr(engines, "replicate", solver := Solver())
    yield solver
    solver.finish.set()


@pytest.fixture
def shared():
    return engines.Engines(build_case(small_storage({})))


def test_a_solve_under_way_is_shared(solver, shared):
    askers = Asker(shared), Asker(shared)
    solver.finish.set()
    assert [each.outcome.result(PATIENCE) for each in askers] == ["solved"] * 2
    assert solver.runs == 1


@pytest.mark.parametrize("leaving", [0, 1], ids=["the first", "the second"])
def test_one_waiters_cancel_neither_fails_nor_delays_the_other(solver, shared, leaving):
    askers = Asker(shared), Asker(shared)
    askers[leaving].give_up()
    solver.finish.set()
    assert askers[1 - leaving].outcome.result(PATIENCE) == "solved"
    assert isinstance(askers[leaving].outcome.exception(PATIENCE), CancelledError)
    assert solver.runs == 1


def test_a_solve_stops_when_all_have_cancelled_and_that_is_not_remembered(solver, shared):
    askers = Asker(shared), Asker(shared)
    for each in askers:
        each.give_up()
    assert all(isinstance(each.outcome.exception(PATIENCE), CancelledError) for each in askers)
    solver.finish.set()
    assert (shared.replication(), solver.runs) == ("solved", 2)


@pytest.mark.parametrize(("error", "runs"), [(InfeasibleError("No."), 1), (MemoryError("No."), 2)])
def test_a_failure_is_remembered_if_the_inputs_caused_it(solver, shared, error, runs):
    solver.error = error
    solver.finish.set()
    for _ in range(2):
        with pytest.raises(type(error), match="No"):
            shared.replication()
    assert solver.runs == runs


def test_inputs_typed_otherwise_share_their_engines_even_with_a_scenario_on_a_term():
    scenarios = {"scenarios": [["Scenario", "Term", "Set to"], ["Twice", "Capacity", 200]]}
    cases = [build_case(small_storage({"# Note": note}) | scenarios) for note in ("one", "other")]
    first, second = map(cached_value, cases)
    assert first.engines is second.engines
    assert second.case is cases[1]
    assert second.scenarios["total"].tolist() == pytest.approx([1000, 2000])
