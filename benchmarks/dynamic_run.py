"""Times one engine for each line of input. It runs on release 1.0.0's package too."""

import json
import sys
import time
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


if __name__ == "__main__":
    for _ in sys.stdin:
        case = xladdin.load(sys.argv[2])
        start, cpu = time.perf_counter(), time.process_time()
        reached = accuracy(sys.argv[1], case)
        spent = {"seconds": time.perf_counter() - start, "cpu": time.process_time() - cpu}
        print(json.dumps(spent | {"accuracy": reached, "megabytes": peak_megabytes()}), flush=True)
