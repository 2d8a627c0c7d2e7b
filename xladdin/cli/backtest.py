"""`xladdin backtest`: a storage run through past prices, year by year."""

import argparse
import json
import sys
from functools import partial
from pathlib import Path

from tqdm import tqdm

from xladdin.cli.book import add_worker_arguments, chosen_workers, show_count
from xladdin.cli.options import check_output, overrides
from xladdin.cli.text import table_text
from xladdin.errors import InputError, Problem
from xladdin.inputs.files.load import load
from xladdin.inputs.files.output import check_writable, write_whole
from xladdin.inputs.history.quotes import TradeDates
from xladdin.inputs.history.reader import history_grids, read_history
from xladdin.inputs.history.source import history_of
from xladdin.report.backtest import backtest_sheets
from xladdin.report.xlsx import workbook_bytes
from xladdin.studies.backtest.running import run_backtest
from xladdin.studies.backtest.tables import TABLES_OF_A_RUN
from xladdin.studies.snapshot import records
from xladdin.studies.workers.journal import Journal

_YEARS = range(1900, 2200)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("case", type=Path, metavar="CASE", help=".xlsx, .xlsm, .json, or a folder of CSV files")
    add("history", type=Path, metavar="HISTORY", nargs="?", help="by default, the term History")
    add("--from", dest="first", type=_year, metavar="YEAR", help="that of the first gas day")
    add("--to", dest="last", type=_year, metavar="YEAR", help="the last such year")
    add("--sheet", metavar="NAME", help="the history's sheet, in a workbook of several")
    add("--set", action="append", default=[], metavar='"NAME=VALUE"', help="override a term")
    add("--json", action="store_true", help="print one JSON object: each table under its name")
    add("-o", "--output", type=Path, metavar="FILE.xlsx", help="write it, and resume if stopped")
    add_worker_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    first, last, output = arguments.first, arguments.last, arguments.output
    if first and last and first > last:
        raise InputError(Problem("--from", f"{first} is after --to, {last}. Swap them."))
    workers, journal = chosen_workers(arguments), None
    inputs = [path for path in (arguments.case, arguments.history) if path]
    if output:
        journal = Journal(output.with_name(f"{output.name}.resume"))
        check_output(output, inputs, ".xlsx")
        check_writable(journal.path, inputs=inputs)
    case = load(arguments.case, overrides(arguments.set))
    if arguments.history or arguments.sheet:
        grids = history_grids(inputs[-1], arguments.sheet)
        history = read_history(grids, TradeDates(), hindsight=False)
    else:
        history = history_of(case)
    try:
        with tqdm(unit=" years", delay=1, leave=False, disable=None) as bar:
            show = partial(show_count, bar)
            backtest = run_backtest(case, history, workers, journal, show, first, last)
        tables = {name: make(backtest) for name, make in TABLES_OF_A_RUN.items()}
        if output:
            write_whole(output, workbook_bytes(backtest_sheets(backtest, tables)), inputs=inputs)
            print(f"Wrote {output}", file=sys.stderr)
    except BaseException:
        if journal and journal.path.exists():
            print("Finished work is kept. Run the same command to resume.", file=sys.stderr)
        raise
    if journal and not backtest.failed:
        journal.discard()
    if arguments.json:
        report = {name: records(frame) for name, frame in tables.items()}
        print(json.dumps(report | {"resumed": backtest.resumed}, allow_nan=False))
    else:
        shown = ("backtest", "backtest_summary")
        print("\n\n".join(table_text(name, tables[name], case.units) for name in shown))
    for year, note in tables["backtest_notes"].itertuples(index=False):
        print(f"xladdin: {year}: {note}" if year else f"xladdin: {note}", file=sys.stderr)
    if backtest.resumed:
        print(f"xladdin: years taken from the last run: {backtest.resumed}.", file=sys.stderr)
    return int(backtest.failed)


def _year(text: str) -> int:
    if not (text.isdecimal() and int(text) in _YEARS):
        raise argparse.ArgumentTypeError(f"{text} is not a year like 2015")
    return int(text)
