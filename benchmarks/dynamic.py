"""The dynamic value: against its reference cases, against itself at other sizes, and its peers."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

import xladdin
from benchmarks.cases import ROOT, Tables, repeated
from tests.support import needs
from xladdin.engines.dynamic.engine import estimate_dynamic, value_dynamic
from xladdin.engines.prices.model import PriceModel
from xladdin.estimate import Estimate
from xladdin.model.case import Case

Row = tuple[str, str]
Answer = TypeVar("Answer")
MADE_UP = ROOT / "tests" / "cases" / "dynamic"
PEERS = needs.PEERS / "dynamic"
EQUAL_ERROR = 0.001


def measure(repeats: int) -> Iterator[Row]:
    yield from _sizes(repeats)
    for folder in filter(Path.is_dir, (MADE_UP, PEERS)):
        yield from (_accuracy(folder, reference) for reference in _references(folder).values())
    if PEERS.is_dir():
        yield _beside_stopt(repeats)
        yield _beside_quantlib(repeats)


def _references(folder: Path) -> dict[str, dict[str, Any]]:
    return {row["case"]: row for row in json.loads((folder / "expected.json").read_text("utf-8"))}


def _timed(work: Callable[[], Answer], repeats: int) -> tuple[Answer, float]:
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        seconds.append(time.perf_counter() - start)
    return answer, median(seconds)


def _process(tables: Tables, table: str, repeats: int) -> tuple[list[Any], float, float]:
    """`xladdin value --table`, from start-up: the table's rows, the seconds and peak MB."""
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, "case.json")
        case.write_text(json.dumps(tables), "utf-8")
        command = [sys.executable, "-m", "benchmarks.peak", "value", str(case), "--json"]
        start = partial(subprocess.run, capture_output=True, check=True, cwd=ROOT)
        run, seconds = _timed(partial(start, [*command, "--table", table]), repeats)
    return json.loads(run.stdout)[table], seconds, float(run.stderr.split()[-1])


def _sizes(repeats: int) -> Iterator[Row]:
    tables = json.loads((MADE_UP / "two_hubs_quotes.json").read_text("utf-8")) | {"settings": []}
    _, seconds, megabytes = _process(tables, "dynamic", repeats)
    yield (
        "two_hubs_quotes, dynamic value and bound, whole process",
        f"{seconds:.1f} s, {megabytes:.0f} MB",
    )
    thousand = tables | {"settings": [["Paths", 1000]]}
    _, seconds, megabytes = _process(thousand, "dynamic", repeats)
    yield "the same, Paths = 1,000", f"{seconds:.1f} s, {megabytes:.0f} MB"
    for name, larger in (
        ("ten times those paths", tables | {"settings": [["Paths", 10_000]]}),
        ("1,000 paths and a five-year term", repeated(thousand, 5)),
    ):
        _, longer, more = _process(larger, "dynamic", 1)
        reached = (
            f"{longer / seconds:.1f}x the time ({longer:.0f} s), "
            f"{more / megabytes:.1f}x the memory ({more:.0f} MB)"
        )
        yield f"the same, {name}", reached
    for term, figure in (("Max cycles", 1), ("Same-day cycling", "Yes")):
        rows, seconds, megabytes = _process(tables | {"settings": [[term, figure]]}, "dynamic", 1)
        bracket = 1 - rows[1]["value"] / rows[2]["value"]
        reached = f"{seconds:.0f} s, {megabytes:.0f} MB, bracket {bracket:.1%}"
        yield f"two_hubs_quotes, {term} = {figure}", reached
    (*_, row), seconds, _ = _process(tables, "rolling", repeats)
    reached = f"{seconds:.1f} s, error {row['error'] / row['value']:.2%}"
    yield "two_hubs_quotes, weekly rolling intrinsic, whole process", reached


def _accuracy(folder: Path, reference: dict[str, Any]) -> Row:
    """With default settings. An optimum is exact; a policy is a floor."""
    case = xladdin.load(folder / f"{reference['case']}.json")
    result, seconds = _timed(lambda: value_dynamic(case, PriceModel(case)), 1)
    kind = "optimum" if "optimum" in reference else "policy"
    known, value, bound = reference[kind], result.value, result.bound
    reached = (
        f"value {_against(value, known)}, bound {_against(bound, known)}, "
        f"bracket {1 - value.value / bound.value:.2%} ({seconds:.1f} s)"
    )
    return f"{reference['case']}, against its {kind} of {known:,}", reached


def _against(estimate: Estimate, known: float) -> str:
    return f"{estimate.value / known - 1:+.3%} +/- {estimate.error / known:.3%}"


def _peer_case(name: str, repeats: int) -> tuple[Case, float, Estimate, float]:
    """The case, its optimum, and our value alone on the fewest paths, with its seconds."""
    case = xladdin.load(PEERS / f"{name}.json")

    def afresh() -> Estimate:
        quick = replace(case, settings=replace(case.settings, paths=100))
        return estimate_dynamic(quick, PriceModel(quick))

    ours, seconds = _timed(afresh, repeats)
    return case, _references(PEERS)[name]["optimum"], ours, seconds


def _beside_stopt(repeats: int) -> Row:
    from benchmarks.dynamic_peers import stopt_value

    case, optimum, ours, seconds = _peer_case("stopt_storage", repeats)
    pairs = round(2000 * (stopt_value(case, 2000).error / optimum / EQUAL_ERROR) ** 2)
    theirs, their_seconds = _timed(partial(stopt_value, case, pairs), 1)
    reached = (
        f"{_against(ours, optimum)} in {seconds:.2f} s; "
        f"pystopt {_against(theirs, optimum)} in {their_seconds:.1f} s on {2 * pairs:,} paths"
    )
    return f"stopt_storage, to an error of at most {EQUAL_ERROR:.1%}", reached


def _beside_quantlib(repeats: int) -> Row:
    from benchmarks.dynamic_peers import quantlib_value

    case, optimum, ours, seconds = _peer_case("quantlib_storage", repeats)
    for prices in (25, 51, 101, 201, 401):
        theirs, their_seconds = _timed(partial(quantlib_value, case, prices), repeats)
        if abs(theirs / optimum - 1) <= EQUAL_ERROR:
            break
    reached = (
        f"{_against(ours, optimum)} in {seconds:.2f} s; "
        f"QuantLib {theirs / optimum - 1:+.3%} in {their_seconds:.2f} s on {prices} prices"
    )
    return f"quantlib_storage, to within {EQUAL_ERROR:.1%}", reached
