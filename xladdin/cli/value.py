"""`xladdin value`: what the button does, with no Excel."""

import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from xladdin.cli.bar import progress_bar
from xladdin.cli.options import check_output, overrides
from xladdin.cli.text import summary_text, table_text, today_text
from xladdin.engines.replication.export import final_programme
from xladdin.inputs.files.load import load
from xladdin.inputs.files.output import write_whole
from xladdin.progress import Listener
from xladdin.studies.result import TABLES, Result, value
from xladdin.studies.snapshot import records, snapshot_bytes
from xladdin.studies.today import today

SHORT_TABLE = 10
SUFFIXES = {"output": (".xlsx",), "snapshot": (".json",), "export": (".mps", ".lp")}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("case", type=Path, metavar="CASE", help=".xlsx, .xlsm, .json, or a folder of CSV files")
    add("--set", action="append", default=[], metavar='"NAME=VALUE"', help="override a term")
    add("--json", action="store_true", help="print one JSON object: the figures and all tables")
    add("-o", "--output", type=Path, metavar="RESULT.xlsx", help="write the sheets and charts")
    add(
        "--table",
        action="append",
        default=[],
        metavar="NAME",
        help=f"also show {', '.join(TABLES)}",
    )
    add("--snapshot", type=Path, metavar="FILE.json", help="save the case with its results")
    add("--export", type=Path, metavar="FILE.mps|.lp", help="write the final linear programme")


def run(arguments: Namespace) -> int:
    asked = [Result.table_name(name) for name in arguments.table]
    case = load(arguments.case, overrides(arguments.set))
    inputs = [path for path in (arguments.case, case.settings.compare_with) if path]
    for flag, suffixes in SUFFIXES.items():
        if path := getattr(arguments, flag):
            check_output(path, inputs, *suffixes)
    with progress_bar() as progress:
        result = value(case, progress).asking_for(asked)
        names = list(result.table_names)
        result.table("summary", progress)
        if arguments.json:
            text = json.dumps(_as_object(result, names, progress), allow_nan=False)
        else:
            text = _as_text(result, asked, progress)
    print(text)
    for check, detail in result.failed_checks.items():
        print(f"xladdin: check failed. {check}: {detail}", file=sys.stderr)
    for check, detail in result.checks_that("warning").items():
        print(f"xladdin: warning. {check}: {detail}", file=sys.stderr)
    _write_files(arguments, result, inputs)
    return 0


def _as_text(result: Result, asked: list[str], progress: Listener) -> str:
    """A long one of the Extra tables is printed only if --table names it too."""
    parts, long = [today_text(today(result, progress)), summary_text(result)], []
    for name in dict.fromkeys([*asked, *result.case.settings.extra_tables]):
        table = result.table(name, progress)
        if name in asked or len(table) <= SHORT_TABLE:
            parts.append(table_text(name, table, result.case.units))
        else:
            long.append(f"--table {name}")
    return "\n\n".join([*parts, f"For the long tables, add {' '.join(long)}"] if long else parts)


def _as_object(result: Result, names: list[str], progress: Listener) -> dict[str, object]:
    """The table `intrinsic` gives way to the figure of that name."""
    figures = ("intrinsic", "time_value", "total", "bound", "gap", "status", "notes")
    units = result.case.units
    return {
        **{figure: getattr(result, figure) for figure in figures},
        "daily_intrinsic": result.daily_intrinsic,
        "marked_value": result.marked_value,
        "marked_value_error": result.mark.value().error,
        "currency": units.currency or None,
        "energy_unit": units.energy_unit or None,
        "periods": len(result.replication.periods),
        "fingerprint": result.case.fingerprint,
        **{
            "intrinsic_schedule" if name == "intrinsic" else name: records(
                result.table(name, progress)
            )
            for name in names
        },
    }


def _write_files(arguments: Namespace, result: Result, inputs: list[Path]) -> None:
    def write(path: Path, data: bytes) -> None:
        write_whole(path, data, inputs=inputs)
        print(f"Wrote {path}", file=sys.stderr)

    if arguments.output:
        from xladdin.report.workbook import result_workbook

        write(arguments.output, result_workbook(result))
    if arguments.snapshot:
        write(arguments.snapshot, snapshot_bytes(result))
    if arguments.export:
        kind = arguments.export.suffix.lower()
        write(
            arguments.export, final_programme(result.replication, "mps" if kind == ".mps" else "lp")
        )
