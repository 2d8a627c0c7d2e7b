"""The constraints that tie each day's rate to the stock at its start."""

from typing import Any

from xladdin.engines.replication.lp.loads import OptionLoads
from xladdin.engines.replication.lp.programme import Alternative, Choice, StorageLP
from xladdin.engines.replication.lp.shapes import RatchetLine, choices, envelope, has_valley
from xladdin.model.ratchets import DIRECTIONS, STEP_MARGIN, Direction, RateCurve


def ratchets(model: StorageLP) -> OptionLoads:
    """Worst-case flow / days <= ratchet(s), for every opening stock s between the paths, each day.

    Options are bound through the worst-case flows and the paths.
    """
    for direction in DIRECTIONS:
        for period, first in enumerate(model.periods.first):
            curve = model.flows.limits[direction][first].ratchet
            if curve is None:
                continue
            days = int(model.periods.days[period])
            # The stock moves one way only, so unless the curve dips, the ends are the worst.
            for day in range(days) if has_valley(curve) else sorted({0, days - 1}):
                _ratchet_on(model, direction, period, day, curve)
    _hold_at_zero_rates(model)
    return OptionLoads()


def _hold_at_zero_rates(model: StorageLP) -> None:
    """Bounds a path by the exact range of stocks, where a ratchet is zero at that range's edge.

    The rows above imply these bounds. But past a zero the rate grows with the distance from it, so
    a solver's rounding would grow by a factor each day, into a flow that the contract forbids.
    """
    flows, days = model.flows, model.periods.days.tolist()
    for period, first in enumerate(model.periods.first.tolist()):
        around = first, min(first + days[period], len(model.case.contract.days) - 1)
        curves = {flows.limits[way][day].ratchet for way in DIRECTIONS for day in around}
        for curve in (curve for curve in curves if curve and min(curve.rates) == 0):
            low, high = model.stock_range(period, days[period])
            lower, upper = model.lower[period], model.upper[period]
            if curve.at(low) <= flows.rounding:
                lower.lowBound = max(lower.lowBound, low)
            if curve.at(high) <= flows.rounding:
                upper.upBound = min(upper.upBound, high)


def _ratchet_on(
    model: StorageLP, direction: Direction, period: int, day: int, curve: RateCurve
) -> None:
    contract = model.case.contract
    limit = model.flows.limits[direction][model.periods.first[period]]
    flow = model.worst_case_flow[direction][period] * (1 / int(model.periods.days[period]))
    lower, upper = (model.stock(path, period, day) for path in (model.lower, model.upper))
    low, high = model.stock_range(period, day)
    margin = STEP_MARGIN * contract.capacity
    name = f"{direction}_ratchet_{period}_{day}"

    def row(line: RatchetLine) -> Any:
        return line.rate * flow - line.slope * (lower if line.slope > 0 else upper) <= line.level

    def require(suffix: str, line: RatchetLine) -> int:
        number = model.require(f"{name}_{suffix}", row(line))
        if line.rate and limit.proportional:
            model.rate_rows.append((direction, period, number))
        return number

    fastest = min(limit.ceiling, max(curve.rates))
    full = max(contract.capacity, contract.max_inventory.max())
    allowed = (0.0, full) if period or day else (low, low)
    any_choice = False
    for obstacle, ways in enumerate(choices(curve, *allowed, margin)):
        if any(line.rate and not line.slope and line.level >= limit.ceiling for line in ways):
            continue  # The day's rate already keeps clear of it.
        if len(ways) == 1:
            require(f"{obstacle}", ways[0])
            continue
        alternatives = (
            Alternative(
                require(f"{obstacle}_{way}", line),
                slack=max(0.0, line.rate * fastest - min(line.at(low), line.at(high))),
            )
            for way, line in enumerate(ways)
        )
        model.choices.append(Choice(tuple(alternatives), (direction, *ways)))
        any_choice = True
    if any_choice:
        # Widened by a margin, so that no line is steep and no step at either end is missed.
        wide = 1e4 * margin
        for number, line in enumerate(envelope(curve, low - wide, high + wide)):
            model.cut(f"{name}_envelope_{number}", row(line))
