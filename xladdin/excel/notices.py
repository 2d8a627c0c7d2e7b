"""Text for the user: in a message box if it fits, and otherwise in a new workbook."""

from collections.abc import Sequence

from xladdin.addin.orders import Orders
from xladdin.report import theme
from xladdin.report.sheet import Area, Cell, Sheet, Style

LONGEST_MESSAGE = 900
"""A message box silently drops what lies beyond about 1,000 characters."""

_FIRST_ROW = 2


def tell(orders: Orders, title: str, text: str) -> Orders:
    if len(text) <= LONGEST_MESSAGE:
        return orders.add("message", text)
    return in_new_workbook(orders, listing(title, text.splitlines()))


def listing(title: str, lines: Sequence[str]) -> Sheet:
    cells: list[list[Cell]] = [[title], []]
    cells += [[line] for line in lines]
    body = Area(_FIRST_ROW, 0, len(cells) - 1, 0)
    styles = ((Area(0, 0, 0, 0), theme.TITLE), (body, Style(wrap=True)))
    return Sheet(title, cells, styles, widths=(150,))


def in_new_workbook(orders: Orders, sheet: Sheet) -> Orders:
    return orders.add("book", sheet.name).write(sheet)
