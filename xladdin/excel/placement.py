"""Which sheet each result goes to. A sheet of the user's own is never written to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from xladdin.excel.survey import Reported, SheetFact
from xladdin.report.freshness import COPY_SHEET
from xladdin.report.sheet import Sheet

RESERVED = (
    *("Summary", "Schedule", "Options", "Intrinsic", "Inventory", "Prices", "Hedges"),
    *("Sensitivities", "Limits", "Checks", "Trace", "Audit", "Hubs", "Scenario values", "Explain"),
    COPY_SHEET,
)
"""The names that results have had from the first release on. Do not add to them: a saved workbook
may use any other name for a sheet of its own, so any other result gives way."""
_SUFFIX = " (xladdin)"
_LONGEST_NAME = 31


@dataclass
class Placement:
    sheets: list[Sheet] = field(default_factory=list)
    """Under the names that they are to have."""
    notes: list[str] = field(default_factory=list)
    obstacles: list[str] = field(default_factory=list)
    """If there are any, nothing may be written."""


def place(results: Sequence[Sheet], sheets: Reported, structure_protected: bool) -> Placement:
    present = {fact.name.casefold(): fact for fact in map(SheetFact._make, sheets)}
    placement = Placement()
    locked, missing, left_out = list[str](), list[str](), list[str]()
    for result in results:
        is_reserved = result.name in RESERVED
        name = result.name if is_reserved else _free_name(result.name, present)
        fact = present.get(name.casefold())
        if fact and not fact.is_result:
            reasons = placement.obstacles if is_reserved else placement.notes
            reasons.append(
                f'The sheet "{fact.name}" is your own, and a result needs its name. Rename it.'
            )
        elif fact and fact.protected:
            locked.append(fact.name)
        elif not fact and structure_protected:
            (missing if is_reserved else left_out).append(name)
        else:
            placement.sheets.append(replace(result, name=name))
            if not fact and name != result.name:
                placement.notes.append(
                    f'The sheet "{result.name}" is your own, so that result is on "{name}".'
                )
    if locked:
        placement.obstacles.append(
            f"Protected: {', '.join(locked)}. Use Review > Unprotect Sheet on each."
        )
    if missing or left_out:
        (placement.obstacles if missing else placement.notes).append(
            f"The workbook's structure is protected, so {', '.join(missing + left_out)} cannot "
            "be added. Turn off Review > Protect Workbook."
        )
    return placement


def _free_name(name: str, present: Mapping[str, SheetFact]) -> str:
    """A result that once gave way stays on its other sheet, where formulas may point at it."""
    other = name[: _LONGEST_NAME - len(_SUFFIX)] + _SUFFIX
    holder, other_holder = present.get(name.casefold()), present.get(other.casefold())
    gave_way = other_holder is not None and other_holder.is_result
    return other if gave_way or (holder and not holder.is_result) else name
