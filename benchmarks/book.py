"""The whole `xladdin book` command on two workers against one."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from xladdin.studies.workers.local import cores

CASES = Path(__file__).resolve().parents[1] / "tests" / "cases"
STORAGES = 20
SCENARIOS = """\
Scenario,Hub,Start,End,Price shift,Relative price shift,Volatility shift,Hub correlation shift
Prices up,,,,,0.2,,
Prices down,,,,,-0.2,,
Winter up,,2027-10-01,2028-03-31,3,,,
Winter down,,2027-10-01,2028-03-31,-3,,,
Summer down,,2027-04-01,2027-09-30,-3,,,
THE basis up,THE,,,0.5,,,
THE basis down,THE,,,-0.5,,,
Volatility up,,,,,,0.1,
Volatility down,,,,,,-0.1,
Hubs part,,,,,,,-0.04
"""


def measure(repeats: int) -> list[tuple[str, str]]:
    work = f"book of {STORAGES} two-hub storages under 10 scenarios, Monthly, whole process"
    if cores() < 2:
        return [(work, "not measured: this machine has one core")]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_book(folder)
        # In turns, so that a busy spell on the machine slows both alike.
        pairs = [(_seconds(folder, 1), _seconds(folder, 2)) for _ in range(repeats)]
    one, two = map(median, zip(*pairs, strict=True))
    return [(work, f"{one / two:.2f}x ({two:.1f} s against {one:.1f} s)")]


def write_book(folder: Path) -> None:
    """Storages that differ in size, so that no two share a valuation."""
    (folder / "scenarios.csv").write_text(SCENARIOS)
    case = json.loads((CASES / "two_hubs.json").read_text())
    for number in range(STORAGES):
        case["settings"] = [["Capacity", 800_000 + 25_000 * number]]
        (folder / f"storage_{number:02}.json").write_text(json.dumps(case))


def _seconds(folder: Path, workers: int) -> float:
    words = ["book", "*.json", "--scenarios", "scenarios.csv", "-o", "book.xlsx"]
    command = [sys.executable, "-m", "xladdin", *words, "--workers", str(workers)]
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start
