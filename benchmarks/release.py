"""The simulating engines and the reader beside earlier ones, each in a running process of its own.

The two take turns, so that whatever else the machine does slows both alike. Each is timed after a
first valuation, and on a case that is read afresh, so that it reuses nothing.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.cases import ROOT

RELEASE = "c5f02ff"
CASE = ROOT / "tests" / "cases" / "dynamic" / "two_hubs_quotes.json"
WORK = {
    "dynamic": "dynamic value and bound",
    "deltas": "dynamic value, bound and deltas",
    "rolling": "weekly rolling intrinsic",
}
FIRST_FORMAT = "82cfe66"
SAVED = ("tests/cases/two_hubs.json", "workbooks/two_hubs.xlsm")
Run = dict[str, Any]
Row = tuple[str, str]


def measure(repeats: int) -> Iterator[Row]:
    with _checked_out(RELEASE) as release:
        for work, name in WORK.items():
            sides = (work, release, False), (work, ROOT, False), (work, ROOT, True)
            yield f"two_hubs_quotes, {name}, beside 1.0.0", _compared(_rounds(sides, repeats))
    yield _two_at_once(repeats)
    with _checked_out(FIRST_FORMAT, *SAVED) as first:
        for file in SAVED:
            rounds = _rounds(
                [("read", each, True, first / file) for each in (first, ROOT)], 10 * repeats
            )
            old, new = (
                median(run["seconds"] for run in side) for side in zip(*rounds[1:], strict=True)
            )
            reached = f"{new / old:.2f}x the time ({1e3 * new:.1f} ms against {1e3 * old:.1f} ms)"
            yield f"reading {Path(file).name}, beside commit {FIRST_FORMAT}", reached


@contextmanager
def _checked_out(commit: str, *files: str) -> Iterator[Path]:
    """A folder with that commit's package, and these files."""
    command = ["git", "archive", commit, "xladdin", *files]
    archive = subprocess.run(command, capture_output=True, check=True, cwd=ROOT).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder)


def _rounds(sides: Iterable[tuple[Any, ...]], repeats: int) -> list[list[Run]]:
    """The first round is each side's first use."""
    with ExitStack() as stack:
        runs = [stack.enter_context(_running(*side)) for side in sides]
        return [[next(run) for run in runs] for _ in range(repeats + 1)]


def _two_at_once(repeats: int) -> Row:
    """They share nothing, so this is the most that the machine and the interpreter allow."""
    with ExitStack() as stack, ThreadPoolExecutor(2) as pool:
        works = "dynamic", "dynamic", "twice"
        one, other, threads = (stack.enter_context(_running(work, ROOT, True)) for work in works)
        gains = []
        for _ in range(repeats + 1):
            in_turn = next(one)["seconds"] + next(other)["seconds"]
            processes = max(run["seconds"] for run in pool.map(next, (one, other)))
            gains.append((in_turn / processes, in_turn / next(threads)["seconds"]))
    by_processes, by_threads = map(median, zip(*gains[1:], strict=True))
    reached = f"{by_processes:.2f}x in two processes, {by_threads:.2f}x in two threads"
    return "two such dynamic values at once, against one after the other", reached


def _compared(rounds: list[list[Run]]) -> str:
    old, new, one_core = (
        side[-1] | {time: median(run[time] for run in side[1:]) for time in ("seconds", "cpu")}
        for side in zip(*rounds, strict=True)
    )
    first = rounds[0][0]["seconds"] / rounds[0][1]["seconds"]
    return (
        f"{old['seconds'] / new['seconds']:.1f}x as fast ({new['seconds']:.2f} s against "
        f"{old['seconds']:.1f} s; {first:.1f}x on first use, {old['cpu'] / new['cpu']:.1f}x in "
        f"processor time), {one_core['seconds'] / new['seconds']:.2f}x as fast as on one core; "
        f"{new['accuracy']} against {old['accuracy']}; "
        f"{new['megabytes']:.0f} MB against {old['megabytes']:.0f} MB"
    )


@contextmanager
def _running(work: str, source: Path, one_core: bool, file: Path = CASE) -> Iterator[Iterator[Run]]:
    """A process that does the work once more each time that it is asked."""
    env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (source, ROOT)))}
    env |= {"OMP_NUM_THREADS": "1"} if one_core else {}
    command = [sys.executable, "-P", "-m", "benchmarks.dynamic_run", work, str(file)]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=env) as process:

        def runs() -> Iterator[Run]:
            assert process.stdin
            assert process.stdout
            while True:
                print(file=process.stdin, flush=True)
                yield json.loads(process.stdout.readline())

        yield runs()
