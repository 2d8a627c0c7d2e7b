"""How near the search comes to proving the total, when it has choices to make."""

from collections.abc import Iterator
from statistics import median

import numpy as np

import xladdin
from benchmarks.cases import Tables, storage, with_four_steps, with_steps, with_ten_rows
from xladdin.inputs.reader import build_case

VARIANTS = {"Monthly": 15, "Weekly": 5, "Daily": 3}


def measure(repeats: int) -> Iterator[tuple[str, str]]:
    """A gap is the same on every run, so nothing is repeated."""
    for name in ("two_hubs", "two_hubs_ratchets"):
        for granularity, count in VARIANTS.items():
            cases = (build_case(_varied(storage(name, granularity), seed)) for seed in range(count))
            results = [xladdin.value(case) for case in cases]
            gaps = [result.gap for result in results]
            seconds = max(result.replication.seconds for result in results)
            reached = (
                f"median gap {median(gaps):.2%}, worst {max(gaps):.2%}; slowest {seconds:.0f} s"
            )
            yield f"{count} variants of {name}, {granularity}", reached
    for name, tables in (
        ("one step", with_steps()),
        ("four steps each way", with_four_steps()),
        ("ten linear rows", with_ten_rows()),
    ):
        for granularity in ("Monthly", "Auto", "Daily"):
            result = xladdin.value(build_case(tables, {"Granularity": granularity}))
            intrinsic = 1 - result.intrinsic / result.replication.intrinsic_bound
            seconds = result.replication.seconds
            reached = f"gap {result.gap:.2%}, on intrinsic {intrinsic:.2%}; {seconds:.0f} s"
            periods = f"{granularity} ({len(result.replication.periods)} periods)"
            yield f"one hub, ratchets of {name}, {periods}", reached


def _varied(tables: Tables, seed: int) -> Tables:
    """With more to gain from passing gas through the store than the storage as it stands."""
    random = np.random.default_rng(seed)
    for row in tables["curves"][1:]:
        row[1:] = (row[1:] + random.normal(0, 0.6, len(row) - 1)).round(2).tolist()
    for row in tables["network"][1:]:
        row[2] = round(row[2] * random.uniform(0.8, 2))
    tables["settings"] += [
        ["Hub correlation", float(random.choice([0.9, 0.97, 0.99]))],
        ["Injection cost", float(random.choice([0, 0.1, 0.3]))],
    ]
    return tables
