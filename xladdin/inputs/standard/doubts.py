"""Warnings about input that is read as it stands, and may well have been meant otherwise."""

from collections.abc import Iterable, Mapping

from xladdin.inputs.cells.kinds import INTEREST
from xladdin.inputs.cells.units import Unit, parse_unit
from xladdin.inputs.cells.words import show
from xladdin.inputs.layout.table import Table
from xladdin.inputs.resolved_terms import Terms
from xladdin.inputs.standard.figures import Figure
from xladdin.inputs.standard.price_unit import Base, is_usual
from xladdin.model.case import Caution

_SLOWEST_STORE = 730
"""Days to fill or to empty. Aquifers, the slowest stores, take under a year."""


def _means(figure: Figure) -> Unit:
    return getattr(figure.value, "means", Unit())


def query_unit(figure: Figure, bases: Mapping[str, Base]) -> None:
    """A unit that is understood, and has no bearing on a figure of this kind."""
    unit, kind = figure.value.means, figure.kind
    if not unit.time and kind.form == "money":
        return
    converted = kind.per == "day" or figure.table.name == "curves" or kind.form == "whole"
    base = bases.get("money")
    own_money = unit.money and not (base and unit.money.steps_to(base.measure) is None)
    idle = {
        "a time": unit.time not in ("", "year") and not converted,
        "gas": unit.energy and not kind.is_amount and not unit.percent,
        "money": unit.money and kind.form != "money" and not (kind == INTEREST and own_money),
        "a percentage": unit.percent and kind.form == "number",
    }
    for what in (what for what in idle if idle[what]):
        figure.table.caution(
            figure.value.unit,
            f"{show(figure.value.unit.value)} speaks of {what}, but {figure.name} is taken as "
            f"typed{kind.per and ', per '}{kind.per}. Convert it, or correct the label.",
        )


def query_hours(amounts: Iterable[Figure]) -> None:
    """Beside a contract's rates per hour, one that names no time may be per hour too."""
    rates = [
        figure
        for figure in amounts
        if figure.kind.per and figure.value and figure.name != "Lot size"
        if figure.table.name not in ("trades", "ledger")
    ]
    if hourly := next((figure for figure in rates if _means(figure).time == "hour"), None):
        for figure in {f.title: f for f in rates[::-1] if not _means(f).time}.values():
            figure.table.caution(
                figure.cell,
                f"{figure.name} has no unit of time and is taken per day, though {hourly.title} "
                "is per hour. Put its unit after its name, as (MWh/h) or (MWh/d).",
            )


def query_remarks(
    tables: Iterable[Table], figures: list[Figure], bases: Mapping[str, Base]
) -> None:
    """A title such as "All volumes in GWh" is not applied, so it must not matter."""
    for table in tables:
        for cell in table.remarks:
            unit = parse_unit(str(cell.value))
            own = [f for f in figures if f.table is table] if unit.says_something else []
            beside = [f for f in own if f.cell.row == cell.row and not table.sideways]
            if hit := next((f for f in beside or own if _would_change(f, unit, bases)), None):
                table.caution(
                    cell,
                    f"{show(cell.value)} is taken for a remark, and its unit is not applied to "
                    f"{hit.name}. If it should be, put it in brackets after each name.",
                )
                break


def _would_change(figure: Figure, unit: Unit, bases: Mapping[str, Base]) -> bool:
    own, kind = _means(figure), figure.kind
    if kind.form not in ("volume", "money"):
        small = figure.table.name == "volatility" and figure.value < kind.yearly
        return small and unit.time not in ("", "year") and not own.time
    for what in ("energy", "money") if kind.form == "money" else ("energy",):
        named, base = getattr(unit, what), bases.get(what)
        differs = named and (
            named.steps_to(base.measure) != 0 if base else not is_usual(what, named)
        )
        if differs and not getattr(own, what) and not (kind.large and what == "energy"):
            return True
    hourly = kind.per == "day" and unit.time == "hour" and not own.time
    return hourly or bool(unit.odd and not own.says_something)


def query_sizes(terms: Terms, ratchets: Table | None) -> None:
    """Figures that are each possible, and together describe no store that was ever built."""
    if not (capacity := terms["Capacity"]):
        return
    for name, verb in (("Injection rate", "fill"), ("Withdrawal rate", "empty")):
        steps = [abs(rate) for rate in ratchets.column(name) if rate] if ratchets else []
        limits = [rate for rate in (terms[name], max(steps, default=None)) if rate is not None]
        rate = min(limits, default=0)
        days = capacity / rate if rate else 1
        if days > _SLOWEST_STORE or (days < 0.1 and verb == "fill"):
            time = f"{days / 365:,.1f} years" if days > 1 else f"{days * 24:.2g} hours"
            terms.notes.append(
                Caution(
                    f"At its {name} of {show(rate)} a day, a Capacity of {show(capacity)} takes "
                    f"{time} to {verb}. Check the units of both."
                )
            )
    levels = [*ratchets.column("Inventory"), *ratchets.column("Inventory to")] if ratchets else []
    top = max(filter(None, levels), default=0)
    if ratchets and top and (top <= capacity / 1000 or top <= 100 <= capacity / 10):
        ratchets.caution(
            ratchets.cell(ratchets.rows[-1], "Inventory"),
            f"the levels reach only {show(top)}, of a Capacity of {show(capacity)}. "
            'If they are percentages of it, head the column "Fill (%)".',
        )
