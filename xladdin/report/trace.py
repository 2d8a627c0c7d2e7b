"""The Trace sheet: every price and the total, rebuilt by formulas that any spreadsheet has."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement, product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtr
from xlsxwriter.utility import xl_col_to_name

from xladdin.arrays import Floats
from xladdin.engines.replication.tables.trace import FIRM
from xladdin.report import theme
from xladdin.report.layout import HEADER_ROW, Styles, heading, to_cell
from xladdin.report.sheet import Area, Cell, Formula, Sheet, Style
from xladdin.results.plot import NAVY
from xladdin.studies.result import TABLES, Result

TOTALS_ROW = HEADER_ROW + 1
STEPS_ROW = TOTALS_ROW + 2
TITLES_ROW = STEPS_ROW + 1
FIRST_POSITION = TITLES_ROW + 1

_LEGEND = "The inputs (blue) and the working are to the right. Prices are per unit of volume."
_VALUATION_DATE = f"$B${TOTALS_ROW + 1}"
_FINE = "0.000000"
_PRICE = "#,##0.0000"


@dataclass(frozen=True, eq=False)
class WorkingColumn:
    title: str
    values: NDArray[Any]
    number_format: str = "General"
    formula: str = ""
    """With other columns' titles in braces. It is empty for a column of inputs."""
    width: float = 12


class Working:
    """The sheet's columns in the order of calculation, each with the figures that it comes to."""

    def __init__(self, trace: pd.DataFrame) -> None:
        self.trace = trace
        self.assets = range(1, sum(name.startswith("asset_") for name in trace.columns) + 1)
        self.has_floor = "price_floor" in trace.columns
        self.strike = "Strike net of floor" if self.has_floor else "Strike"
        """The title of the payoff's fixed part."""
        self.steps: dict[str, list[WorkingColumn]] = {}
        self._figures: dict[str, NDArray[Any]] = {}

    def __getitem__(self, title: str) -> Floats:
        """A blank cell counts as zero, as it does in a formula."""
        return np.nan_to_num(self._figures[title].astype(float))

    def add(self, step: str, column: WorkingColumn) -> None:
        self.steps.setdefault(step, []).append(column)
        self._figures[column.title] = column.values

    def given(self, step: str, name: str, number_format: str, width: float = 12) -> None:
        title = name.capitalize().replace("_", " ", 1).replace("_", ",")
        self.add(
            step, WorkingColumn(title, self.trace[name].to_numpy(), number_format, width=width)
        )


def trace_sheet(result: Result) -> Sheet:
    working = Working(result.table("trace"))
    money = theme.number_format([result.total, *working.trace["value"]], digits=8)
    _inputs(working)
    _amounts(working)
    _sides(working)
    _deviation(working)
    front = _price(working, money)
    steps = {"Position": front, **working.steps}
    columns = [column for step in steps.values() for column in step]
    letters = {column.title: xl_col_to_name(index) for index, column in enumerate(columns)}

    spec = TABLES["trace"]
    cells, styles = heading(spec.sheet, spec.about)
    cells += _totals(result, working, front, letters)
    cells += [[], [step if c is group[0] else None for step, group in steps.items() for c in group]]
    cells += [[column.title for column in columns]]
    cells += map(list, zip(*(_cells(column, letters) for column in columns), strict=True))
    styles += _styles(list(steps.values()), money, len(cells) - 1)
    printed = Area(0, 0, len(cells) - 1, len(front) - 1)
    widths = tuple(column.width for column in columns)
    return Sheet(spec.sheet, cells, tuple(styles), widths, FIRST_POSITION, printed=printed)


def _inputs(working: Working) -> None:
    step = "Inputs: the payoff is each quantity x its discounted price, less the strike"
    working.given(step, "expiry", theme.DATE)
    years = f"MAX({{Expiry}}-{_VALUATION_DATE},0)/365"
    figures = np.nan_to_num(working.trace["years"].to_numpy(dtype=float))
    working.add(step, WorkingColumn("Years", figures, "0.0000", years))
    working.given(step, "strike", _PRICE)
    if working.has_floor:
        working.given(step, "price_floor", _PRICE)
    for k in working.assets:
        longest = max((len(name) for name in working.trace[f"asset_{k}"].dropna()), default=9)
        working.given(step, f"asset_{k}", "General", width=longest + 3)
        working.given(step, f"quantity_{k}", "0.0000")
        working.given(step, f"forward_{k}", _PRICE)
        working.given(step, f"discount_{k}", _FINE)
        working.given(step, f"volatility_{k}", theme.PERCENT)
    for i, j in combinations(working.assets, 2):
        working.given(step, f"correlation_{i}_{j}", "0.0000", width=15)


