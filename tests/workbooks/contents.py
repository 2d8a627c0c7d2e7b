"""What a workbook holds, in a form that can be compared with one built on another machine."""

import math
import re
from io import BytesIO
from zipfile import ZipFile

from openpyxl import load_workbook

from tests.workbooks.noise import HEADING_ROWS, is_number, simulation_noise

PORTFOLIO = {"Schedule", "Options", "Intrinsic"}
FOLLOWS_PORTFOLIO = PORTFOLIO | {
    "Inventory",
    "Position",
    "Lock in",
    "Hedges",
    "Sensitivities",
    "Limits",
    "Checks",
    "Trace",
}
NOISY_WIDTHS = {"Audit", "Checks", "Hubs", "Limits"}
TOLERANCE = 1e-5


def differences(saved, fresh):
    """The keys at which two `contents` differ.

    Another processor may find another portfolio of the same value. Only when it has are the
    figures that follow from the portfolio let off; their headings and charts never are. It also
    tips close decisions of a policy, so each simulated figure has a tolerance of its own.
    """
    keys = sorted(saved.keys() | fresh.keys(), key=str)
    found = [key for key in keys if not _agree(saved.get(key), fresh.get(key))]
    noise = simulation_noise(saved)
    found = [key for key in found if not _within(saved, fresh, key, noise)]
    if any(key[0] in PORTFOLIO and key[1] == "value" and key[2] > HEADING_ROWS for key in found):
        return [key for key in found if not _follows_portfolio(key, saved)]
    return found


def contents(data):
    """By (sheet, aspect, row, column); the last two are 0 for what is in no cell."""
    package = ZipFile(BytesIO(data))
    typed, calculated = (load_workbook(BytesIO(data), data_only=only) for only in (False, True))
    drawings = b"".join(package.read(name) for name in package.namelist() if name.endswith(".vml"))
    found = {
        ("", "vba", 0, 0): package.read("xl/vbaProject.bin"),
        ("", "buttons", 0, 0): re.findall(
            rb"<font[^>]*>(.*?)<|<x:(?:FmlaMacro|Anchor)>(.*?)<", drawings
        ),
        ("", "names", 0, 0): {name: each.attr_text for name, each in typed.defined_names.items()},
        ("", "sheets", 0, 0): typed.sheetnames,
    }
    for sheet in typed:
        found |= {(sheet.title, aspect, 0, 0): each for aspect, each in _set_up(sheet).items()}
        found |= _cells(sheet, calculated[sheet.title])
    return found


def formula_of(cell):
    return getattr(cell.value, "text", cell.value)


def _set_up(sheet):
    return {
        "view": (sheet.sheet_state, sheet.freeze_panes, sheet.sheet_properties.codeName),
        "tab": _colour(sheet.sheet_properties.tabColor),
        "print": (sheet.page_setup.orientation, sheet.print_title_rows, sheet.oddFooter.left.text),
        "widths": sheet.title in NOISY_WIDTHS
        or [(each.min, each.max, each.width) for each in sheet.column_dimensions.values()],
        "lists": [
            (str(each.sqref), each.formula1) for each in sheet.data_validations.dataValidation
        ],
        "rules": [(str(e.sqref), r.formula) for e in sheet.conditional_formatting for r in e.rules],
        "charts": [_chart(chart) for chart in sheet._charts],
    }


def _chart(chart):
    series = [(each.val.numRef.f, repr(each.graphicalProperties)) for each in chart.series]
    return chart.tagname, chart.title.tx.rich.p[0].r[0].t, chart.anchor._from.row, series


def _cells(typed, calculated):
    found = {}
    for row in typed.iter_rows():
        for cell in row:
            if (cell.value is None and not cell.has_style) or _varies(
                typed.title, row[0].value, cell
            ):
                continue
            value, place = calculated.cell(cell.row, cell.column).value, (cell.row, cell.column)
            found[typed.title, "value", *place] = value
            found[typed.title, "formula", *place] = (
                formula_of(cell) if cell.data_type == "f" else None
            )
            found[typed.title, "look", *place] = _look(cell, value)
    return found


def _varies(sheet, label, cell):
    """Timings, other packages' versions, and duals, which are not unique even for one portfolio."""
    if sheet == "Limits":
        return cell.row > HEADING_ROWS and cell.column == 3
    if sheet == "Audit":
        return cell.column == 2 and str(label).endswith(" version") and label != "xladdin version"
    return sheet == "Hubs" and label == "Solve time (s)" and cell.column > 1


def _look(cell, value):
    is_noise = isinstance(value, int | float) and abs(value) < TOLERANCE
    rounded = is_noise or cell.parent.title == "Checks"
    font, fill = cell.font, cell.fill
    colours = _colour(font.color), _colour(fill.fgColor)
    return rounded or cell.number_format, font.b, font.sz, colours, cell.alignment.horizontal


def _colour(colour):
    return colour.value if colour else None


def _agree(one, other):
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    return one == other


def _within(saved, fresh, key, noise):
    """A simulated figure within its own tolerance, or the format that its digits give it."""
    sheet, aspect, *place = key
    if aspect == "widths":
        return any(name == sheet for name, *_ in noise)
    one, other = (each.get((sheet, "value", *place)) for each in (saved, fresh))
    most = noise.get((sheet, *place))
    if most is None or aspect not in ("value", "look") or one == other:
        return False
    if isinstance(one, str) and isinstance(other, str):
        (words, figures), (also, others) = map(_words_and_figures, (one, other))
        pairs = zip(figures, others, strict=False)
        return words == also and all(math.isclose(a, b, rel_tol=most) for a, b in pairs)
    return all(map(is_number, (one, other))) and abs(one - other) <= most


def _words_and_figures(text):
    figure = r"\d+(?:,\d{3})*(?:\.\d+)?"
    return re.sub(figure, "#", text), [float(x.replace(",", "")) for x in re.findall(figure, text)]


def _follows_portfolio(key, saved):
    sheet, aspect, row, column = key
    if sheet in FOLLOWS_PORTFOLIO:
        return row > HEADING_ROWS or aspect == "widths"
    if sheet == "Summary" and row > HEADING_ROWS:
        return column > 2 or saved.get((sheet, "value", row, 1)) == "Options held"
    return False
