"""The daily intrinsic by the shape of its ratchets and the length of its term."""

import time
from collections.abc import Iterator
from statistics import median

from benchmarks.cases import Tables, repeated, storage, with_four_steps, with_ten_rows
from xladdin.engines.intrinsic.engine import daily_intrinsic
from xladdin.inputs.reader import build_case
from xladdin.model.gap import relative_gap

Row = tuple[str, str]


def measure(repeats: int) -> Iterator[Row]:
    curved = storage("one_hub") | {"ratchets": storage("inputs/curved_ratchet_monthly")["ratchets"]}
    for name, tables in (
        ("two_hubs", storage("two_hubs")),
        ("two_hubs_ratchets", storage("two_hubs_ratchets")),
        ("four steps each way", with_four_steps()),
        ("ten linear rows", with_ten_rows()),
        ("a curved tariff of 21 rows", curved),
        ("ten linear rows, capped at 0.4 cycles from 30% full", _capped()),
    ):
        seconds, gap = _daily(tables, repeats)
        yield f"daily intrinsic, {name}", f"{seconds:.3f} s, gap {gap:.4%}"
    for name, tables in (("two_hubs", storage("two_hubs")), ("four steps", with_four_steps())):
        one, (thirty, gap) = _daily(tables, repeats)[0], _daily(repeated(tables, 30), 1)
        reached = f"{thirty / one:.0f}x one year ({thirty:.1f} s), gap {gap:.4%}"
        yield f"daily intrinsic, {name}, thirty years", reached


def _capped() -> Tables:
    tables = with_ten_rows()
    tables["settings"] += [["Max cycles", 0.4], ["Initial inventory", 300_000]]
    return tables


def _daily(tables: Tables, repeats: int) -> tuple[float, float]:
    """The median seconds, and the gap. Each run has a new case, so that nothing is cached."""
    seconds = []
    for _ in range(repeats):
        case, start = build_case(tables), time.perf_counter()
        daily = daily_intrinsic(case)
        seconds.append(time.perf_counter() - start)
    return median(seconds), relative_gap(daily.value, daily.bound)
