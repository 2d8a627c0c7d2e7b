"""What to bid: the values from the surest to the highest, as far as they were asked for."""

import numpy as np
import pandas as pd

from xladdin.model.case import Case
from xladdin.model.network import STORAGE
from xladdin.model.wording import rounded, volume_text
from xladdin.progress import Listener
from xladdin.results.simulated import DAILY_INTRINSIC, DYNAMIC, UPPER_BOUND, simulated_figures
from xladdin.results.transport import daily_transport, has_transport, replicated_transport
from xladdin.results.valuation import Valuation

INTRINSIC, REPLICATION, BACKTESTED = "Intrinsic", "Replication", "Backtested value"


def ladder(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """A column that does not apply, such as a fee of 0, is blank."""
    case, contract = result.case, result.case.contract
    rows = [(INTRINSIC, result.intrinsic, np.nan)]
    rows.append((DAILY_INTRINSIC, result.engines.daily(progress).value, np.nan))
    if case.has_options:
        rows.append((REPLICATION, result.total, np.nan))
    rows += [(item, x.value, x.error) for item, x in simulated_figures(result, progress).items()]
    table = pd.DataFrame(
        [*rows, *result.further_rungs(progress)], columns=["item", "value", "error"]
    )
    net = table["value"] - (contract.fixed_fee or np.nan)
    return table.assign(
        per_capacity=table["value"] / contract.capacity,
        net_of_fee=net,
        net_per_capacity=net / contract.capacity,
        transport=table["item"].map(_transport(result, progress)).astype(float),
        less_stock=table["value"] - (contract.initial_inventory * stock_price(case)[1] or np.nan),
    )


def ladder_remark(ladder: pd.DataFrame) -> str:
    """The line that goes under it."""
    rungs = ladder.set_index("item")
    if BACKTESTED in rungs.index:
        value, error = (float(rungs[column][BACKTESTED]) for column in ("value", "error"))
        low, high = (volume_text(rounded(value + way * error, error)) for way in (-2, 2))
        reach = f"Its range is {low} to {high}." if error >= 0 else "One year gives no range."
        if value > rungs["value"][DYNAMIC]:
            reach += " That is more than was forecast, so do not count on it."
        return f"{BACKTESTED}: intrinsic, plus the share of time value that history paid. {reach}"
    if len(rungs) > 2:
        return "The rungs above the intrinsic rest on the price model. A backtest would test it."
    return ""


def stock_price(case: Case) -> tuple[str, float]:
    """The first hub that is piped to the store, and its discounted price on the next gas day."""
    market = case.market
    piped = {
        end
        for edge in case.network
        for end in (edge.source, edge.target)
        if STORAGE in (edge.source, edge.target)
    }
    hub = next((hub for hub in market.hubs if hub in piped), market.hubs[0])
    discount = market.gas_discount(case.contract.days[:1])[0]
    return hub, float(discount * market.forwards[0, market.hubs.index(hub)])


def _transport(result: Valuation, progress: Listener | None) -> dict[str, float]:
    case = result.case
    if not has_transport(case):
        return {}
    alone = result.engines.once("transport", lambda: replicated_transport(case, progress))
    parts = {INTRINSIC: alone.intrinsic, DAILY_INTRINSIC: daily_transport(case)}
    if result.wants("dynamic"):
        parts |= dict.fromkeys(
            (DYNAMIC, UPPER_BOUND), daily_transport(case, result.engines.prices())
        )
    return parts | {REPLICATION: alone.total}
