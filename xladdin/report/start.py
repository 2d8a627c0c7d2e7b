"""The first sheet of a storage workbook: what to do, the buttons and the live value."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import get_args

from xladdin.report import theme
from xladdin.report.freshness import STALE, literal, sheet_prefix
from xladdin.report.guidance import GUIDANCE
from xladdin.report.inputs import whole_columns
from xladdin.report.page import Button, Dropdown, Page, Rule
from xladdin.report.sheet import Area, Formula, Style
from xladdin.report.today import TODAY
from xladdin.results.plot import BLUE, RED
from xladdin.results.spec import Purpose
from xladdin.studies.result import TABLES

FIGURES = ("intrinsic", "time value", "total", "bound", "status")
"""What the live formulas ask STORAGE_VALUE for."""

_STEPS = (
    "1. Fill in the yellow cells on the orange tabs. Rows added under a table are always read.",
    "2. Press Value storage. It rewrites Today and the other result sheets, never the inputs.",
    "If a red bar says that macros are blocked: close the file, right-click it, and tick Unblock "
    "in Properties.",
)
_BUTTON_ROW, _LAST_RUN_ROW, _LIVE_ROW = 6, 8, 10
_LINK = Style(colour=BLUE)
_SWITCH = f"Start!$B${_LIVE_ROW + 2}"
_ON_REQUEST = "* Made when Extra tables in Settings names it, as in: dynamic, rolling."
_HIDDEN = (
    "A link does not open a hidden tab. For results set Sheets to All; for inputs, right-click a "
    "tab and Unhide."
)
_ABOUT_TODAY = "The marked value, what to nominate and trade, the profit and the risk."
_OFF = "off"
_NOT_VALUED = "Not valued yet."
_NO_ADDIN = "These formulas need macros enabled and the xladdin add-in installed."


def start_page(
    title: str,
    about: str,
    inputs: Sequence[Page],
    figures: Mapping[str, float | str] | None,
    status: str = _NOT_VALUED,
    present: Collection[str] = (),
    currency: str = "",
) -> Page:
    """`figures` are what the live formulas come to. Without them the formulas are switched off.

    `present` are the names of the result sheets that the workbook is saved with.
    """
    page = Page.titled("Start", title, [about], (22, 18, 74))
    page.portrait = True
    page.put(3, 0, [[step] for step in _STEPS], Style())
    page.heights[_BUTTON_ROW] = 30
    page.buttons += [
        Button(_BUTTON_ROW, 0, "Value storage", "VALUE_STORAGE"),
        Button(_BUTTON_ROW, 1, "Check inputs", "CHECK_INPUTS"),
    ]
    _last_run(page, status)
    _live_value(page, whole_columns(inputs), figures, currency)
    page.put(len(page.sheet.cells) + 1, 0, [[_HIDDEN]], theme.NOTE)
    _results(page, present)
    _inputs(page, len(page.sheet.cells) + 1)
    return page


def when_live(formula: str) -> str:
    """A formula that obeys the start sheet's switch, since every edit would have it solve."""
    return f'=IF({_SWITCH}="On",{formula},"{_OFF}")'


def stale_rule(area: Area) -> Rule:
    return Rule(area, f"=LEFT($A${area.top + 1},{len(STALE)})={literal(STALE)}", theme.OUT_OF_DATE)


def _last_run(page: Page, status: str) -> None:
    # INDIRECT, because the sheet may not be there yet, or may be deleted and made again.
    formula = f'=IFERROR(INDIRECT("{TABLES["summary"].sheet}!A2")&"","{_NOT_VALUED}")'
    page.put(_LAST_RUN_ROW, 0, [[Formula(formula, status)]], theme.NOTE)
    page.rules.append(stale_rule(Area(_LAST_RUN_ROW, 0, _LAST_RUN_ROW, 2)))


def _live_value(
    page: Page, tables: str, figures: Mapping[str, float | str] | None, currency: str
) -> None:
    note = replace(theme.NOTE, indent=1)
    page.put(_LIVE_ROW, 0, [["Live value", None, None]], theme.HEADER)
    page.put(_LIVE_ROW + 1, 0, [["Live formulas"]], Style())
    switch = page.put(
        _LIVE_ROW + 1, 1, [["On" if figures else "Off"]], replace(theme.INPUT, align="right")
    )
    page.dropdowns.append(Dropdown(switch, ("On", "Off")))
    page.put(
        _LIVE_ROW + 1, 2, [["When On, every edit is valued at once. Choose Off for Daily."]], note
    )
    money = theme.number_format(figures.values(), digits=6) if figures else "#,##0"
    for row, what in enumerate(FIGURES, _LIVE_ROW + 2):
        look = theme.TOTAL if what == "total" else Style()
        formula = when_live(f'STORAGE_VALUE("{what}",{tables})')
        figure = Formula(formula, figures[what] if figures else _OFF)
        page.put(row, 0, [[what.capitalize()]], look)
        cell = page.put(
            row,
            1,
            [[figure]],
            replace(look, number_format=theme.with_unit(money, currency), align="right"),
        )
    status, total = f"B{row + 1}", f"B{_LIVE_ROW + 3 + FIGURES.index('total')}"
    page.rules.append(Rule(cell, f'=AND({status}<>"optimal",{status}<>"{_OFF}")', theme.WARNING))
    why = Formula(f'=IF(ISERROR({total}),IFERROR(XLADDIN_ERROR({total}),"{_NO_ADDIN}"),"")', "")
    reason = Area(_LIVE_ROW + 2, 2, row, 2)
    page.put(reason.top, 2, [[why]], Style(colour=RED, wrap=True, indent=1))
    page.merged.append(reason)


def _results(page: Page, present: Collection[str]) -> None:
    """The tabs by purpose. One that is not there yet becomes a link once the macro writes it."""
    tabs = {"Each morning": [(TODAY, _ABOUT_TODAY, False)]}
    for purpose in get_args(Purpose):
        specs = (spec for spec in TABLES.values() if spec.purpose == purpose and spec.own_sheet)
        tabs[purpose] = [(spec.sheet, spec.about, spec.costly) for spec in specs]
    for purpose, listed in tabs.items():
        row = len(page.sheet.cells) + 1
        page.put(row, 0, [[purpose, None, None]], theme.HEADER)
        for sheet, about, costly in listed:
            row += 1
            if sheet in present:
                page.put(row, 0, [[sheet]], _LINK)
                page.links[row, 0] = sheet
            else:
                page.put(row, 0, [[_link_when_there(sheet, costly)]], _LINK)
            page.put(row, 1, [[about]], theme.NOTE)
    page.put(row + 1, 0, [[_ON_REQUEST]], theme.NOTE)


def _link_when_there(sheet: str, costly: bool) -> Formula:
    corner, label = f"{sheet_prefix(sheet)}A1", f"{sheet} *" if costly else sheet
    there = f"ISREF(INDIRECT({literal(corner)}))"
    # With HYPERLINK inside an IF, Excel makes the cell a link on both branches.
    target = f'IF({there},{literal("#" + corner)},"#Start!A"&ROW())'
    return Formula(f"=HYPERLINK({target},IF({there},{literal(sheet)},{literal(label)}))", label)


def _inputs(page: Page, top: int) -> None:
    page.put(top, 0, [["Inputs", None, None]], theme.HEADER)
    for row, guidance in enumerate(GUIDANCE.values(), top + 1):
        page.put(row, 0, [[guidance.sheet]], _LINK)
        page.put(row, 1, [[guidance.about]], theme.NOTE)
        page.links[row, 0] = guidance.sheet
