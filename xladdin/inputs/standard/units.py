"""Figures in any stated unit to the prices' unit, and rates to rates per day."""

import re

from xladdin.inputs.cells.units import Unit, is_duration, parse_unit, split_figure
from xladdin.inputs.cells.words import show
from xladdin.inputs.gather import Inputs
from xladdin.inputs.layout.columns import SHARE_OF_CAPACITY
from xladdin.inputs.layout.table import Measured
from xladdin.inputs.resolved_terms import Terms
from xladdin.inputs.standard.doubts import query_hours, query_remarks, query_unit
from xladdin.inputs.standard.figures import Figure, figures, scaled
from xladdin.inputs.standard.price_unit import (
    NAMED_BY,
    Base,
    apply_unit_columns,
    find_bases,
    name_units,
    stated,
)
from xladdin.inputs.standard.stocks import is_bare_share, shares_to_amounts
from xladdin.model.case import Caution

_NOT_SECONDS = re.compile(r"ms|m|mins?|minutes?|h|hrs?|hours?", re.I)
_LOTS = re.compile(r"\b(lots?|contracts|bundles?|sbus?|cargo(es|s)?)\b", re.I)
_DAYS_IN = {"week": 7, "month": 365 / 12, "year": 365}
_MOST_DAYS = 2000
"""No store takes longer than this to fill or to empty."""
_OVER_THE_TERM = ("Max cycles", "Max throughput", "Fixed fee")


def convert_units(inputs: Inputs, terms: Terms) -> None:
    for table in inputs.tables.values():
        apply_unit_columns(table)
    every = list(figures(inputs, terms))
    bases = find_bases(every, terms)
    name_units(every, bases, terms)
    for price in (figure for figure in every if figure.table.name == "curves"):
        if stated(price, "money") and stated(price, "energy"):
            price.table.measured.add(price.table.heads[price.name].hub)
    amounts = [f for f in every if f.kind.form == "volume" and not _is_share(f)]
    bare = [figure for figure in amounts if not stated(figure, "energy")]
    query_hours(amounts)
    query_remarks(inputs.every, every, bases)
    converted, notes = [], dict[tuple[str, object], str]()
    for figure in (f for f in every if isinstance(f.value, Measured) and not _is_share(f)):
        typed = figure.value
        if fault := _fault(figure, bases, _lasts_a_year(figure, inputs, terms)):
            figure.table.refuse(typed.unit, f"{figure.name}: {fault}")
            figure.values[figure.name] = float(typed)
            continue
        query_unit(figure, bases)
        power = _power(figure, bases)
        daily, how = _per_day(figure, typed.means, bases)
        if figure.kind.large and (typed.means.energy or typed.means.each):
            daily, how = daily * (terms["Capacity"] or 0.0), " for the whole Capacity"
        figure.values[figure.name] = scaled(daily, power)
        if figure.kind.form == "volume" and power:
            converted.append((figure, power))
        if figure.value != typed:
            notes.setdefault(
                (figure.title, typed.unit.value),
                f"{figure.title} is converted: {show(float(typed))} {typed.unit.value} is "
                f"{show(figure.value)}{how}.",
            )
    terms.notes += notes.values()
    if converted:
        _query_bare(bare, converted, bases["energy"].measure.name, terms)
    shares_to_amounts(every, terms)


def _is_share(figure: Figure) -> bool:
    return figure.kind.stock and getattr(figure.value, "means", None) is SHARE_OF_CAPACITY


def _fault(figure: Figure, bases: dict[str, Base], lasts_a_year: bool) -> str | None:
    text, unit, kind = str(figure.value.unit.value), figure.value.means, figure.kind
    opening, is_amount = f'the unit is "{text}", but this is', kind.form in ("volume", "money")
    if kind.form == "seconds" and _NOT_SECONDS.fullmatch(text):
        return f"{opening} in seconds. Convert it."
    if unit.odd:
        return f'the unit is "{text}", which cannot be applied. Convert the figure, and drop that.'
    if is_amount and unit.percent:
        return f"{opening} an amount. Convert it."
    if kind.form == "volume" and ((unit.whole and unit.money) or unit.each or _LOTS.search(text)):
        return f"{opening} an amount of gas. Correct the name or the unit."
    is_rate = kind.form == "volume" or (kind.form == "number" and kind.per)
    if is_rate and is_duration(text):
        meant = "an amount of gas" if is_amount else "a rate"
        return f"{opening} {meant}{kind.per and ' per '}{kind.per}, not a time. Convert it."
    if not is_amount and any(parse_unit(split_figure(figure.cell.value)[1])[:2]):
        return f"{opening} no amount of gas or money. Type the figure alone."
    if unit.time and not (_time_fits(figure, unit) or (lasts_a_year and unit.time == "year")):
        counted = f"per {kind.per}" if kind.per else f"not per {unit.time}"
        return f"{opening} {counted}. Convert it."
    for what, base in bases.items():
        measure = stated(figure, what)
        steps = measure.steps_to(base.measure) if measure else 0
        if measure and (steps is None or (steps and not base.of_prices)):
            advice = "Convert the figures to one unit"
            if steps:
                advice += f", or state the prices' unit in their header or as {NAMED_BY[what]}"
            other = f"{base.measure.name} in {base.where}"
            return f"{what} is in {measure.name} here, but in {other}. {advice}."
    return None


