"""The unit of the prices, to which every other figure is converted."""

import re
from collections import Counter
from typing import NamedTuple

from xladdin.inputs.cells.units import Measure, parse_unit
from xladdin.inputs.cells.words import key, show
from xladdin.inputs.layout.columns import query_words
from xladdin.inputs.layout.table import Cell, Measured, Row, Table, joined
from xladdin.inputs.resolved_terms import Terms
from xladdin.inputs.standard.figures import Figure
from xladdin.model.case import Caution

NAMED_BY = {"money": "Currency", "energy": "Energy unit"}


class Base(NamedTuple):
    """The unit of money, or of energy, in which the case is valued."""

    measure: Measure
    where: str
    of_prices: bool
    """False when only other figures state it, so that nothing can be converted to it."""


def stated(figure: Figure, what: str) -> Measure | None:
    if not isinstance(figure.value, Measured) or figure.kind.form not in ("volume", "money"):
        return None
    measure: Measure | None = getattr(figure.value.means, what)
    return measure


def apply_unit_columns(table: Table) -> None:
    """Gives each figure the unit that its row states under Unit and Currency."""
    rows = [row for row in table.rows if row.units]
    texts = {" ".join(str(cell.value) for cell in row.units): row for row in rows}
    unlike = len({key(text) for text in texts}) > 1
    if table.name == "curves" and unlike:
        listed = ", ".join(
            f"{show(t)} in {table.where(r.units[0])}" for t, r in list(texts.items())[:4]
        )
        for row in table.rows:
            known = [parse_unit(str(cell.value)) for cell in row.units]
            if len(row.values) > 1 and not any(unit.money or unit.energy for unit in known):
                message = (
                    f"this row has no unit that is known, and the rows' units differ: {listed}."
                )
                cell = row.units[0] if row.units else table.cell(row, "")
                table.refuse(cell, f"{message} Give each row one, such as EUR/MWh.")
    for row in rows:
        names = [name for name, value in row.values.items() if isinstance(value, float)]
        units = {name: unit for name in names if (unit := _row_unit(table, row, name))}
        table.remarks += () if units else row.units
        for name, unit in units.items():
            query_words(table, name, table.heads[name].kind, unit, ())
            row.values[name] = _with_unit(table, name, row.values[name], unit)


def _row_unit(table: Table, row: Row, name: str) -> Cell | None:
    kind = table.heads[name].kind
    priced = [cell for cell in row.units if parse_unit(str(cell.value)).money]
    others = [cell for cell in row.units if cell not in priced]
    if kind.form == "money" and table.name == "curves":
        return row.units[0]._replace(value="/".join(str(c.value) for c in (*priced, *others)))
    if kind.form == "money":
        return joined(*sorted(priced, key=lambda cell: -len(str(cell.value))))
    return joined(*others) if kind.form == "volume" else None


def _with_unit(table: Table, name: str, value: float, unit: Cell) -> float:
    """A row's MWh/h is for its rates, and says of a stock beside them only that it is in MWh."""
    other = parse_unit(str(unit.value))
    if table.heads[name].kind.form == "volume" and not table.heads[name].kind.per:
        other = other if table.name == "trades" else other._replace(time="")
    if not isinstance(value, Measured):
        return Measured(value, unit, other)
    own = value.means
    if own.percent:
        return value
    if any(a and b and a.steps_to(b) != 0 for a, b in zip(own[:2], other[:2], strict=True)) or (
        own.time and other.time and own.time != other.time
    ):
        table.refuse(
            unit,
            f"{name} is in {show(unit.value)} here, but in {show(value.unit.value)} in "
            f"{table.where(value.unit)}. Correct one.",
        )
    return Measured(value, joined(value.unit, unit) or unit, own.over(other))


def find_bases(figures: list[Figure], terms: Terms) -> dict[str, Base]:
    """From the prices, else from Currency and Energy unit, else from the first label."""
    prices = [f for f in figures if f.table.name == "curves" and isinstance(f.value, Measured)]
    amounts = {stated(f, "energy") for f in figures if f.kind.form == "volume"}
    amounts.add(parse_unit(terms["Energy unit"] or "").energy)
    counts = Counter(figure.value.means[:2] for figure in prices)

    def rank(figure: Figure) -> tuple[bool, int]:
        unit = figure.value.means
        return not (unit.energy and unit.energy in amounts), -counts[unit[:2]]

    prices.sort(key=rank)
    bases = {}
    for what, name in NAMED_BY.items():
        base = _first(prices, what, of_prices=True)
        if base:
            _check_term(terms, name, getattr(parse_unit(terms[name] or ""), what), base)
        elif (named := getattr(parse_unit(terms[name] or ""), what)) and not terms.entries[
            name
        ].in_title:
            base = Base(named, name, of_prices=True)
        if base := base or _first(figures, what, of_prices=False):
            bases[what] = base
            _query_base(what, base, terms)
    return bases


def is_usual(what: str, measure: Measure) -> bool:
    """Whether prices that state no unit are likely to be in this one. NBP is quoted in pence."""
    if what == "energy":
        return measure.name in ("MWh", "therms", "MMBtu", "Dth", "GJ", "Mcf")
    return measure.power == 2 and measure.family != "GBP"


def _query_base(what: str, base: Base, terms: Terms) -> None:
    measure, how = base.measure, "per" if what == "energy" else "in"
    told = base.of_prices and base.where != "Energy unit"  # Which may be meant for the amounts.
    if not (told or is_usual(what, measure)):
        terms.notes.append(
            Caution(
                f"The prices state no unit of {what}, so are taken to be {how} {measure.name}, "
                f"as in {base.where}, and nothing is converted. State their unit in their header, "
                'as in "TTF (EUR/MWh)".'
            )
        )


def _first(figures: list[Figure], what: str, of_prices: bool) -> Base | None:
    for figure in figures:
        if measure := stated(figure, what):
            where = f"{figure.table.name}, {figure.table.where(figure.value.unit)}"
            return Base(measure, where, of_prices)
    return None


def _check_term(terms: Terms, name: str, named: Measure | None, base: Base) -> None:
    typed = terms[name]
    if named.steps_to(base.measure) == 0 if named else not re.fullmatch("[A-Z]{3}", typed or ""):
        return
    message = f"{name} is {show(typed)}, but the prices are in {base.measure.name} ({base.where})."
    if terms.entries[name].in_title:
        terms.notes.append(f"{message} The results are in {base.measure.name}.")
        del terms.values[name]
    else:
        terms.refuse(
            name, f"{message} Results are in the prices' unit: correct it or leave it blank."
        )


def name_units(figures: list[Figure], bases: dict[str, Base], terms: Terms) -> None:
    """Fills in a blank Currency and Energy unit, unless only some hubs' prices state theirs."""
    for what, base in bases.items():
        prices = [f for f in figures if f.table.name == "curves"]
        if {f.name for f in prices if stated(f, what)} in (set(), {f.name for f in prices}):
            terms.values.setdefault(NAMED_BY[what], base.measure.name)
