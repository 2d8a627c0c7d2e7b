"""Inventory limits that a ratchet puts out of reach, because the rate falls to zero on the way."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xladdin.engines.daily.reach import StockLimit, daily_flows, inventory_limits, stock_limits
from xladdin.engines.daily.window import Window
from xladdin.model.case import Case
from xladdin.model.ratchets import DIRECTIONS, Direction
from xladdin.model.wording import volume_text

ALLOWANCE = 1e-4
"""The share of the capacity by which such a limit is eased, to show what it costs."""


@dataclass(frozen=True)
class Taper:
    direction: Direction
    limit: StockLimit
    eased: float
    """A limit that can be reached."""
    outcome: str
    """What the store can never do, such as "quite empty"."""

    def __str__(self) -> str:
        side = "below" if self.direction == "injection" else "above"
        return (
            f"The {self.direction} ratchet falls to 0, so the store can never {self.outcome}, and "
            f"{self.limit.term} = {volume_text(self.limit.stock)} cannot be met from any stock "
            f"{side} it."
        )


def find_tapers(case: Case) -> list[Taper]:
    """One for each term and figure."""
    if not case.contract.ratchets:
        return []
    found = (taper for direction in DIRECTIONS for taper in _tapers(case, direction))
    return list({(taper.limit.term, taper.limit.stock): taper for taper in found}.values())


def with_allowances(case: Case, tapers: list[Taper]) -> Case:
    contract = case.contract
    for taper in tapers:
        side = "min" if taper.direction == "injection" else "max"
        daily, final = (
            getattr(contract, f"{side}_{name}") for name in ("inventory", "final_inventory")
        )
        eased: dict[str, Any] = {
            f"{side}_inventory": np.where(daily == taper.limit.stock, taper.eased, daily),
            f"{side}_final_inventory": taper.eased if final == taper.limit.stock else final,
        }
        contract = replace(contract, **eased)
    return replace(case, contract=contract)


def _tapers(case: Case, direction: Direction) -> Iterator[Taper]:
    flows, contract = daily_flows(case), case.contract
    injecting = direction == "injection"
    sign, limits = (1, inventory_limits(case)[0]) if injecting else (-1, inventory_limits(case)[1])
    allowance = float(f"{ALLOWANCE * contract.capacity:.1g}")
    open_days = np.flatnonzero(flows.ceilings[direction])
    tighter = sign * np.diff(limits, prepend=-sign * np.inf) > 0
    for day in np.flatnonzero(tighter).tolist():
        earlier = open_days[open_days <= day]
        limit = stock_limits(contract, day)[not injecting]
        furthest = (
            _furthest(flows.windows[earlier[-1]], sign, limit.stock) if earlier.size else None
        )
        # A loss takes the stock past any level but zero.
        if furthest is None or (contract.inventory_loss and limit.stock and not injecting):
            continue
        outcome = f"{'rise above' if injecting else 'fall below'} {volume_text(furthest)}"
        if furthest == limit.stock:
            ends = {0.0: "empty", contract.capacity: "fill"}
            outcome = "quite " + ends.get(furthest, f"reach {volume_text(furthest)}")
        yield Taper(direction, limit, furthest - sign * allowance, outcome)


def _furthest(window: Window, sign: int, limit: float) -> float | None:
    """The stock that flow towards the limit tends to, or None if it can get there."""
    rates = np.maximum(window.most if sign > 0 else -window.least, 0)
    short = sign * window.stocks < sign * limit
    if not (short & (rates > 0)).any() or np.interp(limit, window.stocks, rates) > 0:
        return None
    closing = sign * window.stocks + rates
    if (closing[short] >= sign * limit).any():
        return None
    moving = np.convolve(short & (rates > 0), [1, 1, 1])[1:-1] > 0
    return sign * float(min(closing[moving].max(), sign * limit)) + 0.0
