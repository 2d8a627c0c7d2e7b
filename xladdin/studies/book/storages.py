"""From the words on a command line to named cases, each read or with its reason for not being."""

import glob
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from xladdin.errors import InputError, Problem
from xladdin.inputs.files.load import load
from xladdin.model.case import Case, Scenario, Units
from xladdin.studies.book.runs import Outcome, failure


@dataclass(frozen=True)
class BookEntry:
    name: str
    path: Path
    case: Case | Outcome
    """The failure, when it could not be read."""


def expand(words: Iterable[str], is_not_a_case: Callable[[Path], bool]) -> list[Path]:
    """Windows shells leave wildcards alone. A file named twice counts once.

    A wildcard that finds nothing is kept as it is, to be reported in a row of its own.
    """
    paths: dict[str, Path] = {}
    for word in words:
        matches = [word]
        if _has_wildcard(word) and not os.path.exists(word):
            # Only * and ? are wild, as on Windows, where brackets are common in names.
            matches = sorted(glob.glob(word.replace("[", "[[]"), recursive=True)) or matches
        for path in map(Path, matches):
            if not path.name.startswith("~$") and not is_not_a_case(path):
                paths.setdefault(os.path.normcase(os.path.realpath(path)), path)
    if not paths:
        raise InputError(Problem("CASE", "none of these files is a storage case."))
    return list(paths.values())


def read_storages(paths: Sequence[Path], settings: Mapping[str, object]) -> list[BookEntry]:
    names = _names(paths)
    storages = [
        BookEntry(name, p, _read(p, settings)) for name, p in zip(names, paths, strict=True)
    ]
    units = book_units(storages)
    return [replace(storage, case=_in_units(storage, units)) for storage in storages]


def book_units(storages: Iterable[BookEntry]) -> Units:
    """The first currency and the first energy unit that any storage names."""
    stated = [storage.case.units for storage in storages if isinstance(storage.case, Case)]
    currency = next((units.currency for units in stated if units.currency), "")
    return Units(currency, next((units.energy_unit for units in stated if units.energy_unit), ""))


def _in_units(storage: BookEntry, units: Units) -> Case | Outcome:
    """Figures are added as they are, so a storage in other units is left out, as an error."""
    if isinstance(storage.case, Case):
        own = storage.case.units
        for term, its, books in (
            ("Currency", own.currency, units.currency),
            ("Energy unit", own.energy_unit, units.energy_unit),
        ):
            if its and its.casefold() != books.casefold():
                message = f"it is {its}, but the book is in {books}. Value it in a book of its own."
                return failure(InputError(Problem(term, message)))
    return storage.case


def own_scenarios(storages: Iterable[BookEntry]) -> tuple[Scenario, ...]:
    """All the scenarios in the cases' own tables. One name never stands for two sets of shifts."""
    found: list[Scenario] = []
    seen = set()
    for storage in storages:
        for scenario in storage.case.scenarios if isinstance(storage.case, Case) else ():
            name = scenario.name.casefold()
            identity = (name, frozenset(Counter(scenario.shocks).items()))
            if identity not in seen:
                seen.add(identity)
                taken = any(name == other.name.casefold() for other in found)
                title = f"{scenario.name} ({storage.name})" if taken else scenario.name
                found.append(replace(scenario, name=title))
    return tuple(found)


def _read(path: Path, settings: Mapping[str, object]) -> Case | Outcome:
    if _has_wildcard(str(path)) and not os.path.exists(path):
        return failure(InputError(Problem(str(path), "no file or folder matches this.")))
    try:
        return load(path, settings)
    except Exception as error:  # Even a bug that one file brings out must not stop the rest.
        return failure(error)


def _names(paths: Sequence[Path]) -> list[str]:
    """The file's name without its ending, or its path where that would not tell two apart."""
    stems = [path.resolve().name if os.path.isdir(path) else path.stem for path in paths]
    uses = Counter(stem.casefold() for stem in stems)
    return [
        stem if uses[stem.casefold()] == 1 and not _has_wildcard(stem) else str(path)
        for stem, path in zip(stems, paths, strict=True)
    ]


def _has_wildcard(word: str) -> bool:
    return "*" in word or "?" in word
