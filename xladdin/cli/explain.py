"""`xladdin explain`: the change in value between two cases, by cause."""

import argparse
import json
import textwrap
from pathlib import Path

import pandas as pd

from xladdin.cli.bar import progress_bar
from xladdin.cli.options import check_output
from xladdin.inputs.files.output import write_whole
from xladdin.model.case import Units
from xladdin.model.wording import rounded
from xladdin.studies.explain import UNCHANGED, explanation, open_end
from xladdin.studies.snapshot import records
from xladdin.version import __version__


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = "snapshot, workbook, JSON case or folder of CSV files"
    parser.add_argument("before", metavar="BEFORE", type=Path, help=f"the earlier {kinds}")
    parser.add_argument("after", metavar="AFTER", type=Path, help="the later one")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "-o", "--output", metavar="FILE.xlsx", type=Path, help="write the table and its waterfall"
    )


def run(arguments: argparse.Namespace) -> int:
    inputs, output = (arguments.before, arguments.after), arguments.output
    if output:
        check_output(output, inputs, ".xlsx")
    with progress_bar() as show:
        before, after = open_end(inputs[0], show), open_end(inputs[1], show)
        frame, units = explanation(before, after, show), after.result.case.units
    print(_as_json(frame) if arguments.json else _as_text(frame, units))
    if output:
        write_whole(output, _as_workbook(frame, units), inputs=inputs)
    return 0


def money(amount: float | None, largest: float, sign: str = "", error: float | None = None) -> str:
    """In whole units, unless the figures read with it are too small for that.

    A simulated amount is rounded to its `error`.
    """
    if amount is None or pd.isna(amount):
        return ""
    amount = rounded(amount, error or 0.0)
    return f"{amount:{sign if amount else ''},{'.0f' if largest >= 1e4 else '.6g'}}"


def _as_json(frame: pd.DataFrame) -> str:
    before, after = map(float, frame["value"].iloc[[0, -1]])
    figures = {"before": before, "after": after, "change": after - before}
    return json.dumps(figures | {"explain": records(frame)}, indent=2, allow_nan=False)


def _as_text(frame: pd.DataFrame, units: Units) -> str:
    largest = frame["value"].abs().max()
    width = max(20, *map(len, frame["step"]))
    last = "Error" if "error" in frame else "Gap"
    lines = [f"{units.currency:{width}}  {'Change':>14}  {'Value':>14}  {last:>6}"]
    notes = []
    for row in frame.to_dict("records"):
        error = row.get("error")
        change, value = money(row["change"], largest, "+", error), money(row["value"], largest)
        gap = f"{row['gap']:.2%}" if (row["gap"] or 0) > 0 else ""
        if error and change:
            gap = money(error, largest, error=error)
        lines.append(f"{row['step']:{width}}  {change:>14}  {value:>14}  {gap:>6}".rstrip())
        if pd.notna(row["note"]) and row["note"] != UNCHANGED:
            notes.append(
                textwrap.fill(f"{row['step']}: {row['note']}", 100, subsequent_indent="  ")
            )
    error = frame.iloc[-1].get("error")
    net = money(frame["value"].iloc[-1] - frame["value"].iloc[0], largest, "+", error)
    lines.append(
        f"{'Net change':{width}}  {net:>14}  {'':14}  {money(error, largest, error=error):>6}"
    )
    return "\n".join([*map(str.rstrip, lines), "", *notes])


def _as_workbook(frame: pd.DataFrame, units: Units) -> bytes:
    from xladdin.report.layout import with_block
    from xladdin.report.sheet import STATUS_ROW
    from xladdin.report.sheets import table_sheet
    from xladdin.report.xlsx import workbook_bytes

    status = f"Valued by xladdin {__version__}."
    return workbook_bytes(
        [with_block(table_sheet("explain", frame, units), STATUS_ROW, 0, [[status]])]
    )
