"""Finds limits that clash by following the reachable stock day by day, with no solver."""

from dataclasses import dataclass

from xladdin.errors import InfeasibleError
from xladdin.model.case import Case
from xladdin.model.contract import Contract
from xladdin.model.ratchets import DIRECTIONS, Direction
from xladdin.model.reach import DailyFlows, daily_flows
from xladdin.model.stocks import closing_stocks
from xladdin.model.wording import day_text, volume_text

HEADLINE = "The contract cannot be honoured."


@dataclass(frozen=True)
class StockLimit:
    term: str
    stock: float
    day: int
    """It holds at the end of this gas day, or at the very start if -1."""


def stock_limits(contract: Contract, day: int) -> tuple[StockLimit, StockLimit]:
    """The floor and the ceiling at the end of a day, each named after the term that sets it."""
    floor = StockLimit("Min inventory", float(contract.min_inventory[day]), day)
    most = float(contract.max_inventory[day])
    ceiling = StockLimit("Capacity" if most == contract.capacity else "Max inventory", most, day)
    if day == len(contract.days) - 1:
        if contract.min_final_inventory > floor.stock:
            floor = StockLimit("Min final inventory", contract.min_final_inventory, day)
        if contract.max_final_inventory < ceiling.stock:
            ceiling = StockLimit("Max final inventory", contract.max_final_inventory, day)
    return floor, ceiling


def check_feasible(case: Case) -> None:
    """Raises InfeasibleError at the first day on which no stock can satisfy the contract."""
    contract, flows = case.contract, daily_flows(case)
    rounding = 1e-10 * contract.capacity
    low = high = contract.initial_inventory
    low_since = high_since = StockLimit("Initial inventory", low, -1)
    for day in range(len(contract.days)):
        _check_forced_flows(flows, day, low - rounding, high + rounding)
        closing = closing_stocks(flows.windows[day], ((low, high),), rounding)
        low, high = closing[0][0], closing[-1][1]
        floor, ceiling = stock_limits(contract, day)
        if floor.stock > ceiling.stock:
            raise InfeasibleError(
                f"{HEADLINE} {_stated(contract, floor)}, but {ceiling.term} is "
                f"{volume_text(ceiling.stock)}: {volume_text(floor.stock - ceiling.stock)} less."
            )
        if high < floor.stock - rounding:
            raise InfeasibleError(
                f"{HEADLINE} {_stated(contract, floor)}, but at most {volume_text(high)} can be in "
                f"store by then: {volume_text(floor.stock - high)} short. "
                + _because(flows, "injection", high_since, day)
            )
        if low > ceiling.stock + rounding:
            raise InfeasibleError(
                f"{HEADLINE} {_stated(contract, ceiling)}, but at least {volume_text(low)} must be "
                f"in store then: {volume_text(low - ceiling.stock)} too much. "
                + _because(flows, "withdrawal", low_since, day)
            )
        if low <= floor.stock:
            low, low_since = floor.stock, floor
        if high >= ceiling.stock:
            high, high_since = ceiling.stock, ceiling
        low, high = min(low, high), max(low, high)


def _check_forced_flows(flows: DailyFlows, day: int, low: float, high: float) -> None:
    contract = flows.contract
    forced = contract.min_injection[day], contract.min_withdrawal[day]
    for direction, least, opposite in zip(DIRECTIONS, forced, forced[::-1], strict=True):
        if not least:
            continue
        stated = f"Min {direction} is {volume_text(least)} on {day_text(contract.days[day])}"
        if opposite:
            raise InfeasibleError(
                f"{HEADLINE} {stated}, but Min withdrawal is {volume_text(opposite)} that day, "
                "and the net flow can only go one way."
            )
        most = flows.fastest(direction, day, low, high)
        if least > most * (1 + 1e-9):
            cause = "the ratchet"
            if most == flows.limits[direction][day].nominal:
                cause = f"{direction.capitalize()} rate"
            elif most == flows.pipelines[direction][day]:
                cause = "the network"
            raise InfeasibleError(
                f"{HEADLINE} {stated}, but {cause} allows at most {volume_text(most)}: "
                f"{volume_text(least - most)} short."
            )


def _stated(contract: Contract, limit: StockLimit) -> str:
    return f"{limit.term} is {volume_text(limit.stock)} on {day_text(contract.days[limit.day])}"


def _because(flows: DailyFlows, direction: Direction, since: StockLimit, day: int) -> str:
    """Names the terms that held the stock back since it was last pinned."""
    contract = flows.contract
    days = range(since.day + 1, day + 1)
    limits = [flows.limits[direction][d] for d in days]
    piped = [flows.pipelines[direction][d] < flows.limits[direction][d].ceiling for d in days]
    injecting = direction == "injection"
    against = contract.min_withdrawal if injecting else contract.min_injection
    causes = {
        f"{direction.capitalize()} rate": not all(piped),
        "the network's capacity": any(piped),
        "the ratchets": any(limit.ratchet for limit in limits),
        f"Min {'withdrawal' if injecting else 'injection'}": against[days].any(),
        "Delivery": contract.delivery[days].any(),
    }
    named = [cause for cause, applies in causes.items() if applies]
    listed = " and ".join(filter(None, [", ".join(named[:-1]), named[-1]]))
    when = f" on {day_text(contract.days[since.day])}" if since.day >= 0 else ""
    return (
        f"That is from {since.term} of {volume_text(since.stock)}{when}, with {direction} at its "
        f"fastest under {listed}."
    )
