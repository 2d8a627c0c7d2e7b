"""The storage's own terms, resolved to one figure per gas day."""

from dataclasses import dataclass, fields, replace
from typing import Annotated, Any

from xladdin.arrays import Dates, Floats, Ints

VOLUME, OBLIGATION, UNSCALED = "volume", "obligation", "unscaled"
"""Each term's type says how it scales with the energy unit, and whether it forces a flow."""
Volume = Annotated[float, VOLUME]
Obligation = Annotated[float, VOLUME, OBLIGATION]
PerUnit = Annotated[float, UNSCALED]
Money = Annotated[float, UNSCALED]
Switch = Annotated[bool, UNSCALED]
DailyVolume = Annotated[Floats, VOLUME]
DailyObligation = Annotated[Floats, VOLUME, OBLIGATION]
DailyPerUnit = Annotated[Floats, UNSCALED]


@dataclass(frozen=True)
class RatchetSet:
    """Injection and withdrawal limits as functions of the stock, flat beyond the end rows."""

    levels: tuple[float, ...]
    """Stocks in energy units, strictly increasing."""
    injection: tuple[float, ...] | None
    """One figure per level, or None when injection has no ratchet."""
    withdrawal: tuple[float, ...] | None
    absolute_injection: bool
    """True for rates, which the day's rate still caps; False for factors on the day's rate."""
    absolute_withdrawal: bool
    step: bool
    """True when each row holds from its own level up to the next; False to interpolate."""


@dataclass(frozen=True, eq=False)
class Contract:
    days: Dates
    """The gas days still to come: consecutive, as datetime64[D]."""
    capacity: Volume
    initial_inventory: Volume
    min_final_inventory: Obligation
    max_final_inventory: Volume
    holding_cost: PerUnit
    """Per unit in store at the end of each gas day, paid on that day."""
    final_price: PerUnit
    """Per unit left at the end of the last gas day, received on that day."""
    inventory_loss: PerUnit
    """The share of each day's opening stock that is lost that day."""
    fuel_in_kind: Switch
    """True when the store keeps its own fuel as gas, False when that is paid for in cash."""
    max_throughput: Volume
    """The most gas that may be bought for injection over the days to come. It may be infinite."""
    fixed_fee: Money
    """The present value of what the capacity costs. No engine reads it."""

    # One figure per gas day, with the calendar applied. Inventory limits hold at the day's end.
    min_inventory: DailyObligation
    max_inventory: DailyVolume
    injection_rate: DailyVolume
    withdrawal_rate: DailyVolume
    min_injection: DailyObligation
    min_withdrawal: DailyObligation
    delivery: DailyVolume
    injection_cost: DailyPerUnit
    withdrawal_cost: DailyPerUnit
    injection_fuel: DailyPerUnit
    withdrawal_fuel: DailyPerUnit

    ratchets: tuple[RatchetSet, ...]
    ratchet_of_day: Ints
    """Each day's index into `ratchets`, or -1 when no set applies."""

    def terms(self, mark: str | None = None) -> dict[str, Any]:
        """By name: every term, or those whose type has this mark."""
        return {
            name: getattr(self, name) for name, marks in MARKS.items() if mark in (None, *marks)
        }

    def without_obligations(self) -> "Contract":
        return replace(self, **{name: 0 * term for name, term in self.terms(OBLIGATION).items()})

    def stock_per_unit(self) -> tuple[Floats, Floats]:
        """Per gas day: what buying one unit adds to the stock, and what selling one takes."""
        kept = float(self.fuel_in_kind)
        return 1 - kept * self.injection_fuel, 1 + kept * self.withdrawal_fuel

    def closing_stock(self, day: int | slice, opening: Any, flow: Any, days: int = 1) -> Any:
        """closing = opening x (1 - loss) + flow + delivery, repeated for `days` from this gas day.

        The flow is the daily change in stock, so after any fuel in kind.
        """
        delivery = self.delivery[day]
        gained = flow + (delivery if isinstance(day, slice) else float(delivery))
        if not (loss := self.inventory_loss):
            return opening + days * gained
        kept = (1 - loss) ** days
        return opening * kept + gained * ((1 - kept) / loss)


MARKS = {
    field.name: field.type.__metadata__  # type: ignore[union-attr]
    for field in fields(Contract)
    if field.name not in ("days", "ratchets", "ratchet_of_day")
}
"""A term whose type has no mark fails here, on import."""
