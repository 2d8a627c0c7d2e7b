"""For a storage in operation: what to nominate on the next gas days, and when that changes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from xladdin.arrays import DAY, Dates
from xladdin.model.case import Case
from xladdin.model.network import STORAGE
from xladdin.model.routes import Path, route_paths
from xladdin.model.wording import day_text, volume_text
from xladdin.progress import Listener
from xladdin.results.valuation import Valuation

NEXT_DAY, NOMINATION, BASIS = "Next gas day", "Nomination", "Nominated by"
INJECT_BELOW, WITHDRAW_ABOVE = "Inject below", "Withdraw above"
TRIGGERS = INJECT_BELOW, WITHDRAW_ABOVE
COMPULSORY, MUST = "Compulsory flow", "must, at any price"
HOLD_FOR, THIS_CURVE = "Triggers hold", "only if the later forwards stay as they are on this curve"
MOVING = " if the curve moves"
"""After a trigger's name: the break-even if the forwards follow the spot as the model expects."""
_WEEKEND = 3 * DAY


def in_operation(case: Case) -> bool:
    """On a Friday, the next gas day to be nominated may be Monday."""
    return bool(case.ledger or case.contract.days[0] - case.market.valuation_date <= _WEEKEND)


def next_trade_date(case: Case) -> np.datetime64:
    """The next weekday. Holidays are not known."""
    return np.busday_offset(case.market.valuation_date, 1, roll="backward")


def days_due(case: Case) -> Dates:
    """The gas days that cannot wait for the next trade date.

    A desk that has today's flow still to decide will decide that day's then. One that deals a day
    ahead must nominate it now.
    """
    days, following = case.contract.days, next_trade_date(case)
    return days[days < following if days[0] == case.market.valuation_date else days <= following]


def nomination(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """In the ledger's form: gas bought (+) or sold (-) at each hub, with the forward as price."""
    case, rows = result.case, []
    for (day, flows), prices in zip(_flows(result, progress), case.market.forwards, strict=False):
        for hub, price in zip(case.market.hubs, prices.tolist(), strict=True):
            dealt = [
                (" > ".join(path), volume if path[0] == hub else -volume)
                for path, volume in flows.items()
                if hub in (path[0], path[-1])
            ]
            rows += [(day.item(), hub, route, flow, price) for route, flow in dealt or [("", 0.0)]]
    return pd.DataFrame(rows, columns=["date", "hub", "route", "flow", "price"])


def next_triggers(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """The nominator's `triggers` at today's stock: a row for each hub."""
    triggers = result.nominator.next_day(progress).triggers()
    distance = (triggers["inventory"] - result.case.contract.initial_inventory).abs()
    return triggers[distance == distance.min()].reset_index(drop=True)


def nomination_rows(result: Valuation, progress: Listener | None) -> list[tuple[str, object]]:
    """For the summary."""
    if not in_operation(result.case):
        return []
    unit = result.case.units.energy_unit
    (day, flows), *later = _flows(result, progress)
    return [
        (NEXT_DAY, day.item()),
        (NOMINATION, _in_words(flows, unit)),
        (BASIS, result.nominator.nominated_by),
        *_trigger_rows(next_triggers(result, progress), unit),
        *((f"{NOMINATION} ({day_text(day)})", _in_words(flows, unit)) for day, flows in later),
    ]


def _flows(
    result: Valuation, progress: Listener | None
) -> list[tuple[np.datetime64, dict[Path, float]]]:
    """For the days that are due, and at least one: the routes that flow, and their volumes."""
    case, flows = result.case, result.nominator.next_day(progress).flows
    days, paths = case.contract.days[: max(len(days_due(case)), 1)], route_paths(case)
    return [
        (day, {path: flow for path, flow in zip(paths, daily.tolist(), strict=True) if flow})
        for day, daily in zip(days, flows[: len(days)], strict=True)
    ]


def _trigger_rows(triggers: pd.DataFrame, unit: str) -> Iterator[tuple[str, object]]:
    ways = (
        ("inject", "inject_below", INJECT_BELOW),
        ("withdraw", "withdraw_above", WITHDRAW_ABOVE),
    )
    hubs = triggers.to_dict("records")
    for hub in hubs:
        for way, column, item in ways:
            if np.isfinite(hub[column]):
                yield f"{item} ({hub['hub']})", float(hub[column])
            elif hub[f"must_{way}"] > 0 and triggers[column].isna().all():
                yield f"{item} ({hub['hub']})", MUST
    for way, column, item in ways:
        if (volume := hubs[0][f"must_{way}"]) > 0:
            yield COMPULSORY, f"The store must {way} {_amount(volume, unit)}, at any price"
        for hub in hubs:
            if np.isfinite(price := hub[f"{column}_moving"]):
                yield f"{item}{MOVING} ({hub['hub']})", float(price)
    if triggers[["inject_below", "withdraw_above"]].notna().any(axis=None):
        yield HOLD_FOR, THIS_CURVE


def _amount(volume: float, unit: str) -> str:
    """Whole units, or four figures if that is finer."""
    return volume_text(round(volume) if volume >= 1000 else float(f"{volume:.4g}"), unit)


def _in_words(flows: dict[Path, float], unit: str) -> str:
    """ "Withdraw 16,000 MWh to TTF; ship 2,000 MWh from THE to TTF"."""
    parts = []
    for path, volume in flows.items():
        amount, hubs = _amount(volume, unit), [place for place in path if place != STORAGE]
        if path[-1] == STORAGE:
            parts.append(f"inject {amount} from {' via '.join(hubs)}")
        elif path[0] == STORAGE:
            parts.append(f"withdraw {amount} to {' via '.join(hubs[::-1])}")
        else:
            parts.append(f"ship {amount} from {' to '.join(hubs)}")
    text = "; ".join(parts) or "nothing: hold the stock"
    return text[0].upper() + text[1:]