def _lasts_a_year(figure: Figure, inputs: Inputs, terms: Terms) -> bool:
    """A fee is for the whole contract. A cap counts from today, or from the ledger's first day."""
    if figure.name not in _OVER_THE_TERM:
        return False
    start, end = terms["Start date"], terms["End date"]
    past = inputs.tables["ledger"].column("Date") if "ledger" in inputs.tables else []
    since = start if figure.kind.large else min(past, default=terms["Valuation date"])
    return not (start and end and since) or (end - max(start, since)).days in (364, 365)


def _time_fits(figure: Figure, unit: Unit) -> bool:
    form, per = figure.kind.form, figure.kind.per
    if figure.name in _OVER_THE_TERM:
        return False
    if per == "day" and form == "volume":
        return unit.time in ("day", "hour")
    if per == "day":
        return unit.time in (("day", "year") if form == "money" else ("day", *_DAYS_IN))
    if per or (figure.table.name == "trades" and form == "volume"):
        return unit.time == per or figure.kind.yearly <= figure.value <= 1.5
    if figure.table.name == "curves":  # "TTF (monthly)" says how often there is a quote.
        return unit.time != "hour"
    return unit.time == "day" or form not in ("volume", "money")


def _power(figure: Figure, bases: dict[str, Base]) -> int:
    steps = dict.fromkeys(NAMED_BY, 0)
    for what, base in bases.items():
        if measure := stated(figure, what):
            steps[what] = measure.steps_to(base.measure) or 0
    return steps["energy"] if figure.kind.form == "volume" else steps["money"] - steps["energy"]


def _per_day(figure: Figure, unit: Unit, bases: dict[str, Base]) -> tuple[float, str]:
    """The figure over one day where it is a rate, and the words for its new unit."""
    value, form = float(figure.value), figure.kind.form
    shown = ("money", "energy") if form == "money" else ("energy",) if form == "volume" else ()
    names = [bases[what].measure.name for what in shown if getattr(unit, what)]
    words = f" {'/'.join(names)}".rstrip()
    if figure.kind.per != "day":
        return value, words
    if unit.time == "hour":
        return 24 * value, f"{words} a day, of 24 hours"
    days = _DAYS_IN.get(unit.time, 1)
    daily = 1 - (1 - value) ** (1 / days) if form == "fraction" and days > 1 else value / days
    return daily, f"{words} a day"


def _query_bare(
    bare: list[Figure], converted: list[tuple[Figure, int]], unit: str, terms: Terms
) -> None:
    """An amount with no unit is in the prices', unless it suits the store in another."""
    powers = {(id(figure.table) if figure.row else None, power) for figure, power in converted}
    capacity = terms["Capacity"] or 0.0
    rate = max(terms["Injection rate"] or 0.0, terms["Withdrawal rate"] or 0.0)
    titles: dict[str, None] = {}
    any_share = any(is_bare_share(f, capacity) and f.value < 1 for f in bare)
    for figure in (figure for figure in bare if figure.value):
        if any_share and is_bare_share(figure, capacity):
            message = f"{figure.name} has no unit, and is taken as {figure.value:.0%} of Capacity."
            figure.table.caution(figure.cell, f"{message} Put (%) or its unit after its name.")
            continue
        is_capacity = figure.row is None and figure.name == "Capacity"
        low, high = (rate, rate * _MOST_DAYS) if is_capacity else (capacity / _MOST_DAYS, capacity)
        for power in sorted(
            {power for place, power in powers if place in (None, id(figure.table))}
        ):
            titles[figure.title] = None
            if low <= abs(other := scaled(figure.value, power)) <= high:
                figure.table.refuse(
                    figure.cell,
                    f"{figure.name} has no unit of energy, and other amounts are not in the "
                    f"prices' {unit}. It could be {show(figure.value)} or {show(other)} {unit}. "
                    "Put its unit in brackets after its name.",
                )
    if titles:
        listed = ", ".join(titles)
        terms.notes.append(Caution(f"These have no unit, and are taken to be in {unit}: {listed}."))