def _amounts(working: Working) -> None:
    step = "1. Present values and covariances"

    def multiply(title: str, factors: Sequence[str], number_format: str) -> None:
        values = np.prod([working[factor] for factor in factors], axis=0)
        formula = "*".join(f"{{{factor}}}" for factor in factors)
        working.add(step, WorkingColumn(title, values, number_format, formula, width=15))

    if working.has_floor:
        _less_floor(working, step)
    lognormal = "Above floor" if working.has_floor else "Forward"
    for k in working.assets:
        multiply(f"Amount {k}", [f"Quantity {k}", f"{lognormal} {k}", f"Discount {k}"], _PRICE)
    for i, j in combinations_with_replacement(working.assets, 2):
        factors = [f"Volatility {i}", f"Volatility {j}", "Years"]
        multiply(f"Covariance {i},{j}", factors + [f"Correlation {i},{j}"] * (i != j), _FINE)


def _less_floor(working: Working, step: str) -> None:
    """Only the price above the floor is lognormal. The floor itself is certain, like the strike."""
    floor = working["Price floor"]
    for k in working.assets:
        above, formula = working[f"Forward {k}"] - floor, f"{{Forward {k}}}-{{Price floor}}"
        working.add(step, WorkingColumn(f"Above floor {k}", above, _PRICE, formula, width=15))
    net = sum(working[f"Quantity {k}"] * working[f"Discount {k}"] for k in working.assets)
    terms = "+".join(f"{{Quantity {k}}}*{{Discount {k}}}" for k in working.assets)
    strike, formula = working["Strike"] - floor * net, f"{{Strike}}-{{Price floor}}*({terms})"
    working.add(step, WorkingColumn(working.strike, strike, _PRICE, formula, width=19))


def _sides(working: Working) -> None:
    """Assets that are one random variable are netted into the first of them."""
    step = "2. Net assets that move as one, then sort by sign"
    for i, j in combinations(working.assets, 2):
        one, other, both = (f"Covariance {a},{b}" for a, b in ((i, i), (j, j), (i, j)))
        same = (working[one] + working[other]) * (0.5 - 1e-14) <= working[both]
        formula = f"IF(({{{one}}}+{{{other}}})*(0.5-1E-14)<={{{both}}},1,0)"
        working.add(step, WorkingColumn(f"Same {i},{j}", same.astype(float), "0", formula))
    for side, sign, minus in (("Long", 1, ""), ("Short", -1, "-")):
        for k in working.assets:
            net, formula = working[f"Amount {k}"], f"{{Amount {k}}}"
            for later in working.assets[k:]:
                net = net + working[f"Same {k},{later}"] * working[f"Amount {later}"]
                formula += f"+{{Same {k},{later}}}*{{Amount {later}}}"
            formula = f"({formula})" if "+" in formula else formula
            for earlier in working.assets[: k - 1]:
                net = net * (1 - working[f"Same {earlier},{k}"])
                formula += f"*(1-{{Same {earlier},{k}}})"
            values = np.maximum(sign * net, 0)
            working.add(
                step, WorkingColumn(f"{side} {k}", values, _PRICE, f"MAX({minus}{formula},0)")
            )
        parts = [f"{side} {k}" for k in working.assets]
        strike = working.strike
        values = sum(map(working.__getitem__, parts), np.maximum(-sign * working[strike], 0))
        formula = "".join(f"{{{part}}}+" for part in parts)
        formula += f"MAX({'-' * (sign > 0)}{{{strike}}},0)"
        working.add(step, WorkingColumn(side, values, _PRICE, formula))


def _deviation(working: Working) -> None:
    step = "3. Match each side's second moments"
    moments = {
        "Long variance": ("Long", "Long"),
        "Short variance": ("Short", "Short"),
        "Covariance": ("Long", "Short"),
    }
    for title, (one, other) in moments.items():
        excess, terms = np.zeros(len(working.trace)), []
        for i, j in product(working.assets, repeat=2):
            a, b, covariance = f"{one} {i}", f"{other} {j}", f"Covariance {min(i, j)},{max(i, j)}"
            excess += working[a] * working[b] * np.expm1(working[covariance])
            terms.append(f"{{{a}}}*{{{b}}}*(EXP({{{covariance}}})-1)")
        means = working[one] * working[other]
        values = np.log1p(np.divide(excess, means, out=np.zeros_like(excess), where=means > 0))
        both = f"{{{one}}}*{{{other}}}"
        formula = f"IF({both}>0,LN(1+({'+'.join(terms)})/({both})),0)"
        working.add(step, WorkingColumn(title, values, _FINE, formula, width=15))
    variance = working["Long variance"] + working["Short variance"] - 2 * working["Covariance"]
    formula = "SQRT(MAX({Long variance}+{Short variance}-2*{Covariance},0))"
    working.add(step, WorkingColumn("Deviation", np.sqrt(np.maximum(variance, 0)), _FINE, formula))


