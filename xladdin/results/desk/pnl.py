"""Profit and loss: the ledger's cash, and what the storage and open trades are worth."""

import numpy as np
import pandas as pd

from xladdin.errors import InputError, Problem
from xladdin.model.case import Case, Ledger, Trade
from xladdin.model.wording import day_text
from xladdin.progress import Listener
from xladdin.results.accounts import accounts, traded
from xladdin.results.trades import mark_to_market
from xladdin.results.valuation import Valuation

DEALT = "Gas bought and sold", "Costs", "Trades delivered"
OPEN_TRADES, STORAGE_VALUE, TOTAL = "Open trades", "Storage", "Total"


def pnl(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """Under a simulated mark, the column `error` holds its standard error."""
    storage = result.mark.value(progress)
    items = profit_items(result.case) | {STORAGE_VALUE: storage.value}
    table = pd.DataFrame([*items.items(), (TOTAL, sum(items.values()))], columns=["item", "value"])
    if storage.error:
        table.loc[table["item"].isin([STORAGE_VALUE, TOTAL]), "error"] = storage.error
    return table


def profit_items(case: Case) -> dict[str, float]:
    """All but the storage's own value, so no engine runs. Past cash is not compounded."""
    cash = _dealt(case.ledger, case.trades) if case.ledger else (0.0, 0.0, 0.0)
    return dict(zip(DEALT, cash, strict=True)) | {OPEN_TRADES: float(mark_to_market(case).sum())}


def _dealt(ledger: Ledger, trades: tuple[Trade, ...]) -> tuple[float, ...]:
    past, prices = ledger.past, ledger.past.market.forwards
    # The reader has seen to this, but explain sets one day's trades beside another's ledger.
    if len(unpriced := np.argwhere(np.isnan(prices) & (traded(past, trades)[0] != 0))):
        day, hub = unpriced[0]
        missing = f"there is no {past.market.hubs[hub]} Price for {day_text(ledger.days[day])}"
        raise InputError(Problem("ledger", f"{missing}, when a trade was delivered. Add it."))
    cash = accounts(past, ledger.flows, np.nan_to_num(prices), ledger.stock, trades)
    return tuple(float(daily.sum()) for daily in (cash.gas, cash.costs, cash.trades))
