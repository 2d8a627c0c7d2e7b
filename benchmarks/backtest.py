"""The whole `xladdin backtest` command: on Henry Hub, and on prices drawn from the model itself."""

import csv
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import psutil

from tests.support.needs import CASES, PEERS
from workbooks.source.history import MadeUpMarket

HENRY_HUB = PEERS / "henry_hub_history.csv"
YEARS = ("--from", "2010", "--to", "2024")
BID_ASK = ("--set", "Bid-ask=0.01", "--set", "Forward bid-ask=0.002")
CAPACITY = 1e6


def measure(repeats: int) -> list[tuple[str, str]]:
    """Each is run once, whatever the `repeats`, as it takes a minute."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name in ("seasonal", "fast"):
            case = CASES / "backtest" / f"{name}.json"
            for widths in ((), BID_ASK):
                work = f"{name} storage, Henry Hub 2010 to 2024{', with a bid-ask' * bool(widths)}"
                if HENRY_HUB.exists():
                    rows.append((work, _run(case, HENRY_HUB, *YEARS, *widths)))
                else:
                    rows.append((work, "not measured: it needs the folder of peer figures"))
            work = f"{name} storage, 30 simulated years with their true terms"
            rows.append((work, _run(*_simulated(case, Path(folder)))))
    return rows


def _simulated(case: Path, folder: Path) -> tuple[Path, Path]:
    market, tables = MadeUpMarket(), json.loads(case.read_text())
    tables["terms"] += [*market.terms().items(), ("Calibration years", 0)]
    tables["volatility"] = market.volatility_table("2027-04", "2028-03")
    (folder / "case.json").write_text(json.dumps(tables, default=str))
    with (folder / "history.csv").open("w", newline="") as file:
        csv.writer(file).writerows(market.history("1991-03-01", "2021-04-05"))
    return folder / "case.json", folder / "history.csv"


def _run(*words: object) -> str:
    command = [sys.executable, "-m", "xladdin", "backtest", *map(str, words), "--workers", "2"]
    start, peak, used = time.perf_counter(), 0, dict[int, float]()
    with tempfile.TemporaryFile() as printed:
        process = psutil.Popen([*command, "--json"], stdout=printed, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                for each in (process, *process.children()):
                    peak = max(peak, each.memory_info().rss)
                    used[each.pid] = sum(each.cpu_times()[:2])
            time.sleep(0.1)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        printed.seek(0)
        figures = _figures(json.load(printed))
    seconds = f"{time.perf_counter() - start:.0f} s ({sum(used.values()):.0f} s of CPU)"
    return f"{seconds}, {peak / 1e6:.0f} MB a process. Per MMBtu: {figures}"


def _figures(report: dict[str, Any]) -> str:
    intrinsic, rolling, *others = report["backtest_summary"]
    parts = [f"{row['strategy']} {row['earned'] / CAPACITY:.3f}" for row in (intrinsic, rolling)]
    for row in others:
        runs = pd.DataFrame(report["backtest"]).query(f"strategy == '{row['strategy']}'")
        row["miss"] = ((runs["earned"] - runs["forecast"]) ** 2).mean() ** 0.5
        names = "forecast", "earned", "error", "miss", "worst"
        figures = ", ".join(f"{name} {row[name] / CAPACITY:.3f}" for name in names)
        share, turnover = row["share_earned"], runs["turnover"].mean()
        parts.append(f"{row['strategy']} {figures}, share {share:.0%}, turnover {turnover:.0f}")
    return "; ".join(parts)
