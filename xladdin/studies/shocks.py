"""A case under edited terms, and shifted prices, volatilities and correlations.

The rows of a scenario add up, so their order does not matter.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from xladdin.arrays import Bools, Dates, Floats
from xladdin.correlation import decay_matrix, negative_eigenvalue
from xladdin.errors import InputError, Problem
from xladdin.model.case import Case, Scenario, Shock
from xladdin.model.market import Factor, Factors, Volatility
from xladdin.model.wording import MONTHS, day_text
from xladdin.results.catalogue import is_simulated
from xladdin.results.engines import SIMULATING
from xladdin.results.marks import MARKS
from xladdin.studies.edits import edit_remarks, edited, term_of, why_idle

_ROUNDING = 1e-12
_SPOT_STAYS = (
    "Volatility shift leaves Spot volatility alone. To move that, name it under Term in a row."
)


def shocked(case: Case, scenario: Scenario) -> Case:
    """The case with its terms edited, and then its market shifted."""
    place, shocks = f'scenario "{scenario.name}"', scenario.shocks
    simulated = simulates(case, shocks)
    try:
        case = edited(case, shocks)
    except InputError as error:
        raise InputError(*(Problem(place, each.message) for each in error.problems)) from None
    if _uses_quotes(case, simulated):
        case = with_shifted_quotes(case, shocks, place)
    market, outside = case.market, case.outside
    market = replace(market, forwards=_prices(case, case.contract.days, market.forwards, shocks))
    if len(outside.days):
        outside = replace(outside, forwards=_prices(case, outside.days, outside.forwards, shocks))
    if simulated and market.factors:
        market = replace(market, factors=_with_factor_shifts(market.factors, shocks, place))
    changed = replace(case, market=market, outside=outside, scenarios=())
    check_prices(changed, place)
    return changed


def with_shifted_quotes(case: Case, shocks: Sequence[Shock], place: str) -> Case:
    """Only the volatility table and its correlations move."""
    if (quotes := case.market.volatility) is None:
        return case
    daily = _summed(case, case.contract.days, shocks, lambda shock: shock.volatility_shift)
    quotes = _with_correlations(case, _with_volatilities(case, quotes, daily, place), shocks, place)
    return replace(case, market=replace(case.market, volatility=quotes))


def check_prices(case: Case, place: str) -> None:
    """Refuses a forward that is not above the price floor in a case with options."""
    forwards, floor = case.market.forwards, case.market.price_floor
    if case.has_options and (forwards <= floor).any():
        day, hub = np.argwhere(forwards <= floor)[0]
        needed = f"prices above the Price floor of {floor:g}" if floor else "positive prices"
        message = (
            f"the {case.market.hubs[hub]} price for {day_text(case.contract.days[day])} becomes "
            f"{forwards[day, hub]:.6g}, and options need {needed}. "
            "Use a smaller shift or a lower Price floor, or set Options to None."
        )
        raise InputError(Problem(place, message))


def touches(case: Case, scenario: Scenario) -> bool:
    return any(shock_touches(case, scenario, shock) for shock in scenario.shocks)


def shock_touches(case: Case, scenario: Scenario, shock: Shock) -> bool:
    return "" in _misses(case, scenario, shock)


def what_misses(case: Case, scenario: Scenario) -> str:
    """Says which shifts do not apply to this storage as they were typed. Empty when all do."""
    shocks, moved = scenario.shocks, _edited_if_possible(case, scenario)
    reasons = dict.fromkeys(r for shock in shocks for r in _misses(case, scenario, shock) if r)
    why, terms = "; ".join(reasons), [name for name in map(term_of, shocks) if name]
    simulated, market = simulates(case, shocks), moved.market
    spot_stays = simulated and market.spot and not market.factors and "Spot volatility" not in terms
    spot_stays = spot_stays and any(shock.volatility_shift for shock in shocks)
    if not touches(case, scenario):
        nothing = f"Touches nothing: {why or 'every shift is 0'}."
        return f"{_SPOT_STAYS} Nothing else moves: {why}." if spot_stays else nothing
    remarks = [f"Applied in part: {why}."] if reasons else []
    if spot_stays:
        remarks.append(_SPOT_STAYS)
    if any(map(_reaches_further_than_typed, shocks)):
        remarks.append("Correlation shifts apply to the whole term, and decay to every hub.")
    if (factors := market.factors if simulated else None) and any(
        shock.hub_correlation_shift
        or shock.correlation_decay_shift
        or (shock.volatility_shift and not any(_moves(shock, row) for row in factors.rows))
        for shock in shocks
    ):
        remarks.append(
            "The simulated figures follow the factors table, which correlation shifts, dated "
            "volatility shifts and those for a hub with no factor leave alone."
        )
    return " ".join([*remarks, *edit_remarks(case, moved, terms)])


def _edited_if_possible(case: Case, scenario: Scenario) -> Case:
    try:
        return edited(case, scenario.shocks)
    except InputError:
        return case


def _reaches_further_than_typed(shock: Shock) -> bool:
    dated = shock.start or shock.end
    if shock.correlation_decay_shift:
        return bool(dated or shock.hub)
    return bool(dated and shock.hub_correlation_shift)


def _misses(base: Case, scenario: Scenario, shock: Shock) -> list[str]:
    """For each shift that is not 0: why it changes nothing here, or "" when it applies."""
    case, simulated = _edited_if_possible(base, scenario), simulates(base, scenario.shocks)
    no_day = no_hub = "" if _hubs(case, shock).any() else f"this storage has no hub {shock.hub}"
    if not no_hub and not _days(case.contract.days, shock).any():
        ends = (("from", shock.start), ("up to", shock.end))
        span = " ".join(f"{word} {day_text(day)}" for word, day in ends if day)
        no_day = f"this storage has no gas day {span}"
    moves_a_trade = not no_hub and _days(case.outside.days, shock).any()
    no_options = "" if _uses_quotes(case, simulated) else "this storage is valued without options"
    factors = case.market.factors if simulated else None
    moves_a_factor = factors and any(_moves(shock, row) for row in factors.rows)
    one_hub = "" if len(case.market.hubs) > 1 else "one hub has no hub correlation"
    shifts = (
        (shock.price_shift or shock.relative_price_shift, "" if moves_a_trade else no_day),
        (shock.volatility_shift, "" if moves_a_factor else no_day or no_options),
        (shock.hub_correlation_shift, no_hub or no_options or one_hub),
        (shock.correlation_decay_shift, no_options),
    )
    edits = shock.set_to is not None or shock.relative_term_shift
    reasons = [reason for shift, reason in shifts if shift]
    return [*reasons, why_idle(base, shock, simulated)] if edits else reasons


def simulates(case: Case, shocks: Sequence[Shock] = ()) -> bool:
    """Whether any figure is simulated, in the base case or under these shocks."""
    names = (case.settings.mark, *(shock.set_to for shock in shocks if term_of(shock) == "Mark"))
    engines = {kind.engine for name, kind in MARKS.items() if name in names}
    return bool(engines & SIMULATING) or is_simulated(case.settings.extra_tables)


def _uses_quotes(case: Case, simulated: bool) -> bool:
    """Whether any figure depends on the volatility table."""
    market = case.market
    return case.has_options or (simulated and not market.factors and market.volatility is not None)


def _moves(shock: Shock, factor: Factor) -> bool:
    """A factor has one volatility for the whole term, and belongs to one hub or to all."""
    same_hub = (shock.hub or "").casefold() == (factor.hub or "").casefold()
    return same_hub and not (shock.start or shock.end)


def _with_factor_shifts(old: Factors, shocks: Sequence[Shock], place: str) -> Factors:
    rows = []
    for row in old.rows:
        shift = sum(shock.volatility_shift for shock in shocks if _moves(shock, row))
        if (volatility := row.volatility + shift) < -_ROUNDING:
            message = f"the volatility of the factor {row.name} becomes {volatility:.1%}."
            raise InputError(
                Problem(place, f"{message} It cannot be negative: use a smaller shift.")
            )
        rows.append(replace(row, volatility=max(volatility, 0.0)))
    return replace(old, rows=tuple(rows))


def _prices(case: Case, days: Dates, forwards: Floats, shocks: Sequence[Shock]) -> Floats:
    relative = _summed(case, days, shocks, lambda shock: shock.relative_price_shift)
    return forwards * (1 + relative) + _summed(case, days, shocks, lambda shock: shock.price_shift)


def _summed(
    case: Case, days: Dates, shocks: Sequence[Shock], shift: Callable[[Shock], float]
) -> Floats:
    """[day, hub]: one kind of shift, over the rows that apply there."""
    total = np.zeros((len(days), len(case.market.hubs)))
    for shock in shocks:
        total += (_days(days, shock)[:, None] & _hubs(case, shock)) * shift(shock)
    return total


def _hubs(case: Case, shock: Shock) -> Bools:
    wanted = shock.hub and shock.hub.casefold()
    return np.array([not wanted or hub.casefold() == wanted for hub in case.market.hubs])


def _days(days: Dates, shock: Shock) -> Bools:
    start, end = np.datetime64(shock.start or date.min), np.datetime64(shock.end or date.max)
    return (start <= days) & (days <= end)


def _with_volatilities(case: Case, old: Volatility, daily: Floats, place: str) -> Volatility:
    """A month has one volatility, so it takes the mean shift of its gas days."""
    months = case.contract.days.astype("datetime64[M]")
    shift = np.array([daily[months == month].mean(axis=0) for month in old.months])
    standard, forward = old.standard + shift, old.forward + shift
    lowest = np.minimum(standard, forward)
    if (lowest < -_ROUNDING).any():
        month, hub = np.argwhere(lowest < -_ROUNDING)[0]
        first = old.months[month].item()
        message = (
            f"the {case.market.hubs[hub]} volatility for {MONTHS[first.month - 1]} {first.year} "
            f"becomes {lowest[month, hub]:.1%}. It cannot be negative: use a smaller shift."
        )
        raise InputError(Problem(place, message))
    return replace(old, standard=np.maximum(standard, 0), forward=np.maximum(forward, 0))


def _with_correlations(
    case: Case, old: Volatility, shocks: Sequence[Shock], place: str
) -> Volatility:
    hubs, months = old.hub_correlation, old.month_correlation
    shift = np.zeros_like(hubs)
    for shock in shocks:
        chosen = _hubs(case, shock)
        shift += (chosen[:, None] | chosen) * shock.hub_correlation_shift
    np.fill_diagonal(shift, 0)
    if shift.any():
        hubs = _correlations(hubs + shift, "hub", place)
    if decay := sum(shock.correlation_decay_shift for shock in shocks):
        with np.errstate(over="ignore", invalid="ignore"):
            months = _correlations(months * decay_matrix(len(months), decay), "month", place)
    return replace(old, hub_correlation=hubs, month_correlation=months)


def _correlations(matrix: Floats, between: str, place: str) -> Floats:
    """The matrix, if it is still one of correlations. Only floating-point excess is trimmed."""
    largest = matrix.flat[np.abs(matrix).argmax()]
    if not abs(largest) <= 1 + _ROUNDING:
        fault = f"a {between} correlation becomes {largest:.6g}, which is not between -1 and 1"
    elif smallest := negative_eigenvalue(matrix, 1e-9):
        fault = f"the {between} correlations contradict each other (eigenvalue {smallest:.3g})"
    else:
        return np.clip(matrix, -1, 1)
    raise InputError(Problem(place, f"{fault}. Use a smaller shift."))
