"""From one valuation to the next morning's inputs."""

from datetime import date
from typing import NamedTuple, cast

from xladdin.errors import InputError, Problem
from xladdin.model.network import STORAGE
from xladdin.model.wording import day_text
from xladdin.progress import Listener
from xladdin.results.nomination import days_due, next_trade_date, nomination
from xladdin.results.valuation import Valuation


class NextMorning(NamedTuple):
    valuation_date: date
    ledger_rows: list[dict[str, object]]
    """By the ledger's headers. Hub and Route are there only where they are needed."""


def next_morning(result: Valuation, progress: Listener | None = None) -> NextMorning:
    """The next weekday, and the flows nominated up to it, priced at today's forwards."""
    case, due = result.case, days_due(result.case)
    if len(due) == len(case.contract.days):
        message = (
            f"the contract ends on {day_text(due[-1])}, so after this nomination no gas day is "
            "left to value. Today's valuation is the last."
        )
        raise InputError(Problem("Next day", message))
    rows: list[dict[str, object]] = []
    if len(due):
        table = nomination(result, progress)
        table["alone"] = ~table.duplicated(["date", "hub"], keep=False)
        for day, hub, route, flow, price, alone in table.itertuples(index=False):
            direct = route in ("", f"{hub} > {STORAGE}", f"{STORAGE} > {hub}")
            rows.append(
                {"Date": day}
                | ({"Hub": hub} if len(case.market.hubs) > 1 else {})
                | {"Flow": float(f"{flow:.12g}"), "Price": float(f"{price:.12g}")}
                | ({} if direct and alone else {"Route": route})
            )
    return NextMorning(cast(date, next_trade_date(case).item()), rows)
