"""The paper's strategies on single gas days, for the worksheet functions."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from xladdin.engines.replication.legs import STRATEGIES, Legs, join, strategies
from xladdin.engines.replication.options import payoffs
from xladdin.errors import InputError, Problem
from xladdin.model.case import Case
from xladdin.model.periods import Periods, split_term
from xladdin.model.surface import Surface
from xladdin.model.wording import day_text


@dataclass(frozen=True)
class _Daily:
    periods: Periods
    legs: Legs
    """Every strategy on every day, strategy by strategy."""


def strategy_value(case: Case, strategy: str, day: np.datetime64) -> float:
    """The present value at full capacity: revenue for a withdrawal, cost for an injection."""
    name = _name(strategy, "strategy")
    value = float(_daily(case).legs.value[_leg(case, name, day, "day")])
    return value if name[0] == "W" else 0.0 - value


def strategy_option(
    case: Case, from_strategy: str, from_day: np.datetime64, to_strategy: str, to_day: np.datetime64
) -> float:
    """W to W or I to I: the option to do the second instead. I to W: the option to do both.

    With inventory loss or fuel in kind one side is cut back, as in the valuation, and the other
    is at full capacity.
    """
    first, second = _name(from_strategy, "from_strategy"), _name(to_strategy, "to_strategy")
    legs = [_leg(case, first, from_day, "from_day"), _leg(case, second, to_day, "to_day")]
    if first[0] + second[0] == "WI":
        message = f"{first} to {second} is not an option. To do both, put the injection first."
        raise InputError(Problem("from_strategy", message))
    if case.market.volatility is None:
        raise InputError(Problem("volatility", "an option needs this table. Pass it as well."))
    _require_prices_above_floor(case, from_day, to_day)
    # Moving an injection puts gas in on the new day; the other two put it in on the first.
    in_leg, out_leg = np.array(legs[::-1] if second[0] == "I" else legs)[:, None]
    daily = _daily(case)
    surface = Surface(case.market, case.market.volatility, daily.periods)
    price = payoffs(daily.periods, daily.legs, surface, in_leg, out_leg).prices()
    return float((price / np.maximum(daily.legs.out_per_in(in_leg, out_leg), 1))[0])


@lru_cache(maxsize=4)
def _daily(case: Case) -> _Daily:
    hubs = case.market.hubs
    if len(hubs) > 2:
        message = f"strategies are defined for two hubs, not {len(hubs)}. Pass two price columns."
        raise InputError(Problem("curves", message))
    periods = split_term(case, "Daily")
    return _Daily(periods, join([*strategies(case, periods).values()]))


def _name(typed: str, argument: str) -> str:
    name = str(typed).strip().upper()
    if name not in STRATEGIES:
        raise InputError(Problem(argument, f'found "{typed}". Use one of {", ".join(STRATEGIES)}.'))
    return name


def _leg(case: Case, name: str, day: np.datetime64, argument: str) -> int:
    days = case.contract.days
    if not days[0] <= day <= days[-1]:
        term = f"{day_text(days[0])} to {day_text(days[-1])}"
        raise InputError(
            Problem(argument, f"{day_text(day)} is not a gas day. Use one from {term}.")
        )
    return STRATEGIES.index(name) * len(days) + int(np.searchsorted(days, day))


def _require_prices_above_floor(case: Case, *days: np.datetime64) -> None:
    """The reader lets these through when Options is None."""
    floor = case.market.price_floor
    for day in days:
        prices = case.market.forwards[np.searchsorted(case.contract.days, day)]
        for hub, price in zip(case.market.hubs, prices, strict=True):
            if price <= floor:
                need = f"a price above Price floor, {floor:g}" if floor else "a positive price"
                message = (
                    f"{hub} is {price:g} on {day_text(day)}. An option needs {need}. "
                    f"Set Price floor below {price:g}."
                )
                raise InputError(Problem("curves", message))
