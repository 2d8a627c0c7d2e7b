import threading
import time
from functools import partial

import pytest
import scipy.linalg  # noqa: F401 - It loads the libraries whose threads are counted.
from threadpoolctl import threadpool_info, threadpool_limits

from xladdin.engines import threads
from xladdin.engines.clock import Clock
from xladdin.engines.workers import worker_pool
from xladdin.errors import SolverError


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def test_runs_that_overlap_keep_one_blas_thread_until_the_last_has_ended():
    first, second = worker_pool(Clock(None, None)), worker_pool(Clock(None, None))
    with threadpool_limits(2, "blas"):
        before = blas_threads()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        meanwhile = blas_threads()
        second.__exit__(None, None, None)
        assert meanwhile <= {1}
        assert blas_threads() == before


@pytest.fixture(params=[1, 2, 4], ids="{} cores".format)
def cores(request, monkeypatch):
    monkeypatch.setattr(threads, "THREADS", request.param)
    return request.param


def test_tasks_within_tasks_answer_in_order_on_no_more_threads_than_cores(cores):
    used = set()

    def product(row, column):
        used.add(threading.get_ident())
        time.sleep(0.001 * ((row + column) % 3))
        return row * column

    with worker_pool(Clock(None, None)) as workers:
        rows = workers.ahead(lambda row: workers.map(partial(product, row), range(6)), range(8))
        assert list(rows) == [[row * column for column in range(6)] for row in range(8)]
    assert len(used) <= cores


def test_every_core_takes_part(cores):
    """Each task waits for all the others, so this fails unless they run at once."""
    meeting = threading.Barrier(cores, timeout=30)
    with worker_pool(Clock(None, None)) as workers:
        assert sorted(workers.ahead(lambda _: meeting.wait(), range(cores))) == list(range(cores))


def test_work_that_is_not_shared_stays_with_the_caller(cores):
    def thread(_):
        time.sleep(0.002)
        return threading.get_ident()

    with worker_pool(Clock(None, None)) as workers:
        used = {*workers.map(thread, range(9), False), *workers.ahead(thread, range(9), False)}
    assert used == {threading.get_ident()}


def test_a_failure_reaches_the_caller_and_stops_the_other_threads(cores):
    before = set(threading.enumerate())

    def work(workers, item):
        if not item:
            raise SolverError("The first task failed.")
        while True:
            workers.check()
            time.sleep(0.001)

    with pytest.raises(SolverError, match="first task"), worker_pool(Clock(None, None)) as workers:
        workers.map(partial(work, workers), range(9))
    assert set(threading.enumerate()) <= before


def test_a_failure_in_a_later_task_is_raised_too(cores):
    with pytest.raises(ZeroDivisionError), worker_pool(Clock(None, None)) as workers:
        list(workers.ahead(lambda item: 1 / (5 - item), range(9)))
