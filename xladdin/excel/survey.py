"""What vba/Survey.bas reports of a workbook: where its inputs are, and which sheets are ours."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from xladdin.errors import InputError, Problem
from xladdin.inputs.layout.locate import Candidate, choose
from xladdin.inputs.limits import FORMAT_NAME
from xladdin.inputs.reader import check_format
from xladdin.report.sheet import MARK

Reported = Sequence[Sequence[Any]]


class SheetFact(NamedTuple):
    name: str
    heading: str
    protected: bool

    @property
    def is_result(self) -> bool:
        return self.heading.startswith(MARK)


class NamedPlace(NamedTuple):
    table: str
    number: int
    """Its position in the VBA's list, from 1."""
    reference: str | None
    """How a formula names it. None for a sheet."""


def find_inputs(offered: Reported, sheets: Reported) -> list[NamedPlace]:
    """Each offer is a kind, a label, a sheet and an address; or no sheet and a name's formula."""
    results = {fact.name for fact in map(SheetFact._make, sheets) if fact.is_result}
    numbers = {}
    for number, (kind, label, sheet, address) in enumerate(offered, 1):
        if kind == "name" and label.casefold() == FORMAT_NAME:
            check_format(address, f"the defined name {label}")
        is_constant = not sheet and not re.search(r"[!(\[]", address)
        if sheet not in results and not is_constant:
            cells = address if sheet and kind != "sheet" else ""
            numbers[Candidate(kind, label, sheet, cells)] = number
    chosen = choose(numbers)
    if not chosen.keys() & {"terms", "curves"}:
        message = (
            'it has no sheet, Excel table or defined name called "terms" or "curves". '
            "Switch to the storage's workbook, or press New storage."
        )
        raise InputError(Problem("this workbook", message))
    return [NamedPlace(table, numbers[place], _reference(place)) for table, place in chosen.items()]


def _reference(place: Candidate) -> str | None:
    return {"name": place.label, "table": f"{place.label}[#All]", "sheet": None}[place.kind]
