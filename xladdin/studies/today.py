"""One page for the morning. Every figure on it is in a result table too, with all its digits."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from xladdin.errors import CancelledError, XladdinError
from xladdin.model.wording import day_text, volume_text
from xladdin.progress import Listener
from xladdin.results.desk.pnl import TOTAL
from xladdin.results.desk.risk import can_measure_risk, risk_note
from xladdin.results.ladder import ladder_remark, stock_price
from xladdin.results.marks import mark_name
from xladdin.results.nomination import in_operation
from xladdin.results.rounding import as_read
from xladdin.results.summary import nomination_lines
from xladdin.results.units import unit_name
from xladdin.results.valuation import Valuation

MOST_PRODUCTS = 12
MAIN_CAUSES = 4


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    table: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Under the headers that are shown, and rounded as it is read."""
    lines: tuple[str, ...] = ()
    """They follow the table."""
    trades: bool = False
    """True when its figures are to buy (+) or sell (-)."""


@dataclass(frozen=True)
class Today:
    storage: str
    warnings: tuple[str, ...]
    values: tuple[Section, ...]
    """What the storage is worth, and has earned."""
    actions: tuple[Section, ...]
    risk: tuple[Section, ...]


def today(result: Valuation, progress: Listener | None = None) -> Today:
    case, days = result.case, result.case.contract.days
    result.table("checks", progress)
    failed = [f"{check} FAILED: {detail}" for check, detail in result.failed_checks.items()]
    warned = [f"{check}: {detail}" for check, detail in result.checks_that("warning").items()]
    left_out: list[str] = []

    def unless_refused(
        section: Callable[[Valuation, Listener | None], Section], title: str
    ) -> Iterator[Section]:
        """A file that has moved must not keep the rest from the desk."""
        try:
            yield section(result, progress)
        except CancelledError:
            raise
        except XladdinError as error:
            left_out.append(f"{title} is left out. {' '.join(str(error).split())}")

    values = [_marked(result, progress), _ladder(result, progress)]
    actions = [_trades(result, progress)]
    if case.settings.compare_with:
        values += unless_refused(_since_last_run, "The change since the last run")
    if in_operation(case):
        title = f"To nominate, by {result.nominator.nominated_by}"
        actions.insert(
            0, Section(title, lines=nomination_lines(result.table("summary", progress), case.units))
        )
    risk = tuple(unless_refused(_at_risk, "Value at risk")) if can_measure_risk(case) else ()
    storage = (
        f"Storage at {', '.join(case.market.hubs)}, {day_text(days[0])} to {day_text(days[-1])}"
    )
    return Today(storage, (*failed, *left_out, *warned), tuple(values), tuple(actions), risk)


def _shown(table: pd.DataFrame, headers: dict[str, str]) -> pd.DataFrame:
    """These columns, unless they are missing or blank."""
    table = table.filter(list(headers)).dropna(axis="columns", how="all")
    return table.rename(columns=headers).reset_index(drop=True)


def _marked(result: Valuation, progress: Listener | None) -> Section:
    case, pnl = result.case, as_read(result.table("pnl", progress), result.catalogue["pnl"])
    names = {"Storage": "Marked value"}
    if case.ledger or case.trades:
        names[TOTAL] = "Profit to date" if case.ledger else "With open trades"
    rows = pnl[pnl["item"].isin(names)].replace({"item": names})
    title = f"Mark: {mark_name(case)}"
    lines: tuple[str, ...] = ()
    if case.ledger and (opening := case.ledger.past.contract.initial_inventory):
        stock = volume_text(opening, case.units.energy_unit)
        lines = (f"The {stock} in store before the ledger are counted at no cost.",)
    return Section(title, _shown(rows, {"item": "", "value": "Value", "error": "Error"}), lines)


