"""What explain says beside its figures."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from xladdin.model.case import Case
from xladdin.model.wording import day_text, volume_text
from xladdin.results.catalogue import is_simulated
from xladdin.results.marks import mark_name
from xladdin.results.valuation import Valuation
from xladdin.studies.causes import (
    DAYS_PASSED,
    INVENTORY,
    NEW_TRADES,
    SETTINGS,
    TERMS,
    TIME,
    Change,
    explains_profit,
)


def step_name(causes: list[str]) -> str:
    """ "Time, inventory and terms". A hub's name keeps its capitals."""
    first, *rest = causes
    names = [first, *(name if name.endswith(" curve") else name.lower() for name in rest)]
    return f"{', '.join(names[:-1])} and {names[-1]}" if rest else first


def left_out(before: Valuation, after: Valuation) -> str:
    """What the cases hold or ask for that the explained figure does not see."""
    cases = before.case, after.case
    if any(case.settings.mark for case in cases):
        return ""
    missing = []
    if is_simulated(before.asked | after.asked):
        missing.append("the dynamic and rolling values")
    if any(case.market.spot or case.market.factors for case in cases):
        missing.append("the spot terms and factors")
    if not explains_profit(*cases) and (missing or any(case.trades for case in cases)):
        missing += ["any trades", "the cash for gas that flowed"]
    if not missing:
        return ""
    return (
        f"With no Mark the storage counts at replication's total. Left out: {'; '.join(missing)}. "
        "Set Mark to explain the profit at the value that you carry."
    )


def remarks(change: Change, group: list[str]) -> str:
    """On a step that applies this group of causes."""
    found = [*_on_time_and_stock(change, group)]
    if TERMS in group and change.terms_come_first:
        found.append("A hub or some gas days have gone, so this comes before the curves.")
    if len(group) == 1 < len(change.curves) and group[0] in change.curves.values():
        found.append("One hub moved alone also moves the basis: read the curves together.")
    if NEW_TRADES in group:
        found += _on_trades(change)
    old_mark, new_mark = mark_name(change.earlier), mark_name(change.later)
    if SETTINGS in group and old_mark != new_mark:
        found.append(f"Mark went from {old_mark} to {new_mark}.")
    return " ".join(found)


def _on_time_and_stock(change: Change, group: list[str]) -> Iterator[str]:
    ends = earlier, later = change.earlier, change.later
    gone = len(earlier.contract.days) - len(change.days_left)
    if gone and (TIME in group or DAYS_PASSED in group):
        yield f"{gone} gas {'day has' if gone == 1 else 'days have'} passed."
    old, new = (case.contract.initial_inventory for case in ends)
    if old != new and (DAYS_PASSED if change.stock_moves_with_time else INVENTORY) in group:
        unpaid = "" if later.ledger else "; the cash for that gas is in neither total"
        yield f"Stock from {volume_text(old)} to {volume_text(new)}{unpaid}."
    first, second = (day_text((case.ledger or case.contract).days[0]) for case in ends)
    if DAYS_PASSED in group and (earlier.ledger or later.ledger) and first != second:
        yield f"The two Totals count cash from {first} and from {second}: this is not profit."
    elif DAYS_PASSED in group and gone and not later.ledger:
        yield "With no ledger, those days' gas and trades drop out: this is not profit."


def _on_trades(change: Change) -> list[str]:
    """Trades are compared on the days that both cases count."""
    ends = change.earlier, change.later
    opening = max(map(_first_day_of_trades, ends))
    old, new = (
        Counter(
            replace(trade, hub=trade.hub.casefold(), first=max(trade.first, opening))
            for trade in case.trades
            if trade.last >= opening
        )
        for case in ends
    )
    counts = {"added": (new - old).total(), "removed or amended": (old - new).total()}
    return [f"Trades {how}: {count}." for how, count in counts.items() if count]


def _first_day_of_trades(case: Case) -> date:
    return date.fromisoformat(
        str(case.ledger.days[0] if case.ledger else case.market.valuation_date)
    )