def _price(working: Working, money: str) -> list[WorkingColumn]:
    """Adds the last step, and returns the columns that a reader wants first."""
    long, short, deviation = working["Long"], working["Short"], working["Deviation"]
    live = long * short * deviation > 0
    with np.errstate(divide="ignore", invalid="ignore"):
        d1 = np.where(live, np.log(long / short) / deviation + deviation / 2, 0)
    option = np.where(live, long * ndtr(d1) - short * ndtr(d1 - deviation), (long - short).clip(0))
    step, is_live = "4. Margrabe's formula", "{Long}*{Short}*{Deviation}>0"
    formula = f"IF({is_live},LN({{Long}}/{{Short}})/{{Deviation}}+{{Deviation}}/2,0)"
    working.add(step, WorkingColumn("d1", d1, "0.0000", formula))
    margrabe = "{Long}*NORMSDIST({d1})-{Short}*NORMSDIST({d1}-{Deviation})"
    formula = f"IF({is_live},{margrabe},MAX({{Long}}-{{Short}},0))"
    working.add(step, WorkingColumn("Option price", option, _PRICE, formula, width=14))

    trace = working.trace
    volume, reported = (trace[name].to_numpy(dtype=float) for name in ("volume", "value"))
    price = np.where(trace["type"] == FIRM, long - short, option)
    choice = f'IF({{Type}}="{FIRM}",{{Long}}-{{Short}},{{Option price}})'
    longest = max(map(len, trace["description"]), default=0)
    return [
        WorkingColumn(
            "Description", trace["description"].to_numpy(), width=min(max(longest, 72), 100)
        ),
        WorkingColumn("Type", trace["type"].to_numpy(), width=17),
        WorkingColumn("Volume", volume, theme.number_format(volume, digits=6), width=17),
        WorkingColumn("Rebuilt price", price, _PRICE, choice, width=17),
        WorkingColumn("Rebuilt value", volume * price, money, "{Volume}*{Rebuilt price}", width=17),
        WorkingColumn("Reported value", reported, money, width=17),
        WorkingColumn(
            "Difference", volume * price - reported, money, "{Rebuilt value}-{Reported value}"
        ),
    ]


def _totals(
    result: Result, working: Working, front: Sequence[WorkingColumn], letters: dict[str, str]
) -> list[list[Cell]]:
    """Two rows that stay in sight, with each total above its own column."""
    last = FIRST_POSITION + max(len(working.trace), 1)
    types, values = (
        f"{letters[t]}{FIRST_POSITION + 1}:{letters[t]}{last}" for t in ("Type", "Rebuilt value")
    )
    rebuilt = next(column.values for column in front if column.title == "Rebuilt value")
    firm = math.fsum(rebuilt[working.trace["type"] == FIRM])
    whole, row = math.fsum(rebuilt), TOTALS_ROW + 1
    return [
        [
            None,
            "Valuation date",
            "Firm",
            "Options",
            "Rebuilt total",
            "Reported total",
            "Difference",
        ],
        [
            _LEGEND,
            result.case.market.valuation_date.item(),
            Formula(f'=SUMIF({types},"{FIRM}",{values})', firm),
            Formula(f'=SUMIF({types},"<>{FIRM}",{values})', whole - firm),
            Formula(f"=C{row}+D{row}", whole),
            result.total,
            Formula(f"=E{row}-F{row}", whole - result.total),
        ],
    ]


def _cells(column: WorkingColumn, letters: dict[str, str]) -> list[Cell]:
    if not column.formula:
        return [to_cell(value) for value in column.values.tolist()]
    text = "=" + column.formula.format_map(
        {title: f"{letter}#" for title, letter in letters.items()}
    )
    rows = enumerate((column.values + 0.0).tolist(), FIRST_POSITION + 1)
    return [Formula(text.replace("#", str(row)), value) for row, value in rows]


def _styles(steps: Sequence[Sequence[WorkingColumn]], money: str, last_row: int) -> Styles:
    styles: Styles = [
        (Area(HEADER_ROW, 1, HEADER_ROW, 6), theme.NUMBER_HEADER),
        (Area(TOTALS_ROW, 1, TOTALS_ROW, 1), replace(theme.TOTAL, number_format=theme.DATE)),
        (Area(TOTALS_ROW, 0, TOTALS_ROW, 0), theme.NOTE),
        (Area(TOTALS_ROW, 2, TOTALS_ROW, 6), replace(theme.TOTAL, number_format=money)),
    ]
    index = 0
    for number, step in enumerate(steps):
        band = Style(bold=True, colour=NAVY, fill=(theme.MIST, theme.LIGHT_GREY)[number % 2])
        styles.append((Area(STEPS_ROW, index, STEPS_ROW, index + len(step) - 1), band))
        for column in step:
            header, body = _looks(column, indented=index > 1)
            styles.append((Area(TITLES_ROW, index, TITLES_ROW, index), header))
            if last_row >= FIRST_POSITION:
                styles.append((Area(FIRST_POSITION, index, last_row, index), body))
            index += 1
    return styles


def _looks(column: WorkingColumn, indented: bool) -> tuple[Style, Style]:
    if column.number_format == "General":
        return replace(theme.HEADER, indent=int(indented)), Style(
            align="left", indent=int(indented)
        )
    colour = None if column.formula else theme.INPUT.colour
    return theme.NUMBER_HEADER, Style(column.number_format, colour=colour, align="right")
