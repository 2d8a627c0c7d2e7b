import scipy.linalg  # noqa: F401 - It loads the libraries whose threads are counted.
from threadpoolctl import threadpool_info, threadpool_limits

from xladdin.engines.clock import Clock
from xladdin.engines.workers import worker_pool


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
