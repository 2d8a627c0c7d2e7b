"""The headline figures, with what a reader needs in order to trust them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from xladdin.engines.replication.engine import replicate
from xladdin.model.case import Units
from xladdin.model.wording import day_text, volume_text
from xladdin.progress import Listener
from xladdin.results.desk.risk import risk_note
from xladdin.results.engines import SIMULATING
from xladdin.results.ladder import REPLICATION
from xladdin.results.nomination import (
    COMPULSORY,
    HOLD_FOR,
    MOVING,
    NEXT_DAY,
    NOMINATION,
    TRIGGERS,
    nomination_rows,
)
from xladdin.results.rounding import ERROR
from xladdin.results.simulated import DAILY_INTRINSIC, UPPER_BOUND
from xladdin.results.trades import mark_to_market
from xladdin.results.units import unit_name
from xladdin.results.valuation import Valuation

LEVEL_FLOW_COST = 0.005
"""The share by which the daily intrinsic may exceed the intrinsic without a note."""
MARKED = "Marked value"


def summary(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """Sheets pick the first fourteen rows by position, so further ones always come after them."""
    replication, case = result.replication, result.case
    ladder = result.table("ladder", progress).set_index("item")
    if "value_at_risk" in result.asked:
        result.table("position", progress)  # Its note needs the deltas.
    rows = [
        ("Intrinsic", result.intrinsic),
        ("Time value", result.time_value),
        ("Total", result.total),
        ("Bound", result.bound),
        ("Gap", result.gap),
        ("Status", result.status),
        ("Checks", verdict(result.table("checks").to_dict("records"))),
        ("Valuation date", case.market.valuation_date.item()),
        ("Granularity", replication.granularity),
        ("Formulation", case.settings.formulation),
        ("Same-day cycling", "Yes" if case.settings.same_day_cycling else "No"),
        ("Periods", len(replication.periods)),
        ("Options considered", replication.candidates),
        ("Options held", replication.options_held),
        *_further_figures(result, ladder, progress),
        *nomination_rows(result, progress),
        *(("Note", note) for note in notes(result)),
    ]
    return pd.DataFrame(rows, columns=["item", "value"])


def is_money(item: str, figure: object) -> bool:
    """For a row of the summary, where counts are whole numbers."""
    return isinstance(figure, float) and not item.startswith(("Gap", *TRIGGERS))


def item_unit(units: Units, item: str, figure: object) -> str:
    """For a row of the summary."""
    if item.startswith(TRIGGERS) and isinstance(figure, float):
        return unit_name(units, "price")
    return units.currency if is_money(item, figure) else ""


def nomination_lines(summary: pd.DataFrame, units: Units) -> tuple[str, ...]:
    """The summary's rows on the next gas days: a line for each day, then the triggers by hub."""
    figures = {str(item): value for item, value in summary.to_numpy()}
    if NEXT_DAY not in figures:
        return ()
    days = [f"For {day_text(figures[NEXT_DAY])}: {figures[NOMINATION]}."]
    triggers: dict[str, list[str]] = {}
    for item, figure in figures.items():
        name, _, where = item.removesuffix(")").partition(" (")
        if name == NOMINATION and where:
            days.append(f"For {where}: {figure}.")
        elif name.startswith(TRIGGERS) and isinstance(figure, float):
            lead = f"At {where}{MOVING}" if MOVING in name else f"At {where}"
            words = f"{name.removesuffix(MOVING).lower()} {figure:.5g}"
            triggers.setdefault(lead, []).append(words)
    days += [f"{text}." for item, text in summary.to_numpy() if item == COMPULSORY]
    unit = unit_name(units, "price")
    fixed = sum(MOVING not in lead for lead in triggers)
    lines = [
        f"{lead}: {', '.join(parts)} {unit * (MOVING not in lead)}".strip() + "."
        for lead, parts in triggers.items()
    ]
    lines[fixed:fixed] = [f"These hold {figures[HOLD_FOR]}."] if HOLD_FOR in figures else []
    return (*days, *lines)


def notes(result: Valuation) -> tuple[str, ...]:
    return result.engines.once(
        f"notes {sorted(result.asked)}", lambda: tuple(dict.fromkeys(_notes(result)))
    )


def _notes(result: Valuation) -> Iterator[str]:
    case = result.case
    yield from case.notes
    subject = "the total" if result.wants("dynamic") or result.wants("rolling") else "this"
    if case.market.volatility is None:
        yield f"There is no volatility table, so {subject} is the intrinsic value only."
    elif not case.settings.options:
        yield f"Options is None, so {subject} is the intrinsic value only."
    yield from result.replication.notes
    if (daily := result.daily_intrinsic) - result.intrinsic > LEVEL_FLOW_COST * abs(
        result.intrinsic
    ):
        yield _daily_earns_more(result, daily)
    if allowance := result.engines.daily().allowance:
        eased = replace(allowance.case, settings=replace(case.settings, options=False))
        yield allowance.note(replicate(eased).intrinsic)
    if result.wants("dynamic"):
        yield from result.engines.dynamic().notes
    if "value_at_risk" in result.asked:
        yield risk_note(result)


def verdict(checks: Sequence[Mapping[Any, Any]]) -> str:
    for grade in ("fail", "warning"):
        if names := [str(row.get("check")) for row in checks if row.get("result") == grade]:
            return f"{grade}: {'; '.join(names)}"
    return "pass"


def _further_figures(
    result: Valuation, ladder: pd.DataFrame, progress: Listener | None
) -> Iterator[tuple[str, object]]:
    case = result.case
    yield DAILY_INTRINSIC, result.daily_intrinsic
    for item, value, error in ladder[["value", "error"]].dropna().itertuples():
        yield from ((item, value), (item + ERROR, error))
    if case.settings.mark:
        marked = result.mark.value(progress)
        yield from (("Mark", case.settings.mark), (MARKED, marked.value))
        if result.mark.engine in SIMULATING:
            yield MARKED + ERROR, marked.error
    if (transport := ladder["transport"].get(REPLICATION, ladder["transport"].iloc[0])) > 0:
        yield "Transport alone", float(transport)
    if fee := case.contract.fixed_fee:
        yield "Fixed fee", fee
        for rung, net in ladder["net_of_fee"].drop(UPPER_BOUND, errors="ignore").items():
            yield f"{'Total' if rung == REPLICATION else rung} net of fee", float(net)
    if case.trades:
        trades = float(mark_to_market(case).sum())
        yield "Trades at market", trades
        yield "Total with trades", result.total + trades
        yield "Can be locked in", float(result.table("lock_in")["locked_in"].sum())


def _daily_earns_more(result: Valuation, daily: float) -> str:
    settings = result.case.settings
    figure = volume_text(daily, result.case.units.currency)
    share = (
        f", {daily / result.intrinsic - 1:.1%} above the intrinsic" if result.intrinsic > 0 else ""
    )
    advice = ""
    if settings.formulation == "Strategies":
        advice = " They use single routes, where Strategies trades bundles."
    elif not settings.auto_granularity and settings.granularity != "Daily":
        advice = " Flow is level within each period here. Set Granularity to Auto or Daily."
    return f"Daily nominations earn more: the daily intrinsic is {figure}{share}.{advice}"
