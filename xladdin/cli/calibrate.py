"""`xladdin calibrate`: the price model's parameters, from a history or from a price paid."""

import json
import math
import sys
import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from xladdin.calibration.fit import Calibration, Fit, calibrate
from xladdin.calibration.history.quotes import Window
from xladdin.calibration.history.reader import history_grids, read_history
from xladdin.calibration.moves import LARGE
from xladdin.calibration.tables import (
    FIT_HEADERS,
    MOVE_HEADERS,
    TRIMMED,
    figures,
    fit_table,
    input_tables,
)
from xladdin.cli.options import check_output
from xladdin.errors import InputError, Problem
from xladdin.inputs.cells import kinds
from xladdin.inputs.cells.kinds import Kind
from xladdin.inputs.cells.values import Habits, parse, plain
from xladdin.inputs.cells.words import UnreadableError
from xladdin.inputs.files.output import write_whole
from xladdin.model.wording import day_text

_WIDTH = 100
_MOVES_SHOWN = 20


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("source", type=Path, metavar="HISTORY", help="prices by date, in a CSV file or a workbook")
    add("--from", dest="first", metavar="DATE", help="the first trade date to use")
    add("--to", dest="last", metavar="DATE", help="the last trade date to use")
    add("--hub", action="append", default=[], metavar="NAME", help="use only the hubs so named")
    add("--sheet", metavar="NAME", help="the workbook's sheet to read")
    add("--json", action="store_true", help="print one JSON object")
    add("-o", "--output", type=Path, metavar="FIT.xlsx", help="write the tables and charts")


def run(arguments: Namespace) -> int:
    source, output = arguments.source, arguments.output
    window = Window(
        _flag("--from", arguments.first, kinds.FIRST_DAY) or date.min,
        _flag("--to", arguments.last, kinds.LAST_DAY) or date.max,
    )
    if output:
        check_output(output, [source], ".xlsx")
    grids = history_grids(source, arguments.sheet)
    calibration = calibrate(read_history(grids, window, arguments.hub))
    print(_as_json(_as_object(calibration)) if arguments.json else _as_text(calibration))
    if output:
        from xladdin.report.calibration import calibration_sheets
        from xladdin.report.xlsx import workbook_bytes

        write_whole(output, workbook_bytes(calibration_sheets(calibration)), inputs=[source])
        print(f"Wrote {output}", file=sys.stderr)
    return 0


def _flag(name: str, text: str | None, kind: Kind) -> Any:
    try:
        return None if text is None else parse(plain(text), kind, Habits())
    except UnreadableError as error:
        raise InputError(Problem(name, str(error))) from error


def _as_json(content: dict[str, object]) -> str:
    return json.dumps(content, indent=2, allow_nan=False, default=date.isoformat)


def _as_object(calibration: Calibration) -> dict[str, object]:
    moves = calibration.largest_moves
    return {
        **_fit_object(calibration.plain),
        "without_largest_moves": _fit_object(calibration.trimmed),
        "largest_moves": moves.assign(date=moves["date"].dt.date).to_dict("records"),
        "first_day": calibration.history.first,
        "last_day": calibration.history.last,
        "notes": calibration.notes,
    }


def _fit_object(fit: Fit) -> dict[str, object]:
    """The first hub's figures and the curves' by name, all of them as rows, and the tables."""
    named = {}
    if fit.spot:
        process, errors = fit.spot.reference.process, fit.spot.reference.errors
        named["spot_volatility"] = (process.volatility, errors.volatility)
        named["spot_mean_reversion"] = (process.reversion, errors.reversion)
        named["long_term_volatility"] = (process.walk, errors.walk)
    if fit.curves:
        named["correlation_decay"] = tuple(fit.curves.decay)
    content: dict[str, object] = {}
    for name, (value, error) in named.items():
        content |= {name: _known(value), f"{name}_error": _known(error)}
    content["fit"] = [
        each._asdict() | {"value": _known(each.value), "error": _known(each.error)}
        for each in figures(fit)
    ]
    return content | input_tables(fit)


def _known(figure: float) -> float | None:
    return None if math.isnan(figure) else figure


def _as_text(calibration: Calibration) -> str:
    rows = [
        [item, series, *("" if math.isnan(each) else f"{each:,.3f}" for each in numbers)]
        for item, series, *numbers in fit_table(calibration).itertuples(index=False)
    ]
    parts = [
        calibration.title,
        _aligned([FIT_HEADERS, *rows]),
        "Volatilities and mean reversions are per year. Each error is one standard error.",
        _moves_text(calibration),
        *map(_wrapped, calibration.notes),
    ]
    for suffix, fit in (("", calibration.plain), (f", {TRIMMED}", calibration.trimmed)):
        for name, table in input_tables(fit).items():
            lines = ("\t".join("" if cell is None else str(cell) for cell in row) for row in table)
            parts.append("\n".join([f"To paste: {name}{suffix}", *lines]))
    return "\n\n".join(parts)


def _moves_text(calibration: Calibration) -> str:
    moves = calibration.largest_moves
    if moves.empty:
        return f"No move is over {LARGE:g} standard deviations, so the two fits are the same."
    rows = [
        [day_text(day), series, f"{move:+.1%}", f"{deviations:.1f}"]
        for day, series, move, deviations in moves.head(_MOVES_SHOWN).itertuples(index=False)
    ]
    lines = [
        f"The largest moves, of over {LARGE:g} standard deviations:",
        _aligned([MOVE_HEADERS, *rows]),
    ]
    if len(moves) > _MOVES_SHOWN:
        lines.append(f"  and {len(moves) - _MOVES_SHOWN:,} more, which --json and -o list.")
    return "\n".join(lines)


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    """Two columns of words, then figures."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.ljust] * 2 + [str.rjust] * (len(widths) - 2)
    lines = (zip(pads, row, widths, strict=True) for row in rows)
    return "\n".join(
        "".join(f"  {pad(cell, width)}" for pad, cell, width in line).rstrip() for line in lines
    )


def _wrapped(note: str) -> str:
    return textwrap.fill(note, _WIDTH)
