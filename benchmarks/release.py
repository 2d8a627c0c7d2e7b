"""The simulating engines beside those of release 1.0.0, each in a running process of its own.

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
from collections.abc import Iterator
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
Run = dict[str, Any]


def measure(repeats: int) -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as release:
        archive = subprocess.run(
            ["git", "archive", RELEASE, "xladdin"], capture_output=True, check=True, cwd=ROOT
        )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(release, filter="data")
        for work, name in WORK.items():
            with ExitStack() as stack:
                sides = [(Path(release), False), (ROOT, False), (ROOT, True)]
                runs = [stack.enter_context(_running(work, *side)) for side in sides]
                rounds = [[next(run) for run in runs] for _ in range(repeats + 1)]
            yield f"two_hubs_quotes, {name}, beside 1.0.0", _compared(rounds)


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
def _running(work: str, source: Path, one_core: bool) -> Iterator[Iterator[Run]]:
    """A process that does the work once more each time that it is asked."""
    env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (source, ROOT)))}
    env |= {"OMP_NUM_THREADS": "1"} if one_core else {}
    command = [sys.executable, "-P", "-m", "benchmarks.dynamic_run", work, str(CASE)]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=env) as process:

        def runs() -> Iterator[Run]:
            assert process.stdin
            assert process.stdout
            while True:
                print(file=process.stdin, flush=True)
                yield json.loads(process.stdout.readline())

        yield runs()
