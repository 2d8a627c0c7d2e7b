"""A workbook that confirms every function and the macro on the PC where it is opened.

No expected figure comes from xladdin, and every answer is saved as "not run".
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from math import exp, log, sqrt
from random import Random
from statistics import NormalDist

from workbooks.source.live import figures, section
from xladdin.inputs.reader import build_case
from xladdin.report import theme
from xladdin.report.freshness import literal, sheet_prefix
from xladdin.report.inputs import input_pages, whole_columns
from xladdin.report.page import Button, Page, Rule
from xladdin.report.sheet import Area, Cell, Formula, Sheet, Style

NAME = "Self-test"
VERDICT_ROW, FIRST_ROW = 4, 9
NOT_RUN = "not run"
_HISTORY, _SPOT_VOLATILITY = "Simulated days", 0.9

_STORAGE = {
    "terms": [
        ["Valuation date", "2026-03-31"],
        ["Start date", "2027-04-01"],
        ["End date", "2027-05-31"],
        ["Capacity", 300],
        ["Injection rate", 10],
        ["Withdrawal rate", 10],
        ["Max final inventory", 0],
        ["Correlation decay", 1.2],
    ],
    "curves": [["Delivery", "TTF"], ["2027-04-01", 20], ["2027-05-01", 22]],
    "volatility": [
        ["Month", "Hub", "Volatility"],
        ["2027-04-01", "TTF", 0.4],
        ["2027-05-01", "TTF", 0.4],
    ],
}

_BY_HAND = {
    "Spilling": (
        "Select B{first}. Its formula has no @. In Excel 2021 or 365, copy it to an empty area and "
        "change 22 to {{22;23}}: two answers appear."
    ),
    "Function Wizard": (
        "Select the answer of STORAGE_VALUE, total and press Shift+F3. The wizard shows no figure. "
        "Press OK: the figure is back."
    ),
    "Find and Replace": (
        "On Curves, press Ctrl+H and replace 22 with 23, then 23 with 22. With the dialog still "
        "open, no answer above is #N/A."
    ),
    "An inserted column": (
        "On Curves, insert a column at A and type in it. A2 on Summary says STALE. Undo both."
    ),
    "A lost Python": (
        "End xladdin's python.exe in Task Manager, then press Ctrl+Alt+F9. The verdict is PASS "
        "again within seconds."
    ),
    "A slow formula": (
        "On Settings set Paths to 200000. In an empty cell here, enter {slow}. The status bar "
        "shows its progress, and then the cell shows a number. No dialog appears."
    ),
    "Esc in a formula": (
        "Copy that cell to two more. On Settings set Seed to 2, and press Esc once. All three show "
        "#N/A within a second or two, with no dialog. Clear them, Paths and Seed."
    ),
    "Next day": (
        "Save a copy of this workbook. On its Terms set Valuation date to 2 Apr 2027. Press Next "
        "day and answer Yes. The date is 5 Apr, and three rows are selected on a new sheet, Ledger."
    ),
    "Links on Start": (
        "Press New storage. On its Start sheet, click a result that is not there yet. No message "
        "about an invalid reference appears."
    ),
    "Page set-up": (
        "Delete Summary and press Value storage. Writing takes a few seconds at most, and Print "
        "Preview shows Summary in landscape, one page wide."
    ),
    "A second press": (
        "Open two_hubs.xlsm and set Granularity to Daily. Press Value storage on the ribbon, press "
        "it again during the run, then press Cancel. A message says that xladdin is still working, "
        "and no run follows the cancelled one."
    ),
    "Typing during a run": (
        "There, start a run and type in an empty cell of Start. Wait a minute, then press Enter. "
        "The results are written."
    ),
    "Protected View": (
        "There, change a price, start a run and open a downloaded workbook. Go back after a "
        "minute. The results are written."
    ),
}
"""What only Excel itself can settle, and no formula can check."""


@dataclass(frozen=True)
class Check:
    what: str
    formula: str
    expected: float | str
    source: str
    tolerance: float = 1e-6
    after_macro: bool = False


def _margrabe(received: float, given: float, deviation: float) -> tuple[float, float]:
    """The value of an option to exchange one forward for another, and its first delta."""
    d1, normal = log(received / given) / deviation + deviation / 2, NormalDist().cdf
    return received * normal(d1) - given * normal(d1 - deviation), normal(d1)


def _option_checks() -> list[Check]:
    price, delta = _margrabe(22, 20, 0.5)
    exchange = "22,20,0,0.3,0.4,0,1"
    haug = "Haug, Option Pricing Formulas (1998), pp. 59-60"
    by_hand = "Margrabe's formula: 22 for 20, deviation 0.5"
    # Two like assets with a correlation of 1 are one asset, so this is the same exchange.
    basket = "{1,-0.5,-0.5},{22,20,20},{0.3,0.4,0.4},{1,0,0;0,1,1;0,1,1},0,1"
    classic = '122,120,3,0.2,0.2,{},0.1,0.1,"call","classic"'
    return [
        Check("KIRK_SPREAD, moment", f"KIRK_SPREAD({exchange})", price, by_hand),
        Check(
            "KIRK_SPREAD, put", f'KIRK_SPREAD({exchange},0,"put")', price - 2, "The call, less 2"
        ),
        Check("KIRK_SPREAD, classic", f"KIRK_SPREAD({classic.format(-0.5)})", 4.7530, haug, 1e-4),
        Check(
            "KIRK_SPREAD, exact",
            'KIRK_SPREAD(200,100,100,0.15,0.3,0.5,1,0,"call","exact")',
            11.980492,
            "Choi (2018), as tabled in QuantLib's tests",
        ),
        Check(
            "KIRK_SPREAD on an array",
            f"INDEX(KIRK_SPREAD({classic.format('{-0.5;0.5}')}),2,1)",
            2.5537,
            haug,
            1e-4,
        ),
        Check(
            "SPREAD_GREEKS, delta",
            f"INDEX(SPREAD_GREEKS({exchange}),2,1)",
            delta,
            "N(d1) of the first row",
        ),
        Check(
            "BASKET_SPREAD",
            f"BASKET_SPREAD({basket})",
            price,
            "The first row, with one side in halves",
        ),
    ]


def _storage_checks(tables: str) -> list[Check]:
    """The storage can only buy April and sell May, so it is 300 options to do that."""
    option, _ = _margrabe(22, 20, 0.4 * sqrt(2 - 2 * exp(-0.1)))
    how = "Margrabe's formula: 22 for 20, vols 40%, correlation exp(-0.1), a year"
    april, may, total = "DATE(2027,4,1)", "DATE(2027,5,1)", 300 * option
    return [
        Check("STRATEGY_VALUE", f'STRATEGY_VALUE("W1",{may},{tables})', 220, "10 a day x 22"),
        Check(
            "STRATEGY_OPTION",
            f'STRATEGY_OPTION("I1",{april},"W1",{may},{tables})',
            10 * option,
            f"10 x {how}",
        ),
        Check(
            "STORAGE_VALUE, intrinsic",
            f'STORAGE_VALUE("intrinsic",{tables})',
            600,
            "300 x (22 - 20)",
            1e-4,
        ),
        Check(
            "STORAGE_VALUE, total",
            f'STORAGE_VALUE("total",{tables})',
            total,
            "300 of that option",
            1e-4,
        ),
        Check(
            "STORAGE_VALUE, marked value",
            f'STORAGE_VALUE("marked value",{tables})',
            total,
            "The same total, as Mark is blank",
            1e-4,
        ),
        Check(
            "STORAGE_TABLE",
            f'INDEX(STORAGE_TABLE("summary",{tables}),4,2)',
            total,
            "The same total",
            1e-4,
        ),
        Check("VALUE_STORAGE, total", _from_summary("Total"), total, "The same total", 1e-4, True),
        Check(
            "VALUE_STORAGE, checks",
            _from_summary("Checks"),
            "pass",
            "The Summary sheet",
            after_macro=True,
        ),
        Check(
            "VALUE_STORAGE, up to date",
            'LEFT(INDIRECT("Summary!A2"),6)',
            "Valued",
            "The Summary sheet's status line",
            after_macro=True,
        ),
    ]


def _calibration_checks() -> list[Check]:
    # Buy on one day and sell on the next, or do nothing. The gain is the expected reversion.
    reversion = 100
    deviation = (1 - exp(-reversion / 365)) / sqrt(2 * reversion)
    price = 10 * _margrabe(20, 20, deviation)[0]
    terms: dict[str, str | float] = {
        **{"Valuation date": "2026-03-31", "Start date": "2027-04-01", "End date": "2027-04-02"},
        **{"Capacity": 10, "Injection rate": 10, "Withdrawal rate": 10, "Max final inventory": 0},
        **{"Spot volatility": 0.8, "Spot mean reversion": reversion},
    }
    tables = f"{_constant(terms.items())},{_constant([('Delivery', 'TTF'), ('2027-04-01', 20)])}"
    return [
        Check(
            "CALIBRATE",
            f'CALIBRATE({sheet_prefix(_HISTORY)}$A:$B,"spot volatility")',
            _SPOT_VOLATILITY,
            f"The volatility with which the prices on {_HISTORY} were simulated",
            0.1,
        ),
        Check(
            "IMPLIED_SPOT_VOLATILITY",
            f"INDEX(IMPLIED_SPOT_VOLATILITY({price:.6f},{tables}),1,1)",
            1,
            "A storage of two days, priced at a spot volatility of 1 by Margrabe's formula",
            0.05,
        ),
    ]


def _constant(rows: Iterable[Sequence[str | float]]) -> str:
    cells = [
        [literal(cell) if isinstance(cell, str) else str(cell) for cell in row] for row in rows
    ]
    return "{" + ";".join(map(",".join, cells)) + "}"


def _history() -> Page:
    """Two years of a log price that loses a fifth of its distance from the mean each day."""
    kept, shocks, level = 0.8, Random(1), 0.0
    deviation = _SPOT_VOLATILITY * sqrt((1 - kept**2) / (-2 * 365 * log(kept)))
    rows: list[list[Cell]] = [["Date", "Price"]]
    for day in range(730):
        level = kept * level + NormalDist(0, deviation).inv_cdf(shocks.random())
        rows.append([date(2024, 1, 1) + timedelta(day), round(20 * exp(level), 3)])
    return Page(Sheet(_HISTORY, rows, widths=(14, 10), frozen_rows=1))


def _from_summary(item: str) -> str:
    return f'VLOOKUP("{item}",INDIRECT("Summary!A1:B30"),2,FALSE)'


def _error_checks(cell: str) -> list[Check]:
    # LibreOffice, where the tests run this, turns an error from VBA into text. Excel must not.
    outside_excel = f'AND(INFO("system")<>"pcdos",{cell}="Error 2015")'
    return [
        Check(
            "Bad input gives #VALUE!",
            f'IF(IF(ISERROR({cell}),ERROR.TYPE({cell})=3,{outside_excel}),"yes","no")',
            "yes",
            f"{cell} has a negative volatility, on purpose",
        ),
        Check(
            "XLADDIN_ERROR names the input",
            f'IF(ISNUMBER(SEARCH("vol1",XLADDIN_ERROR({cell}))),"yes","no")',
            "yes",
            "Its message is below",
        ),
    ]


def _order_check(cell: str) -> Check:
    return Check(
        "A precedent calculated later",
        f"KIRK_SPREAD({cell},20,0,0.3,0.4,0,1)",
        _margrabe(22, 20, 0.5)[0],
        f"The first row, with 22 from the formula in {cell}",
    )


def pages() -> list[Page]:
    inputs = input_pages(build_case(_STORAGE).tables, empty_too=False)
    checks = [*_option_checks(), *_storage_checks(whole_columns(inputs)), *_calibration_checks()]
    faulty_row = FIRST_ROW + len(checks) + len([_order_check(""), *_error_checks("")]) + 1
    faulty, late = f"B{faulty_row + 1}", f"B{faulty_row + 3}"
    checks += [_order_check(late), *_error_checks(faulty)]
    checks.sort(key=lambda check: check.after_macro)
    notes = [
        "Enable editing and macros, then press Value storage. The verdict should turn to PASS.",
        "If it does not, press Diagnostics on the xladdin tab. Change no other sheet unless told.",
    ]
    page = Page.titled(NAME, "Self-test of the xladdin add-in", notes, (32, 14, 14, 11, 11, 72))
    _table(page, checks)
    _verdict(page, f"E{FIRST_ROW + 1}:E{FIRST_ROW + len(checks)}", checks)
    page.put(faulty_row, 0, [["An error on purpose"], ["XLADDIN_ERROR says"]], theme.NOTE)
    bad = Formula("=KIRK_SPREAD(22,20,0,-0.3,0.4,0,1)", NOT_RUN)
    page.put(faulty_row, 1, [[bad], [Formula(f"=XLADDIN_ERROR({faulty})", NOT_RUN)]], theme.NOTE)
    page.put(faulty_row + 2, 0, [["A precedent", Formula("=2*11", NOT_RUN)]], theme.NOTE)
    _by_hand(page, faulty_row + 4, whole_columns(inputs))
    return [page, *inputs, _history()]


def _by_hand(page: Page, top: int, tables: str) -> None:
    note = (
        "These are not in the verdict. Do them once it is PASS, and report any that goes otherwise."
    )
    for row, (what, step) in enumerate(_BY_HAND.items(), section(page, top, "By hand", note)):
        page.put(row, 0, [[what]], Style())
        text = step.format(first=FIRST_ROW + 1, slow=f'=STORAGE_VALUE("dynamic",{tables})')
        page.merged.append(page.put(row, 1, [[text, None, None, None, None]], Style(wrap=True)))
        page.heights[row] = 32


def _table(page: Page, checks: list[Check]) -> None:
    page.put(FIRST_ROW - 1, 0, [["Check"]], theme.HEADER)
    page.put(FIRST_ROW - 1, 1, [["Answer", "Expected", "Within", "Result"]], theme.NUMBER_HEADER)
    page.put(
        FIRST_ROW - 1, 5, [["Where the expected figure is from"]], replace(theme.HEADER, indent=1)
    )
    for row, check in enumerate(checks, FIRST_ROW):
        answer, expected, within = (f"{column}{row + 1}" for column in "BCD")
        is_text = isinstance(check.expected, str)
        agrees = f"{answer}={expected}" if is_text else f"ABS({answer}-{expected})<={within}"
        formula, result = check.formula, f'IFERROR(IF({agrees},"PASS","FAIL"),"FAIL")'
        if check.after_macro:
            formula = f'IFERROR({formula},"{NOT_RUN}")'
            result = f'IF(IFERROR({answer}="{NOT_RUN}",FALSE),"{NOT_RUN}",{result})'
        cells: list[Cell] = [Formula(f"={formula}", NOT_RUN), check.expected]
        page.put(row, 0, [[check.what]], Style())
        page.put(row, 1, [cells], figures("#,##0.000000"))
        page.put(row, 3, [[None if is_text else check.tolerance]], figures("0.0#####", theme.NOTE))
        page.put(row, 4, [[Formula(f"={result}", NOT_RUN)]], figures("General"))
        page.put(row, 5, [[check.source]], replace(theme.NOTE, indent=1))
    _colour(page, Area(FIRST_ROW, 4, row, 4), f"E{FIRST_ROW + 1}")


def _verdict(page: Page, results: str, checks: list[Check]) -> None:
    count, functions = len(checks), sum(not check.after_macro for check in checks)
    passed, failed = (f'COUNTIF({results},"{word}")' for word in ("PASS", "FAIL"))
    verdict = (
        f'=IF({passed}={count},"PASS: all {count} checks",'
        f'IF({failed}>0,"FAIL: "&{failed}&" of {count} checks",'
        f'IF({passed}={functions},"Now press Value storage","NOT RUN")))'
    )
    look = replace(theme.WARNING, size=16)
    area = page.put(VERDICT_ROW, 0, [[Formula(verdict, "NOT RUN"), None, None, None, None]], look)
    _colour(page, area, f"$A${VERDICT_ROW + 1}")
    page.heights |= {VERDICT_ROW: 30, VERDICT_ROW + 2: 30}
    page.put(VERDICT_ROW + 1, 0, [["Last calculated"]], theme.NOTE)
    page.put(VERDICT_ROW + 1, 1, [[Formula("=NOW()", "never")]], figures("d mmm hh:mm", theme.NOTE))
    page.buttons.append(Button(VERDICT_ROW + 2, 0, "Value storage", "VALUE_STORAGE"))


def _colour(page: Page, area: Area, cell: str) -> None:
    for word, look in (("PASS", theme.GOOD), ("FAIL", theme.BAD)):
        page.rules.append(Rule(area, f'=LEFT({cell},4)="{word}"', look))
