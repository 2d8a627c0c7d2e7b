"""A case under shifted prices, volatilities and correlations.

The rows of a scenario add up, so their order does not matter.
"""

from dataclasses import replace

import numpy as np

from xladdin.arrays import Bools, Floats
from xladdin.correlation import decay_matrix, negative_eigenvalue
from xladdin.errors import InputError, Problem
from xladdin.model.case import Case, Scenario, Shock
from xladdin.model.market import Factor, Factors, Volatility
from xladdin.model.wording import MONTHS, day_text
from xladdin.results.catalogue import is_simulated

_ROUNDING = 1e-12


def shocked(case: Case, scenario: Scenario) -> Case:
    """The case under the scenario. No input tables stand behind it, so it has none."""
    market, place = case.market, f'scenario "{scenario.name}"'
    absolute, relative, volatility_shift = np.zeros((3, *market.forwards.shape))
    for shock in scenario.shocks:
        reach = _reach(case, shock)
        absolute += reach * shock.price_shift
        relative += reach * shock.relative_price_shift
        volatility_shift += reach * shock.volatility_shift
    market = replace(market, forwards=market.forwards * (1 + relative) + absolute)
    if _uses_quotes(case) and market.volatility is not None:
        volatility = _with_volatilities(case, market.volatility, volatility_shift, place)
        market = replace(market, volatility=_with_correlations(case, volatility, scenario, place))
    if factors := _simulated_factors(case):
        market = replace(market, factors=_with_factor_shifts(factors, scenario, place))
    changed = replace(case, market=market, scenarios=())
    check_prices(changed, place)
    return changed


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
    return any(shock_touches(case, shock) for shock in scenario.shocks)


def shock_touches(case: Case, shock: Shock) -> bool:
    return "" in _misses(case, shock)


def what_misses(case: Case, scenario: Scenario) -> str:
    """Says which shifts do not apply to this storage as they were typed. Empty when all do."""
    reasons = dict.fromkeys(r for shock in scenario.shocks for r in _misses(case, shock) if r)
    if not touches(case, scenario):
        return f"Touches nothing: {'; '.join(reasons) or 'every shift is 0'}."
    remarks = [f"Applied in part: {'; '.join(reasons)}."] if reasons else []
    if any(map(_reaches_further_than_typed, scenario.shocks)):
        remarks.append("Correlation shifts apply to the whole term, and decay to every hub.")
    if (factors := _simulated_factors(case)) and any(
        shock.hub_correlation_shift
        or shock.correlation_decay_shift
        or (shock.volatility_shift and not any(_moves(shock, row) for row in factors.rows))
        for shock in scenario.shocks
    ):
        remarks.append(
            "The simulated figures follow the factors table, which correlation shifts, dated "
            "volatility shifts and those for a hub with no factor leave alone."
        )
    return " ".join(remarks)


def _reaches_further_than_typed(shock: Shock) -> bool:
    dated = shock.start or shock.end
    if shock.correlation_decay_shift:
        return bool(dated or shock.hub)
    return bool(dated and shock.hub_correlation_shift)


def _misses(case: Case, shock: Shock) -> list[str]:
    """For each shift that is not 0: why it changes nothing here, or "" when it applies."""
    outside = no_hub = "" if _hubs(case, shock).any() else f"this storage has no hub {shock.hub}"
    if not no_hub and not _days(case, shock).any():
        ends = (("from", shock.start), ("up to", shock.end))
        span = " ".join(f"{word} {day_text(day)}" for word, day in ends if day)
        outside = f"this storage has no gas day {span}"
    no_options = "" if _uses_quotes(case) else "this storage is valued without options"
    factors = _simulated_factors(case)
    moves_a_factor = factors and any(_moves(shock, row) for row in factors.rows)
    one_hub = "" if len(case.market.hubs) > 1 else "one hub has no hub correlation"
    shifts = (
        (shock.price_shift or shock.relative_price_shift, outside),
        (shock.volatility_shift, "" if moves_a_factor else outside or no_options),
        (shock.hub_correlation_shift, no_hub or no_options or one_hub),
        (shock.correlation_decay_shift, no_options),
    )
    return [reason for shift, reason in shifts if shift]


def _simulated_factors(case: Case) -> Factors | None:
    return case.market.factors if is_simulated(case.settings.extra_tables) else None


def _uses_quotes(case: Case) -> bool:
    """Whether any figure that the case asks for depends on the volatility table."""
    simulated = is_simulated(case.settings.extra_tables) and case.market.factors is None
    return case.has_options or (simulated and case.market.volatility is not None)


def _moves(shock: Shock, factor: Factor) -> bool:
    """A factor has one volatility for the whole term, and belongs to one hub or to all."""
    same_hub = (shock.hub or "").casefold() == (factor.hub or "").casefold()
    return same_hub and not (shock.start or shock.end)


def _with_factor_shifts(old: Factors, scenario: Scenario, place: str) -> Factors:
    rows = []
    for row in old.rows:
        shift = sum(shock.volatility_shift for shock in scenario.shocks if _moves(shock, row))
        if (volatility := row.volatility + shift) < -_ROUNDING:
            message = f"the volatility of the factor {row.name} becomes {volatility:.1%}."
            raise InputError(
                Problem(place, f"{message} It cannot be negative: use a smaller shift.")
            )
        rows.append(replace(row, volatility=max(volatility, 0.0)))
    return replace(old, rows=tuple(rows))


def _reach(case: Case, shock: Shock) -> Bools:
    """[gas day, hub]: where the price and volatility shifts apply."""
    return _days(case, shock)[:, None] & _hubs(case, shock)


def _hubs(case: Case, shock: Shock) -> Bools:
    wanted = shock.hub and shock.hub.casefold()
    return np.array([not wanted or hub.casefold() == wanted for hub in case.market.hubs])


def _days(case: Case, shock: Shock) -> Bools:
    days = case.contract.days
    start = np.datetime64(shock.start) if shock.start else days[0]
    end = np.datetime64(shock.end) if shock.end else days[-1]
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


def _with_correlations(case: Case, old: Volatility, scenario: Scenario, place: str) -> Volatility:
    hubs, months = old.hub_correlation, old.month_correlation
    shift = np.zeros_like(hubs)
    for shock in scenario.shocks:
        chosen = _hubs(case, shock)
        shift += (chosen[:, None] | chosen) * shock.hub_correlation_shift
    np.fill_diagonal(shift, 0)
    if shift.any():
        hubs = _correlations(hubs + shift, "hub", place)
    if decay := sum(shock.correlation_decay_shift for shock in scenario.shocks):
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
