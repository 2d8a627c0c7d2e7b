"""A sheet with the furniture that only a file has: drop-downs, buttons, links and rules."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from xladdin.report import theme
from xladdin.report.layout import with_block
from xladdin.report.sheet import Area, Cell, Sheet, Style


@dataclass(frozen=True)
class Dropdown:
    area: Area
    choices: tuple[str, ...]
    """None may hold a comma, which separates them in the file."""
    strict: bool = True
    """False lets other text be typed too."""


@dataclass(frozen=True)
class Button:
    row: int
    column: int
    caption: str
    macro: str


@dataclass(frozen=True)
class Rule:
    """Cells take the weight and colours of `look` while `condition` is true."""

    area: Area
    condition: str
    """A formula, written for the area's first cell."""
    look: Style


@dataclass
class Page:
    """Built up in place, a block at a time."""

    sheet: Sheet
    tab: str | None = None
    portrait: bool = False
    heights: dict[int, float] = field(default_factory=dict)
    """By row, in points."""
    merged: list[Area] = field(default_factory=list)
    dropdowns: list[Dropdown] = field(default_factory=list)
    buttons: list[Button] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    links: dict[tuple[int, int], str] = field(default_factory=dict)
    """The sheet that a click on each of these cells leads to."""

    @classmethod
    def titled(cls, name: str, title: str, notes: Sequence[str], widths: Sequence[float]) -> "Page":
        page = cls(Sheet(name, [], widths=tuple(widths)))
        page.put(0, 0, [[title]], theme.TITLE)
        page.put(1, 0, [[note] for note in notes], theme.NOTE)
        return page

    def put(self, top: int, left: int, block: Sequence[Sequence[Cell]], style: Style) -> Area:
        area = Area(top, left, top + len(block) - 1, left + max(map(len, block), default=0) - 1)
        sheet = with_block(self.sheet, top, left, block)
        self.sheet = replace(sheet, styles=(*sheet.styles, (area, style)))
        return area
