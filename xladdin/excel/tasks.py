"""What the buttons do with a workbook's inputs. All of it runs on the job's thread."""

from pathlib import Path

from xladdin.engines.daily.feasibility import check_feasible
from xladdin.engines.replication.size import check_size
from xladdin.excel.cases import with_past_prices
from xladdin.excel.next_day import Proposal, propose
from xladdin.excel.survey import Found
from xladdin.inputs.files.output import write_whole
from xladdin.inputs.history.source import has_history, history_of
from xladdin.inputs.reader import read_case
from xladdin.model.case import Case
from xladdin.progress import Listener
from xladdin.report import freshness
from xladdin.report.sheet import Sheet
from xladdin.report.sheets import result_sheets
from xladdin.studies.result import Result, cached_value
from xladdin.studies.snapshot import saved_tables, snapshot_bytes


def read(found: Found) -> Case:
    case = read_case([each.grid for each in found.tables], folder=Path(found.folder))
    return with_past_prices(case, [each.grid for each in found.history], found.folder)


def value(case: Case, found: Found, progress: Listener) -> list[Sheet]:
    sheets = result_sheets(cached_value(case), progress=progress)
    return freshness.watched(sheets, [*found.tables, *found.history])


def check(case: Case, found: Found) -> str:
    check_size(case)
    check_feasible(case)
    places = [f"{each.grid.table} ({each.reference or each.grid.sheet})" for each in found.tables]
    notes = [*case.notes]
    if has_history(case):
        places.append(f"past prices ({case.settings.history.source})")
        notes += history_of(case).notes
    return "\n".join(["No problems found.", f"Looked at: {', '.join(places)}.", *notes])


def snapshot(case: Case, file: Path, progress: Listener) -> str:
    result = cached_value(case)
    write_whole(file, _snapshot_bytes(result, progress))
    return (
        f"Saved {file}.\nIt holds the inputs as they are now ({case.fingerprint[:12]}) and their "
        f"results: a total of {result.total:,.10g}, {result.status}."
    )


def next_day(case: Case, found: Found, file: Path | None, progress: Listener) -> Proposal:
    result = cached_value(case)
    return propose(result, _snapshot_bytes(result, progress), found, file, progress)


def _snapshot_bytes(result: Result, progress: Listener) -> bytes:
    for name in saved_tables(result):
        result.table(name, progress)
    return snapshot_bytes(result)
