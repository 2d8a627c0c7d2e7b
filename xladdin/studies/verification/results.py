"""A snapshot's figures and tables, held against the valuation of its own portfolio."""

from collections import defaultdict
from collections.abc import Iterator

from xladdin.results.ladder import BACKTESTED
from xladdin.results.summary import verdict
from xladdin.results.valuation import Valuation
from xladdin.studies.snapshot import (
    HEADLINE,
    TABLES,
    Row,
    Saved,
    headline,
    records,
    release_number,
    rows_fingerprint,
    saved_tables,
)
from xladdin.studies.verification.tables import Mismatch, agree, contrast, excuse, mismatches
from xladdin.studies.verification.tolerances import FIGURE_TOLERANCE, ResultCell, Tolerances
from xladdin.version import __version__

_NO_HISTORY = "It was not made again: the History that it was made from is not at hand."
_UNKNOWN = "This release cannot make it again."
_NO_EDIT = "The saved fingerprints show no edit."
_ONLY_FIGURES = "has right figures but a wrong fingerprint: rows or words may have changed."
_CANNOT_TELL = "This snapshot has no fingerprints of results, so an edit cannot be ruled out."


class Comparison:
    def __init__(self, saved: Saved, result: Valuation, same_release: bool) -> None:
        self.differences: list[str] = []
        self._doubts: list[str] = []
        self._excused: dict[str | None, dict[str, str]] = defaultdict(dict)
        """By reason and then by table: the first difference that is no sign of an edit."""
        self._saved, self._result = saved, result
        self._allowed = Tolerances(saved, result, same_release)

    def figures(self) -> None:
        saved, now = self._saved.figures, headline(self._result)
        largest = max(abs(now[name]) for name in ("intrinsic", "total", "bound"))
        rounding = FIGURE_TOLERANCE * max(largest, 1e-3 * self._allowed.money)
        excused = []
        for name, figure in now.items():
            label = name.replace("_", " ").capitalize()
            if name not in saved and self._saved.predates(name):
                continue
            if agree(saved.get(name), figure, FIGURE_TOLERANCE if name == "gap" else rounding):
                continue
            leeway = self._allowed.leeway(ResultCell(HEADLINE, {"item": label}, {}, name, largest))
            where = f"{label}: {contrast(saved.get(name), figure)}"
            if reason := excuse(saved.get(name), figure, leeway):
                excused.append(Mismatch(where, reason))
            else:
                self.differences.append(f"{where}.")
        if self._saved.fingerprints is None and not self._saved.predates_fingerprints:
            self.differences.append("The fingerprints of the results were removed.")
        self._unmatched(HEADLINE, "The headline", [saved], excused)

    def tables(self) -> None:
        saved, known = self._saved, saved_tables(self._result)
        listed = [name for name in saved.fingerprints or () if name != HEADLINE]
        expected = known if self._allowed.same_release else TABLES
        for name in dict.fromkeys([*expected, *saved.tables, *listed]):
            subject, rows = f"Result table {name}", saved.rows(name)
            if rows is None:
                self.differences.append(f"{subject} is missing or damaged.")
            elif name not in known:
                of_history = name in self._result.catalogue
                unknown = Mismatch("as a whole", _NO_HISTORY if of_history else _UNKNOWN)
                self._unmatched(name, subject, rows, [unknown])
            else:
                found = mismatches(name, self._within_reach(rows), self._now(name), self._allowed)
                if edits := [each for each in found if each.reason is None]:
                    self.differences.append(f"{subject}, {_first(edits)}.")
                else:
                    self._unmatched(name, subject, rows, found)

    def checks(self) -> None:
        """A broken limit is a difference whatever the snapshot says. So is a failure it omits."""
        stated = [row.get("check") for row in self._saved.rows("checks") or ()]
        for row in records(self._result.table("checks").query("result == 'fail'")):
            if row["unit"] in ("energy", "rows") or row["check"] not in stated:
                self.differences.append(f'The check "{row["check"]}" fails. {row["detail"]}')

    def remarks(self) -> Iterator[str]:
        """One for each reason, however many tables it touches."""
        yield from self._doubts
        edits = _NO_EDIT if self._saved.fingerprints else _CANNOT_TELL
        for reason, tables in self._excused.items():
            first, *others = tables
            also = f" The same goes for {', '.join(others)}." if others else ""
            yield f"{tables[first]} {reason}{also} {edits}"

    def _within_reach(self, rows: list[Row]) -> list[Row]:
        """Without its history, the backtest's rung is held to the fingerprints alone."""
        if "backtest" in self._result.asked:
            return rows
        return [row for row in rows if not str(row.get("item")).startswith(BACKTESTED)]

    def _now(self, name: str) -> list[Row]:
        rows = records(self._result.table(name))
        if self._saved.predates_fingerprints and name == "checks":  # Its warnings were failures.
            return [row | {"result": "fail"} if row["result"] == "warning" else row for row in rows]
        if name == "summary":  # The checks themselves are compared row by row.
            stated = {"item": "Checks", "value": verdict(self._saved.rows("checks") or ())}
            return [stated if row["item"] == "Checks" else row for row in rows]
        return rows

    def _unmatched(self, name: str, subject: str, rows: list[Row], excused: list[Mismatch]) -> None:
        """What cannot be reproduced exactly is held to the fingerprint that was saved with it."""
        fingerprints = self._saved.fingerprints
        if fingerprints is not None and fingerprints.get(name) != rows_fingerprint(rows):
            if excused or (1, 0, 0) <= self._saved.release <= release_number(__version__):
                where = f": {_first(excused)}" if excused else ""
                self.differences.append(f"{subject} was edited after it was saved{where}.")
            else:
                self._doubts.append(f"{subject} {_ONLY_FIGURES}")
        else:
            for where, reason in excused:
                self._excused[reason].setdefault(name, f"{subject}, {where}.")


def _first(found: list[Mismatch]) -> str:
    return found[0].where + (f". {len(found):,} cells differ in all" if len(found) > 1 else "")
