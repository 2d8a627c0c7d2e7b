"""`python -m benchmarks` prints the tables in docs/performance.md."""

import argparse
from importlib import import_module

PARTS = (
    *("release", "dynamic", "backtest", "calibration", "history"),
    *("intrinsic", "valuation", "pricing", "book", "gaps"),
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="run just this part")
    parser.add_argument("--repeats", type=int, default=3, help="runs behind each median")
    arguments = parser.parse_args()
    print("| work | reached |\n|---|---|")
    for part in arguments.only or PARTS:
        for row in import_module(f"benchmarks.{part}").measure(arguments.repeats):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