def _ladder(result: Valuation, progress: Listener | None) -> Section:
    case, ladder = result.case, result.table("ladder", progress)
    headers = {"item": "", "value": "Value", "error": "Error", "less_stock": "Less gas in store"}
    headers |= {"net_of_fee": "Net of fee"} if not case.contract.initial_inventory else {}
    lines = [ladder_remark(ladder)]
    if stock := case.contract.initial_inventory:
        hub, price = stock_price(case)
        at = volume_text(float(f"{price:.5g}"), unit_name(case.units, "price"))
        lines.insert(0, f"In store: {volume_text(stock, case.units.energy_unit)}, at {at} ({hub}).")
    table = _shown(as_read(ladder, result.catalogue["ladder"]), headers)
    return Section("The ladder", table, tuple(filter(None, lines)))


def _since_last_run(result: Valuation, progress: Listener | None) -> Section:
    explain = result.table("explain", progress)
    steps, ends = explain.iloc[1:-1], explain.iloc[[0, -1]]
    steps = steps[steps["change"].abs() > 1e-9 * ends["value"].abs().max()]
    main = steps.loc[steps["change"].abs().nlargest(MAIN_CAUSES).index]
    whole = ends.iloc[1:].assign(step="In all", change=ends["value"].diff())
    rows = [whole, main]
    if len(rest := steps.drop(main.index)):
        errors = {"error": np.linalg.norm(rest["error"])} if "error" in rest else {}
        rows.append(pd.DataFrame([{"step": "All else", "change": rest["change"].sum(), **errors}]))
    table = as_read(pd.concat(rows, ignore_index=True), result.catalogue["explain"])
    table = table.replace({"error": {0.0: np.nan}})
    is_profit = result.case.ledger and not any("not profit" in str(n) for n in explain["note"])
    what = "Profit" if is_profit else "Change"
    lines = () if is_profit else ("This is not profit: that needs one ledger, kept throughout.",)
    headers = {"step": "", "change": "Change", "error": "Error"}
    return Section(f"{what} since last run", _shown(table, headers), lines)


def _trades(result: Valuation, progress: Listener | None) -> Section:
    """One hub has columns for the lots, the volume and its error. Several have one each."""
    case, table = result.case, result.table("to_trade", progress)
    title = f"To trade, by the {mark_name(case).lower()} mark"
    error = table.get("storage_delta_error", pd.Series(0.0, table.index))
    in_lots = "lots_per_day" in table
    size = "lots_per_day" if in_lots else "flatten"
    table = as_read(table.assign(flatten_error=error))
    table = table[table[size].abs() > (0 if in_lots else 1e-6 * case.contract.capacity)]
    if table.empty:
        return Section(title, lines=("Nothing: the position is flat.",))
    table, energy = table.sort_values("start", kind="stable"), case.units.energy_unit
    lines: list[str] = []
    if len(case.market.hubs) == 1:
        headers = {
            "product": "Product",
            "lots_per_day": "Lots a day",
            "flatten": energy or "Volume",
        }
        shown = _shown(
            table.replace({"flatten_error": {0.0: np.nan}}), headers | {"flatten_error": "Error"}
        )
    else:
        shown = table.pivot_table(size, "product", "hub", sort=False).rename_axis("Product")
        shown = shown.rename_axis(columns=None).reset_index(allow_duplicates=True)
        title += f", in {'lots a day' if in_lots else energy or 'volume'}"
        if largest := table["flatten_error"].max():
            lines.append(f"Each has a standard error of at most {volume_text(largest, energy)}.")
    more = len(shown) - MOST_PRODUCTS
    lines += [f"And {more} later products: see Position, under Sheets = All."] if more > 0 else []
    return Section(title, shown.head(MOST_PRODUCTS), tuple(lines), trades=True)


def _at_risk(result: Valuation, progress: Listener | None) -> Section:
    table = as_read(result.table("value_at_risk", progress), result.catalogue["value_at_risk"])
    table["level"] = [f"{level:.0%}" for level in table["level"]]
    headers = {"level": "", "storage": "Storage alone"}
    headers |= {"net": "Net of trades"} if result.case.trades else {}
    headers |= {"net_error": "Error"}
    return Section("Value at risk, one day", _shown(table, headers), (risk_note(result),))
