"""What a published figure is measured in."""

from typing import Literal, get_args

from xladdin.model.case import Units

Measure = Literal["money", "energy", "flow", "price"]
NO_UNITS = Units()


def measured(
    *, money: str = "", energy: str = "", flow: str = "", price: str = ""
) -> dict[str, Measure]:
    """By column, from the names of the columns of each measure, with spaces between."""
    pairs = zip(get_args(Measure), (money, energy, flow, price), strict=True)
    return {column: measure for measure, columns in pairs for column in columns.split()}


def unit_name(units: Units, measure: Measure | None) -> str:
    """ "EUR", "MWh", "MWh/day" or "EUR/MWh". Empty when the case does not say."""
    money, energy = units.currency, units.energy_unit
    price = f"{money}/{energy or 'unit'}" if money else energy and f"per {energy}"
    names = {"money": money, "energy": energy, "flow": energy and f"{energy}/day", "price": price}
    return names[measure] if measure else ""


def units_sentence(units: Units) -> str:
    stated = {"Money": units.currency, "Energy": units.energy_unit}
    return " ".join(f"{what} is in {unit}." for what, unit in stated.items() if unit)
