"""A book outlives an interruption, a damaged record and the death of a worker."""

import logging
import multiprocessing
import os
import signal
import socket
import sys
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.support.needs import need
from tests.support.small_storage import small_storage
from xladdin.errors import InputError, XladdinError
from xladdin.inputs.reader import build_case
from xladdin.model.case import Scenario, Shock
from xladdin.studies.book import runs
from xladdin.studies.book.storages import BookEntry
from xladdin.studies.book.valuing import value_book
from xladdin.studies.workers import cluster
from xladdin.studies.workers.journal import Journal
from xladdin.studies.workers.local import on_local_cores

SCENARIOS = tuple(Scenario(f"Up {n}0%", (Shock(relative_price_shift=n / 10),)) for n in (1, 2, 3))
CAPACITIES = (100, 200, 300)
BY_HAND = [capacity * spread for capacity in CAPACITIES for spread in (10, 11, 12, 13)]


def storages(capacities=CAPACITIES):
    cases = [build_case(small_storage({"Capacity": capacity})) for capacity in capacities]
    return [BookEntry(f"S{n}", Path("no such file"), case) for n, case in enumerate(cases)]


def totals(book):
    return [o.figures.total for valued in book.storages for o in (valued.base, *valued.scenarios)]


class Here:
    """Workers in this process, which count what they do and can be interrupted."""

    def __init__(self, stop_after=None):
        self.done, self.stop_after = 0, stop_after

    def __call__(self, work, items):
        for position, item in enumerate(items):
            if self.done == self.stop_after:
                raise KeyboardInterrupt
            self.done += 1
            yield position, work(item)


@pytest.fixture
def journal(tmp_path):
    return Journal(tmp_path / "book.xlsx.resume")


def test_an_interrupted_book_resumes_where_it_stopped_with_the_same_result(journal, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        value_book(storages(), SCENARIOS, Here(stop_after=5), journal)
    book = value_book(storages(), SCENARIOS, workers := Here(), journal)
    assert (book.resumed, workers.done) == (5, 7)
    assert totals(book) == pytest.approx(BY_HAND)
    fresh = value_book(storages(), SCENARIOS, Here(), Journal(tmp_path / "other"))
    assert [v.base for v in book.storages] == [v.base for v in fresh.storages]


def test_a_half_written_or_altered_record_is_done_again_and_spoils_no_other(journal):
    value_book(storages([100]), SCENARIOS, Here(), journal)
    whole = journal.path.read_bytes()
    journal.path.write_bytes(whole.replace(b'"total": ', b'"total": 9', 1)[:-20] + b"\xff\0")
    book = value_book(storages([100]), SCENARIOS, workers := Here(), journal)
    assert workers.done == 2
    assert totals(book) == pytest.approx(BY_HAND[:4])
    assert value_book(storages([100]), SCENARIOS, Here(stop_after=0), journal).resumed == 4


def test_only_what_changed_since_the_interruption_is_done_again(journal):
    value_book(storages([100, 200]), SCENARIOS[:2], Here(), journal)
    edited = (SCENARIOS[0], replace(SCENARIOS[2], name=SCENARIOS[1].name))
    book = value_book(storages([100, 250]), edited, workers := Here(), journal)
    assert workers.done == 1 + 3
    assert totals(book) == pytest.approx([1000, 1100, 1300, 2500, 2750, 3250])


def test_another_versions_work_is_neither_reused_nor_done():
    run = runs.Run(storages([100])[0].case, None)
    older = replace(run, version="0.9")
    assert older.key != run.key
    assert "it needs 0.9" in runs.perform(older).figures.note


def test_a_bug_in_one_valuation_is_reported_and_tried_again_next_time(journal, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("xladdin.studies.scenarios.shocked", lambda case, scenario: 1 / 0)
        book = value_book(storages([100]), SCENARIOS[:1], Here(), journal)
    assert (totals(book), book.exit_status) == ([pytest.approx(1000), None], 1)
    assert "ZeroDivisionError" in book.storages[0].scenarios[0].figures.note
    book = value_book(storages([100]), SCENARIOS[:1], Here(), journal)
    assert (book.resumed, book.exit_status) == (1, 0)


def test_a_local_worker_killed_mid_run_loses_nothing(journal):
    others, killed = set(multiprocessing.active_children()), []

    def kill_the_worker(done, total):
        if done == 2:
            (worker,) = set(multiprocessing.active_children()) - others
            os.kill(worker.pid, signal.SIGTERM)
            killed.append(worker)

    workers = partial(on_local_cores, workers=1)
    book = value_book(storages(), SCENARIOS, workers, journal, kill_the_worker)
    assert [worker.exitcode != 0 for worker in killed] == [True]
    assert totals(book) == pytest.approx(BY_HAND)


def loopback_cluster(workers):
    need(find_spec("distributed"), "the cluster extra")
    from distributed import LocalCluster

    return LocalCluster(
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        # Even with no dashboard it serves a health page, by default on a fixed port.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        n_workers=workers,
        threads_per_worker=1,
        silence_logs=logging.CRITICAL,
    )


def test_a_dask_worker_killed_mid_run_loses_nothing(journal):
    def kill_the_worker(done, total):
        if done == 1:
            os.kill(first, signal.SIGTERM)

    capacities = range(100, 301, 20)
    with loopback_cluster(1) as dask:
        (nanny,) = dask.workers.values()
        first = nanny.pid
        workers = partial(cluster.on_cluster, address=dask.scheduler_address)
        book = value_book(storages(capacities), SCENARIOS, workers, journal, kill_the_worker)
        assert nanny.pid not in (first, None)
    assert totals(book) == pytest.approx([c * s for c in capacities for s in (10, 11, 12, 13)])
    april = book.storages[0].base.hedges[0]
    assert (april["month"], april["delta"]) == ("2027-04", pytest.approx(-100))


def test_work_that_keeps_killing_dask_workers_is_reported_and_not_raised():
    with loopback_cluster(1) as dask:
        dask.scheduler.allowed_failures = 0
        ((_, answer),) = cluster.on_cluster(os._exit, [1], dask.scheduler_address)
    assert "Each worker that tried this valuation died" in str(answer)


def test_a_cluster_with_another_version_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "99.0")
    with loopback_cluster(0) as dask, pytest.raises(InputError, match="Install xladdin 99"):
        list(cluster.on_cluster(abs, [1], dask.scheduler_address))


def test_a_cluster_without_workers_ends_the_run_instead_of_hanging(monkeypatch):
    monkeypatch.setattr(cluster, "NO_WORKER_SECONDS", 0.1)
    with loopback_cluster(0) as dask, pytest.raises(XladdinError, match="no workers"):
        list(cluster.on_cluster(abs, [1], dask.scheduler_address))


def test_a_scheduler_that_does_not_answer_gets_a_plain_message(monkeypatch):
    need(find_spec("distributed"), "the cluster extra")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=f"no Dask scheduler answers at {address}"):
            list(cluster.on_cluster(abs, [1], address))


@pytest.mark.parametrize("address", ["", "127.0.0.1", "tpc://127.0.0.1:0"])
def test_a_malformed_address_is_refused_before_any_connection(address, monkeypatch):
    need(find_spec("distributed"), "the cluster extra")
    monkeypatch.setattr("distributed.Client", lambda *_, **__: pytest.fail("connected"))
    with pytest.raises(InputError, match="is not an address like"):
        list(cluster.on_cluster(abs, [1], address))


def test_without_dask_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"xladdin\[cluster\]"):
        list(cluster.on_cluster(abs, [1], "never used"))
