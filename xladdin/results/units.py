"""What each published figure is measured in."""

from typing import Literal

from xladdin.model.case import Units
from xladdin.results.nomination import INJECT_BELOW, WITHDRAW_ABOVE

Measure = Literal["money", "energy", "flow", "price"]
NO_UNITS = Units()

_NAMES: dict[Measure, tuple[str, ...]] = {
    "money": (
        *("value", "error", "change", "intrinsic", "time_value", "total", "bound", "vega"),
        *("net_of_fee", "transport", "unhedged", "hedged"),
        *(
            "mark_to_market",
            "bid_ask_cost",
            "cash",
            "locked_in",
            "trades",
            "with_trades",
            "with_trades_change",
        ),
        *(
            f"{figure}{part}"
            for figure in ("dynamic", "rolling", "upper_bound")
            for part in ("", "_error", "_change", "_change_error")
        ),
    ),
    "energy": (
        *("volume", "inventory", "in_energy", "out_energy", "mean", "p10", "p50", "p90"),
        *(f"{path}_inventory" for path in ("min", "max", "intrinsic", "firm", "lower", "upper")),
        *(f"{of}delta" for of in ("", "firm_", "option_", "storage_", "trade_", "net_")),
        *("dynamic_delta", "dynamic_delta_error", "traded", "flatten", "dynamic_flatten"),
        *("intrinsic_volume", "to_trade"),
    ),
    "flow": (
        "daily_volume",
        "injection",
        "withdrawal",
        "delivery",
        "flatten_per_day",
        "fuel_in_kind",
        "inventory_loss",
    ),
    "price": (
        *("price", "unit_value", "forward", "inject_below", "withdraw_above", "bid_ask"),
        *("per_capacity", "net_per_capacity", "price_shift"),
    ),
}
_MEASURES = {name: measure for measure, names in _NAMES.items() for name in names}
_EXCEPTIONS: dict[tuple[str, str], Measure | None] = {
    ("dynamic_hedges", "error"): "energy",
    ("summary", "value"): None,
    ("audit", "value"): None,
}
_TRIGGERS = INJECT_BELOW, WITHDRAW_ABOVE
_HEADED_BY_HUBS: dict[str, Measure] = {"prices": "price", "hubs": "money"}


def unit_name(units: Units, measure: Measure | None) -> str:
    """ "EUR", "MWh", "MWh/day" or "EUR/MWh". Empty when the case does not say."""
    money, energy = units.currency, units.energy_unit
    price = f"{money}/{energy or 'unit'}" if money else energy and f"per {energy}"
    names = {"money": money, "energy": energy, "flow": energy and f"{energy}/day", "price": price}
    return names[measure] if measure else ""


def measure_of(column: str) -> Measure | None:
    return _MEASURES.get(column)


def column_units(units: Units, table: str, columns: list[str]) -> list[str]:
    """For each column of a result table. Empty for words, shares and mixed figures."""
    if table in _HEADED_BY_HUBS:
        return ["", *[unit_name(units, _HEADED_BY_HUBS[table])] * (len(columns) - 1)]
    return [unit_name(units, _EXCEPTIONS.get((table, c), _MEASURES.get(c))) for c in columns]


def is_money(item: str, figure: object) -> bool:
    """For a row of the summary, where counts are whole numbers."""
    return isinstance(figure, float) and not item.startswith(("Gap", *_TRIGGERS))


def item_unit(units: Units, item: str, figure: object) -> str:
    """For a row of the summary."""
    if item.startswith(_TRIGGERS):
        return unit_name(units, "price")
    return units.currency if is_money(item, figure) else ""


def units_sentence(units: Units) -> str:
    stated = {"Money": units.currency, "Energy": units.energy_unit}
    return " ".join(f"{what} is in {unit}." for what, unit in stated.items() if unit)
