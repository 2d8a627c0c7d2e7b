"""Which mark is the decimal one in text that reads both ways, such as 28,415."""

import re
from collections.abc import Sequence

from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.cells.kinds import Kind
from xladdin.inputs.cells.numerals import decimal_marks, numeral

_ROUND_THOUSANDS = re.compile(r"[1-9]\d{1,2},000")
_UNSETTLED = "?"
"""In place of None, under which the point of a price is taken to be decimal."""
_DOTTED_DATE = re.compile(r"\b\d\d?\. ?\d\d?\. ?\d\d")


def reads_both_ways(text: str) -> bool:
    found = numeral(text)
    return bool(found and None not in found[:2] and found.with_point != found.with_comma)


class Evidence:
    """What one table shows of its decimal mark, and what the other tables do."""

    def __init__(
        self, grid: Grid, texts: Sequence[tuple[Kind, str]], elsewhere: frozenset[str]
    ) -> None:
        self.grid, self.elsewhere = grid, elsewhere
        self.marks = decimal_marks(text for kind, text in texts if kind.is_number)
        self.round_thousands = any(
            kind.form == "volume" and _ROUND_THOUSANDS.fullmatch(text) for kind, text in texts
        )
        self.semicolons = grid.separator == ";"
        self.dotted = any(kind.is_date and _DOTTED_DATE.search(text) for kind, text in texts)

    def mark(self, kind: Kind, texts: Sequence[str]) -> tuple[str | None, bool]:
        """The mark for a column, if settled, and whether the table's own figures prove it."""
        if near := decimal_marks(texts) or self.marks:
            return next(iter(near)) if len(near) == 1 else None, True
        unsettled = [text for text in texts if reads_both_ways(text)]
        if kind.form == "volume" or kind.large:
            return self._of_amounts(unsettled), False
        return self._of_prices(unsettled), False

    def _of_prices(self, texts: list[str]) -> str | None:
        """Another table never makes a price a thousand times higher."""
        if not any("," in text for text in texts):
            return _UNSETTLED if self.elsewhere == {","} and not self.grid.decimal else "."
        if self.semicolons or self.dotted:
            return ","
        if self.elsewhere == {","}:
            return ","
        return None if len(self.elsewhere) > 1 else self.grid.decimal

    def _of_amounts(self, texts: list[str]) -> str | None:
        """Another table may come from another source, so it never turns 800.000 into 800."""
        implied = self.grid.decimal
        if (self.semicolons or (self.dotted and not implied)) and not self.round_thousands:
            if not any("," in text for text in texts):
                return ","
            if self.semicolons and (self.dotted or self.elsewhere == {"."}):
                return "," if self.dotted and not any(t.endswith("000") for t in texts) else None
        if len(self.elsewhere) > 1:
            return None
        mark = next(iter(self.elsewhere), implied) or ("." if self.round_thousands else None)
        decimals = [text for text in texts if mark and mark in text]
        if decimals and (mark != implied or any(text.endswith("000") for text in decimals)):
            return None
        return mark
