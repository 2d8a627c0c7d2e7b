"""The optimiser against the whole linear programme, and against itself at other sizes."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

import xladdin
from benchmarks.cases import (
    ROOT,
    Tables,
    repeated,
    storage,
    without_options,
)
from benchmarks.whole import solve_whole
from tests.support.needs import PEERS
from xladdin.excel.functions import evaluate
from xladdin.inputs.reader import build_case
from xladdin.model.case import Case
from xladdin.studies.result import cached_value

Row = tuple[str, str]


@dataclass(frozen=True)
class Process:
    seconds: float
    megabytes: float
    candidates: float


def measure(repeats: int) -> Iterator[Row]:
    yield _against_whole("two_hubs", "Weekly", repeats)
    yield _against_whole("one_hub", "Daily", repeats)
    yield from _daily_processes(repeats)
    yield from _monthly(repeats)
    yield from _intrinsic_only(repeats)
    yield from _published(repeats)


def _seconds(work: Callable[[], object], repeats: int) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return median(once() for _ in range(repeats))


def _against_whole(name: str, granularity: str, repeats: int) -> Row:
    """The baseline is HiGHS's solve alone, once, while ours includes reading and pricing."""
    tables = storage(name, granularity, "Yes")
    result = xladdin.value(build_case(tables))
    ours = _seconds(lambda: xladdin.value(build_case(tables)).total, 3 * repeats)
    paper, compact = (solve_whole(result, backing_rows) for backing_rows in (True, False))
    reached = (
        f"{paper / ours:.0f}x ({ours:.2f} s against {paper:.1f} s); "
        f"{compact / ours:.0f}x the whole LP without backing rows"
    )
    return f"{name}, {granularity}, cycling Yes", reached


def _process(tables: Tables, repeats: int) -> Process:
    """`xladdin value --json`, from start-up to every standard table printed."""
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        case, output = Path(folder, "case.json"), Path(folder, "result.json")
        case.write_text(json.dumps(tables))
        for _ in range(repeats):
            with output.open("w") as file:
                start = time.perf_counter()
                command = [sys.executable, "-m", "benchmarks.peak", "value", str(case), "--json"]
                run = subprocess.run(
                    command, stdout=file, stderr=subprocess.PIPE, check=True, cwd=ROOT
                )
                runs.append((time.perf_counter() - start, float(run.stderr.split()[-1])))
        summary = {row["item"]: row["value"] for row in json.loads(output.read_text())["summary"]}
    seconds, megabytes = map(median, zip(*runs, strict=True))
    return Process(seconds, megabytes, summary["Options considered"])


def _daily_processes(repeats: int) -> Iterator[Row]:
    daily = storage("two_hubs", "Daily", "Yes")
    base = _process(daily, repeats)
    work = f"two_hubs, Daily, cycling Yes, whole process ({base.candidates / 1e6:.1f}m options)"
    yield work, f"{base.seconds:.1f} s, {base.megabytes:.0f} MB"
    for name, cycling in (
        ("two_hubs", "No"),
        ("two_hubs_ratchets", "Yes"),
        ("two_hubs_ratchets", "No"),
    ):
        run = _process(storage(name, "Daily", cycling), repeats)
        reached = f"{run.seconds / base.seconds:.1f}x ({run.seconds:.1f} s)"
        yield f"{name}, Daily, cycling {cycling}", reached
    run = _process(repeated(daily, 3), repeats)
    yield (
        "two_hubs, Daily, cycling Yes, three years "
        f"({run.candidates / base.candidates:.1f}x the options)",
        f"{run.seconds / base.seconds:.1f}x the time ({run.seconds:.0f} s), "
        f"{run.megabytes / base.megabytes:.1f}x the memory ({run.megabytes:.0f} MB)",
    )
    result = xladdin.value(build_case(daily))

    def hedges_and_checks() -> None:
        fresh = xladdin.Result.holding(result.replication)
        for name in ("hedges", "sensitivities", "limits", "checks"):
            fresh.table(name)

    share = _seconds(hedges_and_checks, repeats) / result.replication.seconds
    yield "hedges and checks on two_hubs, Daily", f"{share:.0%}"


def _monthly(repeats: int) -> Iterator[Row]:
    tables = storage("two_hubs")
    first = _seconds(lambda: xladdin.value(build_case(tables)).total, 5 * repeats)
    yield "two_hubs, Monthly, in a running process", f"{first:.2f} s"
    ranges = [rows for rows in tables.values() if isinstance(rows, list)]
    again = _seconds(lambda: evaluate("STORAGE_VALUE", "total", *ranges), 20 * repeats)
    yield "STORAGE_VALUE again on the same cells", f"{1e3 * again:.1f} ms"
    again = _seconds(lambda: cached_value(build_case(tables)), 20 * repeats)
    yield "the same call repeated, inputs read again", f"{1e3 * again:.1f} ms"


def _intrinsic(case: Case) -> float:
    return xladdin.value(case).intrinsic


def _intrinsic_only(repeats: int) -> Iterator[Row]:
    cases = (
        build_case(without_options(repeated(storage("two_hubs", "Daily"), years)))
        for years in (1, 10)
    )
    one, ten = (_seconds(partial(_intrinsic, case), repeats) for case in cases)
    reached = f"{ten / one:.1f}x one year ({ten:.1f} s)"
    yield "two_hubs, Daily, ten years, intrinsic only", reached


def _published(repeats: int) -> Iterator[Row]:
    def timed(case: Case) -> str:
        results = [xladdin.value(case) for _ in range(repeats)]
        seconds = median(result.replication.seconds for result in results)
        return f"{seconds:.1f} s, gap {results[0].gap:.2%}"

    for name in ("cmdty_readme", "cmdty_flat", "cmdty_workbook"):
        path = PEERS / f"{name}.json"
        reached = timed(xladdin.load(path)) if path.exists() else "not measured: no peer figures"
        yield f"{name}, Daily, intrinsic only", reached
