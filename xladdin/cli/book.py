"""`xladdin book`: many storages under many scenarios, into one workbook."""

import argparse
import json
import os
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from xladdin.cli.explain import money
from xladdin.cli.options import check_output, overrides
from xladdin.errors import InputError, Problem
from xladdin.inputs.files.load import holds_a_case, load_scenarios
from xladdin.inputs.files.output import check_writable, write_whole
from xladdin.report.book import book_sheets, is_book
from xladdin.report.xlsx import workbook_bytes
from xladdin.studies.book import profit, totals
from xladdin.studies.book.storages import expand, own_scenarios, read_storages
from xladdin.studies.book.valuing import Book, value_book
from xladdin.studies.snapshot import records
from xladdin.studies.workers.cluster import on_cluster
from xladdin.studies.workers.journal import Journal
from xladdin.studies.workers.local import MOST_WORKERS, Executor, cores, on_local_cores

_FURTHER = ("with_trades", "rolling", "dynamic", "marked")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("cases", metavar="CASE", nargs="+", help="a storage's file or folder; * and ? match many")
    add("-o", "--output", metavar="BOOK.xlsx", type=Path, required=True, help="the workbook")
    add("--scenarios", metavar="FILE", type=Path, help="by default, those in the cases themselves")
    add("--set", metavar="NAME=VALUE", action="append", default=[], help="a term, for every case")
    add("--json", action="store_true", help="print one JSON object")
    add_worker_arguments(parser)


def add_worker_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--workers", metavar="N", type=_count, help="processes on this machine (one per core)")
    add("--scheduler", metavar="ADDRESS", help="use this Dask cluster, such as tcp://HOST:8786")


def run(arguments: argparse.Namespace) -> int:
    output, workers = arguments.output, chosen_workers(arguments)
    journal = Journal(output.with_name(f"{output.name}.resume"))
    paths = expand(arguments.cases, partial(_is_not_a_case, arguments, journal.path))
    inputs = [*paths, arguments.scenarios] if arguments.scenarios else paths
    check_output(output, inputs, ".xlsx")
    check_writable(journal.path, inputs=inputs)
    scenarios = load_scenarios(arguments.scenarios) if arguments.scenarios else None
    storages = read_storages(paths, overrides(arguments.set))
    try:
        with tqdm(unit=" valuations", delay=1, leave=False, disable=None) as bar:
            scenarios = scenarios or own_scenarios(storages)
            book = value_book(storages, scenarios, workers, journal, partial(show_count, bar))
        write_whole(output, workbook_bytes(book_sheets(book)), inputs=inputs)
    except BaseException:
        if journal.path.exists():
            print("Finished work is kept. Run the same command to resume.", file=sys.stderr)
        raise
    if not book.exit_status:
        journal.discard()
    print(_as_json(book) if arguments.json else f"{_as_text(book)}\nWrote {output}.")
    for line in _failures(book):
        print(f"xladdin: {line}", file=sys.stderr)
    return book.exit_status


def _count(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= MOST_WORKERS):
        raise argparse.ArgumentTypeError(f"{text} is not a whole number from 1 to {MOST_WORKERS}")
    return int(text)


def chosen_workers(arguments: argparse.Namespace) -> Executor[Any, Any]:
    if arguments.scheduler is None:
        return partial(on_local_cores, workers=arguments.workers or cores())
    if arguments.workers:
        raise InputError(
            Problem("--workers", "a cluster has its own. Leave this or --scheduler out.")
        )
    return partial(on_cluster, address=arguments.scheduler)


def _is_not_a_case(arguments: argparse.Namespace, journal: Path, path: Path) -> bool:
    """This command's own files, which a wildcard may match. Any other file counts as a case."""

    def is_(other: Path | None) -> bool:
        return other is not None and os.path.realpath(path) == os.path.realpath(other)

    if is_(arguments.scenarios):
        return not holds_a_case(path)
    return is_(journal) or (is_(arguments.output) and is_book(path))


def show_count(bar: tqdm, done: int, total: int) -> None:
    bar.total = total
    bar.update(done - bar.n)


def _as_json(book: Book) -> str:
    tables = {
        "storages": totals.storages(book),
        "scenario_totals": totals.scenario_totals(book),
        "scenarios": totals.scenario_values(book),
        "hedges": totals.hedges(book),
    }
    if profit.has_pnl(book):
        tables |= {"pnl": profit.pnl(book), "storage_pnl": profit.storage_pnl(book)}
    if (at_risk := profit.value_at_risk(book)[0]) is not None:
        tables["value_at_risk"] = at_risk
    report: dict[str, object] = {name: records(frame) for name, frame in tables.items()}
    report |= {"warnings": totals.warnings(book), "resumed": book.resumed}
    return json.dumps(report, indent=2, allow_nan=False)


def _as_text(book: Book) -> str:
    # Columns with no figure at all would hold None.
    frame = totals.scenario_totals(book).astype(dict.fromkeys(("total", "change", "gap"), float))
    largest, width = frame["total"].abs().max(), max(14, *map(len, frame["scenario"]))
    lines = [
        f"{book.units.currency:{width}}  {'Total':>15}  {'Change':>15}  {'Storages':>10}  Status"
    ]
    for row in frame.to_dict("records"):
        total, change = money(row["total"], largest), money(row["change"], largest, "+")
        counted = f"{row['storages']} of {len(book.storages)}"
        gap = f", gap {row['gap']:.2%}" if row["gap"] > 0 else ""
        figures = f"{total:>15}  {change:>15}  {counted:>10}"
        lines.append(f"{row['scenario']:{width}}  {figures}  {row['status']}{gap}")
        for name in (name for name in _FURTHER if pd.notna(row.get(name))):
            errors = [row.get(f"{name}_error"), row.get(f"{name}_change_error")]
            total = money(row[name], largest, error=errors[0])
            change = money(row.get(f"{name}_change"), largest, "+", errors[1])
            error = " and ".join(money(e, largest, error=e) for e in errors if e and e > 0)
            label, error = f"  {name.replace('_', ' ')}", error and f"standard error {error}"
            lines.append(f"{label:{width}}  {total:>15}  {change:>15}  {error}".rstrip())
    resumed = [f"Valuations taken from the last run: {book.resumed}."] if book.resumed else []
    return "\n".join(
        [*lines, "", *_profit_and_risk(book, largest), *totals.warnings(book), *resumed]
    )


def _profit_and_risk(book: Book, largest: float) -> Iterator[str]:
    def text(figure: float, error: float | None) -> str:
        its = f" +/- {money(error, largest, error=error)}" if error else ""
        return money(figure, largest, error=error) + its

    if profit.has_pnl(book):
        total = profit.pnl(book).iloc[-1]
        yield f"Profit and loss: {text(total['value'], total.get('error'))}."
    if (at_risk := profit.value_at_risk(book)[0]) is not None:
        for row in at_risk.to_dict("records"):
            yield f"Value at risk at {row['level']:.0%}: {text(row['net'], row.get('net_error'))}."


def _failures(book: Book) -> list[str]:
    lines = []
    for valued in book.storages:
        failed = [valued.base] if valued.base.exit_status else valued.scenarios
        lines += [f"{valued.storage.name}: {o.figures.note}" for o in failed if o.exit_status]
    return lines
