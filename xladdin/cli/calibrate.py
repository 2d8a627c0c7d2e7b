"""`xladdin calibrate`: the price model's parameters, from a history or from a price paid."""

import sys
from argparse import ArgumentParser, Namespace
from datetime import date
from pathlib import Path
from typing import Any

from xladdin.calibration.fit import calibrate
from xladdin.calibration.implied import implied_spot_volatility
from xladdin.cli.bar import progress_bar
from xladdin.cli.calibrate_output import history_json, history_text, implied_json, implied_text
from xladdin.cli.options import check_output, overrides
from xladdin.errors import InputError, Problem
from xladdin.inputs.cells import kinds
from xladdin.inputs.cells.kinds import Kind
from xladdin.inputs.cells.values import Habits, parse, plain
from xladdin.inputs.cells.words import UnreadableError
from xladdin.inputs.files.load import load
from xladdin.inputs.files.output import write_whole
from xladdin.inputs.history.quotes import TradeDates
from xladdin.inputs.history.reader import history_grids, read_history

_FOR_A_HISTORY = {
    "first": "--from",
    "last": "--to",
    "hub": "--hub",
    "sheet": "--sheet",
    "output": "-o",
}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    about = "prices by date, in a CSV file or a workbook; or with --price, a case"
    add("source", type=Path, metavar="HISTORY|CASE", help=about)
    add("--json", action="store_true", help="print one JSON object")
    add = parser.add_argument_group("for a history").add_argument
    add("--from", dest="first", metavar="DATE", help="the first trade date to use")
    add("--to", dest="last", metavar="DATE", help="the last trade date to use")
    add("--hub", action="append", default=[], metavar="NAME", help="use only the hubs so named")
    add("--sheet", metavar="NAME", help="the workbook's sheet to read")
    add("-o", "--output", type=Path, metavar="FIT.xlsx", help="write the tables and charts")
    add = parser.add_argument_group("for a case").add_argument
    add("--price", metavar="MONEY", help="find the spot volatility at which it is worth this")
    add("--set", action="append", default=[], metavar='"NAME=VALUE"', help="override a term")


def run(arguments: Namespace) -> int:
    if arguments.price is None:
        if arguments.set:
            raise InputError(Problem("--set", "it is for a case, and needs --price."))
        _from_history(arguments)
    else:
        for name, flag in _FOR_A_HISTORY.items():
            if getattr(arguments, name):
                raise InputError(Problem(flag, "it is for a history, and cannot go with --price."))
        _from_price(arguments)
    return 0


def _from_price(arguments: Namespace) -> None:
    price = _flag("--price", arguments.price, kinds.PRICE)
    case = load(arguments.source, overrides(arguments.set))
    with progress_bar() as progress:
        implied = implied_spot_volatility(case, price, progress)
    print(implied_json(implied) if arguments.json else implied_text(implied))


def _from_history(arguments: Namespace) -> None:
    source, output = arguments.source, arguments.output
    window = TradeDates(
        _flag("--from", arguments.first, kinds.FIRST_DAY) or date.min,
        _flag("--to", arguments.last, kinds.LAST_DAY) or date.max,
    )
    if output:
        check_output(output, [source], ".xlsx")
    grids = history_grids(source, arguments.sheet)
    calibration = calibrate(read_history(grids, window, arguments.hub))
    if output:
        from xladdin.report.calibration import calibration_sheets
        from xladdin.report.xlsx import workbook_bytes

        write_whole(output, workbook_bytes(calibration_sheets(calibration)), inputs=[source])
        print(f"Wrote {output}", file=sys.stderr)
    print(history_json(calibration) if arguments.json else history_text(calibration))


def _flag(name: str, text: str | None, kind: Kind) -> Any:
    try:
        return None if text is None else parse(plain(text), kind, Habits())
    except UnreadableError as error:
        raise InputError(Problem(name, str(error))) from error
