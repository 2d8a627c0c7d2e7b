"""Reading twenty years of 36 contracts, and ten hubs of them, each in a process of its own."""

import csv
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import xlsxwriter

from benchmarks.peak import peak_megabytes
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.history.quotes import TradeDates
from xladdin.inputs.history.reader import history_grids, read_history

DAYS = pd.bdate_range("2005-01-03", periods=20 * 261)
CONTRACTS, TIMES = 36, 10
SOURCES = {
    "long.csv": "CSV, a row to a price",
    "wide.csv": "CSV, a column to a contract",
    "range": "range, a column to a contract",
    "wide.xlsx": "workbook, a column to a contract",
}


def measure(repeats: int) -> list[tuple[str, str]]:
    rows = []
    for source, words in SOURCES.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / source
            (seconds, memory), (longer, more) = (_cost(path, n, repeats) for n in (1, TIMES))
        rows.append(
            (
                f"history of 20 years of {CONTRACTS} contracts, then {TIMES} times that: {words}",
                f"{seconds:.1f} s and {memory:.0f} MB, then {longer / seconds:.1f}x the time and "
                f"{more / memory:.1f}x the memory",
            )
        )
    return rows


def _rows(hubs: int, long: bool) -> Iterator[list[object]]:
    months = (DAYS.year * 12 + DAYS.month).to_numpy()[:, None] + np.arange(CONTRACTS)
    walks = np.random.default_rng(0).normal(0, 0.01, (len(DAYS), hubs, 1)).cumsum(axis=0)
    shape = 0.2 * np.cos((months + 0.3) * np.pi / 6)[:, None]
    prices = (30 * np.exp(walks + shape)).round(3).reshape(len(DAYS), -1)
    names = [f"{'ABCDEFGHIJ'[hub]}X M{n + 1}" for hub in range(hubs) for n in range(CONTRACTS)]
    yield ["Date", "Series", "Price"] if long else ["Date", *names]
    for day, curve in zip(DAYS.strftime("%Y-%m-%d"), prices, strict=True):
        if long:
            yield from ([day, *pair] for pair in zip(names, curve.tolist(), strict=True))
        else:
            yield [day, *curve.tolist()]


def _cost(path: Path, hubs: int, repeats: int) -> tuple[float, float]:
    """Seconds of processor time, and megabytes beyond what the process held before."""
    rows = _rows(hubs, long=path.stem == "long")
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    elif path.suffix:
        with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    command = [sys.executable, "-m", "benchmarks.history", str(path), str(hubs)]
    runs = [subprocess.check_output(command, text=True).split() for _ in range(repeats)]
    seconds, memory = (median(map(float, figures)) for figures in zip(*runs, strict=True))
    return seconds, memory


def _read(path: Path, hubs: int) -> None:
    cells = [] if path.suffix else list(_rows(hubs, long=False))
    before, start = peak_megabytes(), time.process_time()
    history = read_history(history_grids(path) if path.suffix else [Grid(cells)], TradeDates())
    print(time.process_time() - start, peak_megabytes() - before)
    assert len(history.forwards) == len(DAYS) * CONTRACTS * hubs, history.notes


if __name__ == "__main__":
    _read(Path(sys.argv[1]), int(sys.argv[2]))
