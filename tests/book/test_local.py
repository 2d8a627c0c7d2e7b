"""Worker processes that die."""

import multiprocessing
import os
import signal

import pytest

from xladdin.errors import XladdinError
from xladdin.studies.workers.local import on_local_cores


def die_while_the_file_exists(path):
    if path.exists():
        if path.name == "once":
            path.unlink()
        os.kill(os.getpid(), signal.SIGTERM)
    return path.name


class BrokenInstallation:
    def __reduce__(self):
        return os._exit, (1,)


def test_work_that_kills_one_worker_is_retried_and_work_that_kills_two_is_reported(tmp_path):
    paths = [tmp_path / name for name in ("once", "always", "a", "b")]
    paths[0].touch()
    paths[1].touch()
    answers = dict(on_local_cores(die_while_the_file_exists, paths, 2))
    assert "Each worker that tried this valuation died" in str(answers.pop(1))
    assert answers == {0: "once", 2: "a", 3: "b"}


def test_workers_that_cannot_start_are_not_replaced_for_ever():
    with pytest.raises(XladdinError, match="do not start"):
        list(on_local_cores(BrokenInstallation(), [1, 2, 3], 1))


def test_workers_get_one_blas_thread_and_end_with_the_run(monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    others = set(multiprocessing.active_children())
    answers = on_local_cores(os.getenv, ["OPENBLAS_NUM_THREADS"] * 3, 2)
    assert next(answers)[1] == "1"
    assert len(set(multiprocessing.active_children()) - others) == 2
    answers.close()
    assert set(multiprocessing.active_children()) <= others
    assert "OPENBLAS_NUM_THREADS" not in os.environ
