"""What vba/Survey.bas reports of a workbook: where its inputs are, and which sheets are ours."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from xladdin.addin.wire import Packed, as_rows
from xladdin.errors import InputError, Problem, XladdinError
from xladdin.excel.waiting import LOST
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.cells.words import key
from xladdin.inputs.files.past_prices import history_term, holds_terms, without_history
from xladdin.inputs.layout.locate import Candidate, choose
from xladdin.inputs.limits import FORMAT_NAME
from xladdin.inputs.reader import check_format
from xladdin.report.freshness import STALE, Input
from xladdin.report.sheet import MARK

Reported = Sequence[Sequence[Any]]


class SheetFact(NamedTuple):
    name: str
    heading: str
    protected: bool
    status: str

    @property
    def is_result(self) -> bool:
        return self.heading.startswith(MARK)

    @property
    def is_current(self) -> bool:
        return self.is_result and bool(self.status) and not self.status.startswith(STALE)


@dataclass(frozen=True)
class Found:
    """The cells of a workbook's inputs."""

    book: str
    folder: str
    tables: list[Input]
    history: list[Input]
    """The sheet that the term History names, if it names one."""


_pieces: dict[tuple[int, int], Reported] = {}
"""The later rows of large ranges, by the range's number and their own."""


def keep_piece(number: int, piece: int, pack: Sequence[Any]) -> bool:
    _pieces[number, piece] = as_rows(Packed.read(pack).values)
    return True


def wanted(offered: Reported, sheets: Reported, packs: Reported) -> str:
    """The numbers, from 1, of the offered ranges whose cells are still needed.

    The VBA asks twice. The terms come first, as only they can say which sheet holds past prices.
    `packs` has the cells sent so far, in the order of `offered`.
    """
    numbers = _candidates(offered, sheets)
    needed = list(_terms(numbers).values())
    if all(packs[numbers[place]] for place in needed):
        tables, history = _places(numbers, packs)
        needed = [*tables.values(), *history]
    return " ".join(str(n + 1) for n in sorted({numbers[p] for p in needed}) if not packs[n])


def read_inputs(
    book: str, folder: str, offered: Reported, sheets: Reported, packs: Reported
) -> Found:
    numbers = _candidates(offered, sheets)
    packs = [_whole(number, pack) for number, pack in enumerate(packs)]
    _pieces.clear()
    tables, history = _places(numbers, packs)
    return Found(
        book,
        folder,
        [Input(_grid(name, packs[numbers[at]]), _reference(at)) for name, at in tables.items()],
        [Input(Packed.read(packs[numbers[at]]).grid("History"), summed=True) for at in history],
    )


def _whole(number: int, pack: Sequence[Any]) -> Sequence[Any]:
    if not pack or len(pack) < 3:
        return pack
    place, first, count = pack
    if any((number, piece) not in _pieces for piece in range(count)):
        raise XladdinError(LOST)
    return place, [*first, *(row for piece in range(count) for row in _pieces[number, piece])]


def _candidates(offered: Reported, sheets: Reported) -> dict[Candidate, int]:
    """Each offer is a kind, a label, a sheet and an address; or no sheet and a name's formula."""
    results = {fact.name for fact in map(SheetFact._make, sheets) if fact.is_result}
    numbers = {}
    for number, (kind, label, sheet, address) in enumerate(offered):
        if kind == "name" and label.casefold() == FORMAT_NAME:
            check_format(address, f"the defined name {label}")
        is_constant = not sheet and not re.search(r"[!(\[]", address)
        if sheet not in results and not is_constant:
            cells = address if sheet and kind != "sheet" else ""
            numbers[Candidate(kind, label, sheet, cells)] = number
    return numbers


def _terms(candidates: Iterable[Candidate]) -> dict[str, Candidate]:
    return choose(filter(holds_terms, candidates))


def _places(
    numbers: Mapping[Candidate, int], packs: Reported
) -> tuple[dict[str, Candidate], list[Candidate]]:
    """Of the tables, and of the past prices."""
    terms = [
        _grid(table, _whole(numbers[at], packs[numbers[at]]))
        for table, at in _terms(numbers).items()
    ]
    name = history_term(terms)
    tables = choose(without_history(list(numbers), name))
    if not tables.keys() & {"terms", "curves"}:
        message = (
            'it has no sheet, Excel table or defined name called "terms" or "curves". '
            "Switch to the storage's workbook, or press New storage."
        )
        raise InputError(Problem("this workbook", message))
    sheets = [place for place in numbers if name and place.kind == "sheet"]
    return tables, [place for place in sheets if key(place.sheet) == key(name)][:1]


def _grid(table: str, pack: Sequence[Any]) -> Grid:
    return replace(Packed.read(pack).grid(table), table=table)


def _reference(place: Candidate) -> str | None:
    """How a formula names it. None for a sheet."""
    return {"name": place.label, "table": f"{place.label}[#All]", "sheet": None}[place.kind]
