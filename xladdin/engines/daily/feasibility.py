"""Decides whether a contract can be honoured, and names the limits that clash, with no solver."""

import numpy as np

from xladdin.engines.daily.cash_curve import DailyCash
from xladdin.engines.daily.reach import DailyFlows, StockLimit, daily_flows, stock_limits
from xladdin.engines.daily.stocks import closing_stocks
from xladdin.engines.daily.tapers import find_tapers
from xladdin.engines.daily.throughput import lean_schedule
from xladdin.errors import InfeasibleError
from xladdin.model.case import Case
from xladdin.model.contract import Contract
from xladdin.model.ratchets import DIRECTIONS, Direction
from xladdin.model.wording import day_text, volume_text

HEADLINE = "The contract cannot be honoured."


def check_feasible(case: Case) -> None:
    """Raises InfeasibleError unless some schedule of daily nominations keeps every limit."""
    flows = daily_flows(case)
    if not flows.feasible:
        raise InfeasibleError(f"{HEADLINE} {_clash(flows)}")
    if np.isfinite(cap := case.contract.max_throughput):
        cash = DailyCash(case)
        least = lean_schedule(cash)[1][:, cash.routes.direction > 0].sum()
        if least > cap + flows.rounding:
            raise InfeasibleError(
                f"{HEADLINE} Max throughput (or Max cycles) allows {volume_text(cap)} to be "
                f"injected, but it takes at least {volume_text(least)} to meet "
                f"{_obligations(case.contract)}: {volume_text(least - cap)} more."
            )


def _clash(flows: DailyFlows) -> str:
    tapers = find_tapers(flows.case)
    if flows.reachable[-1]:
        return " ".join(map(str, tapers)) or (
            "Its inventory limits can be approached but never met, because a rate falls to 0 as "
            "the stock nears them. Ease them by a small allowance."
        )
    day = flows.reachable.index(()) - 1
    missed = [str(taper) for taper in tapers if taper.limit in stock_limits(flows.contract, day)]
    return _forced_flow_clash(flows, day) or " ".join([_stock_clash(flows, day), *missed])


def _stock_clash(flows: DailyFlows, day: int) -> str:
    """For the first day on which no stock that can be reached is within the limits."""
    contract = flows.contract
    closing = closing_stocks(flows.windows[day], flows.reachable[day], flows.rounding)
    floor, ceiling = stock_limits(contract, day)
    if floor.stock > ceiling.stock:
        return (
            f"{_stated(contract, floor)}, but {ceiling.term} is {volume_text(ceiling.stock)}: "
            f"{volume_text(floor.stock - ceiling.stock)} less."
        )
    below = max((high for _, high in closing if high < floor.stock), default=None)
    above = min((low for low, _ in closing if low > ceiling.stock), default=None)
    if below is not None and above is not None:
        return (
            f"{_stated(contract, floor)} and {ceiling.term} is {volume_text(ceiling.stock)}, but "
            f"the ratchets and forced flows leave at most {volume_text(below)} or at least "
            f"{volume_text(above)} in store then, and nothing between."
        )
    if below is not None:
        return (
            f"{_stated(contract, floor)}, but at most {volume_text(below)} can be in store by "
            f"then: {volume_text(floor.stock - below)} short. {_because(flows, 'injection', day)}"
        )
    assert above is not None
    return (
        f"{_stated(contract, ceiling)}, but at least {volume_text(above)} must be in store then: "
        f"{volume_text(above - ceiling.stock)} too much. {_because(flows, 'withdrawal', day)}"
    )


def _forced_flow_clash(flows: DailyFlows, day: int) -> str | None:
    contract, opening = flows.contract, flows.reachable[day]
    if closing_stocks(flows.windows[day], opening, flows.rounding):
        return None
    into, out_of = contract.min_injection[day], contract.min_withdrawal[day]
    direction, least = (DIRECTIONS[0], into) if into else (DIRECTIONS[1], out_of)
    stated = f"Min {direction} is {volume_text(least)} on {day_text(contract.days[day])}"
    if into and out_of:
        return (
            f"{stated}, but Min withdrawal is {volume_text(out_of)} that day, and the net flow can "
            "only go one way."
        )
    most, cause = max(flows.fastest(direction, day, *each) for each in opening), "the ratchet"
    if most == flows.limits[direction][day].nominal:
        cause = f"{direction.capitalize()} rate"
    elif most == flows.pipelines[direction][day]:
        cause = "the network"
    return (
        f"{stated}, but {cause} allows at most {volume_text(most)}: "
        f"{volume_text(least - most)} short."
    )


def _stated(contract: Contract, limit: StockLimit) -> str:
    return f"{limit.term} is {volume_text(limit.stock)} on {day_text(contract.days[limit.day])}"


def _because(flows: DailyFlows, direction: Direction, day: int) -> str:
    """Names the terms that held the stock back since a limit last pinned it."""
    contract, injecting = flows.contract, direction == "injection"
    furthest = [each[-1][1] if injecting else each[0][0] for each in flows.reachable[: day + 1]]
    limits_met = (stock_limits(contract, d)[injecting] for d in reversed(range(day)))
    since = next(
        (limit for limit in limits_met if limit.stock == furthest[limit.day + 1]),
        StockLimit("Initial inventory", contract.initial_inventory, -1),
    )
    days = range(since.day + 1, day + 1)
    limits = [flows.limits[direction][d] for d in days]
    piped = [flows.pipelines[direction][d] < flows.limits[direction][d].ceiling for d in days]
    against = contract.min_withdrawal if injecting else contract.min_injection
    causes = {
        f"{direction.capitalize()} rate": not all(piped),
        "the network's capacity": any(piped),
        "the ratchets": any(limit.ratchet for limit in limits),
        f"Min {'withdrawal' if injecting else 'injection'}": against[days].any(),
        "Delivery": contract.delivery[days].any(),
        "Inventory loss": injecting and contract.inventory_loss > 0,
        "Fuel in kind": injecting and contract.stock_per_unit()[0][days].min() < 1,
    }
    when = f" on {day_text(contract.days[since.day])}" if since.day >= 0 else ""
    stopped = ""
    if limits[-1].ratchet and not limits[-1].ratchet.at(furthest[-1]):
        stopped = f" The {direction} ratchet is 0 at a stock of {volume_text(furthest[-1])}."
    return (
        f"That is from {since.term} of {volume_text(since.stock)}{when}, with {direction} at its "
        f"fastest under {_listed(causes)}.{stopped}"
    )


def _obligations(contract: Contract) -> str:
    """The terms that can force gas to be injected."""
    return _listed(
        {
            "Min inventory": contract.min_inventory.any(),
            "Min final inventory": contract.min_final_inventory > 0,
            "Min injection": contract.min_injection.any(),
            "Min withdrawal": contract.min_withdrawal.any(),
            "Delivery": (contract.delivery < 0).any(),
        },
        otherwise="the inventory limits",
    )


def _listed(terms: dict[str, bool | np.bool_], otherwise: str = "") -> str:
    *others, last = [term for term, applies in terms.items() if applies] or [otherwise]
    return " and ".join(filter(None, [", ".join(others), last]))
