"""Times one piece of work for each line of input. It runs on earlier packages too."""

import json
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import import_module
from typing import Any

import xladdin
from benchmarks.peak import peak_megabytes


def accuracy(work: str, case: Any) -> str:
    """Does the work, imports included."""
    released = xladdin.__version__ == "1.0.0"
    model = [] if released else [import_module("xladdin.engines.prices.model").PriceModel(case)]
    if work == "rolling":
        engine = "dynamic.rolling" if released else "rolling.engine"
        value = import_module(f"xladdin.engines.{engine}").rolling_intrinsic(case, *model)
        return f"error {value.error / value.value:.2%}"
    run = import_module("xladdin.engines.dynamic.engine").value_dynamic(case, *model)
    if work == "deltas":
        return f"error {(run.hedges().error ** 2).mean() ** 0.5:,.0f} rms"
    value = run.value.value
    return f"error {run.value.error / value:.2%}, bracket {1 - value / run.bound.value:.2%}"


def timed(work: str, file: str) -> dict[str, Any]:
    """`work` is "read", "twice" for two dynamic values in two threads, or one for `accuracy`."""
    cases, reached = [xladdin.load(file) for _ in range(2)], ""
    start, cpu = time.perf_counter(), time.process_time()
    if work == "read":
        xladdin.load(file)
    elif work == "twice":
        with ThreadPoolExecutor(2) as pool:
            reached, _ = pool.map(partial(accuracy, "dynamic"), cases)
    else:
        reached = accuracy(work, cases[0])
    spent = {"seconds": time.perf_counter() - start, "cpu": time.process_time() - cpu}
    return spent | {"accuracy": reached, "megabytes": peak_megabytes()}


if __name__ == "__main__":
    for _ in sys.stdin:
        print(json.dumps(timed(*sys.argv[1:])), flush=True)
