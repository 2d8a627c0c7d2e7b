"""What the buttons do with a workbook's inputs. All of it runs on the job's thread."""

from collections.abc import Sequence
from pathlib import Path

from xladdin.engines.daily.feasibility import check_feasible
from xladdin.engines.replication.size import check_size
from xladdin.inputs.files.output import write_whole
from xladdin.model.case import Case
from xladdin.progress import Listener
from xladdin.report import freshness
from xladdin.report.freshness import Input
from xladdin.report.sheet import Sheet
from xladdin.report.sheets import result_sheets
from xladdin.studies.result import cached_value


def value(case: Case, inputs: Sequence[Input], progress: Listener) -> list[Sheet]:
    sheets = result_sheets(cached_value(case), progress=progress)
    return freshness.watched(sheets, inputs)


def check(case: Case, inputs: Sequence[Input]) -> str:
    check_size(case)
    check_feasible(case)
    places = [f"{each.grid.table} ({each.reference or each.grid.sheet})" for each in inputs]
    return "\n".join(["No problems found.", f"Looked at: {', '.join(places)}.", *case.notes])


def snapshot(case: Case, file: Path, progress: Listener) -> str:
    from xladdin.studies.snapshot import saved_tables, snapshot_bytes

    result = cached_value(case)
    for name in saved_tables(result):
        result.table(name, progress)
    write_whole(file, snapshot_bytes(result))
    return (
        f"Saved {file}.\nIt holds the inputs as they are now ({case.fingerprint[:12]}) and their "
        f"results: a total of {result.total:,.10g}, {result.status}."
    )
