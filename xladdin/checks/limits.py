"""The daily limits of the contract and the network, held against what is asked of them."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from xladdin.arrays import Floats
from xladdin.checks.check import Check, least_volume
from xladdin.model.case import Case
from xladdin.model.contract import Contract
from xladdin.model.wording import day_text, volume_text

TOLERANCE = 1e-6
"""The share of the largest stock, or daily flow, by which a solver's rounding may pass a limit."""
_ON_A_STEP = 1e-13
"""A stock this little below a ratchet step, as a share of the largest stock, is on it."""
_NEAR_A_STEP = 3e-8
"""One this little below may have been meant for either side, so it has the faster rate."""


@dataclass(frozen=True)
class WorstDay:
    """The worst day for one family of limits."""

    family: str
    excess: float
    """In energy. Zero when every day is within the limits."""
    tolerance: float
    limit: str = ""
    day: date | None = None

    @property
    def broken(self) -> bool:
        return not self.excess <= self.tolerance

    def check(self, name: str, kept: str) -> Check:
        """`kept` is the detail when no limit is broken."""
        unit = "rows" if self.family == "Positions" else "energy"
        detail = self._breach() if self.broken else kept
        return Check(name, self.excess, self.tolerance, unit, detail).without_noise()

    def _breach(self) -> str:
        if self.day is None:
            return f'A row for "{self.limit}" has an impossible route, date or volume.'
        return f"{self.limit} is broken by {volume_text(self.excess)} on {day_text(self.day)}."


def all_limits(name: str, findings: list[WorstDay], kept: str) -> Check:
    """One row for every family: the first that is broken, or else the largest excess."""
    if broken := next((finding for finding in findings if finding.broken), None):
        return broken.check(name, kept)
    excess = max(finding.excess for finding in findings)
    tolerance = max(finding.tolerance for finding in findings)
    return WorstDay(name, excess, tolerance).check(name, kept)


@dataclass(frozen=True, eq=False)
class Loads:
    """The most that is asked of each limit. Arrays are [gas day], or [price path, gas day]."""

    case: Case
    both_ways: Floats
    """The firm gas that is both injected and withdrawn."""
    injected: Floats
    """Net of withdrawals, before any fuel in kind."""
    withdrawn: Floats
    piped: Floats
    """Has one more axis at the end: the network's edges."""
    lower: Floats
    """The closing stock."""
    upper: Floats
    throughput: Floats | float
    """All the gas bought for injection, so with no axis of days."""

    @property
    def largest_flow(self) -> float:
        return float(self.piped.max(initial=least_volume(self.case.contract)))

    @property
    def largest_stock(self) -> float:
        return float(max(self.upper.max(), self.case.contract.initial_inventory))

    def findings(self) -> list[WorstDay]:
        contract = self.case.contract
        per_day = TOLERANCE * self.largest_flow
        in_store = TOLERANCE * max(self.largest_stock, self.largest_flow)
        return [
            worst_day(contract, "Same-day cycling", self._cycling(), per_day),
            worst_day(contract, "Pipelines", self._pipelines(), per_day),
            worst_day(contract, "Rates and ratchets", self._rates(), per_day),
            worst_day(contract, "Forced flows", self._forced_flows(), per_day),
            worst_day(contract, "Inventory", self._inventory(), in_store),
            worst_day(contract, "Final inventory", self._final_inventory(), in_store),
            worst_day(contract, "Throughput", self._throughput(), in_store),
        ]

    # Each of these gives, by limit, how far each day is over it.

    def _cycling(self) -> dict[str, Floats]:
        if self.case.settings.same_day_cycling:
            return {}
        return {"The ban on firm flow both ways": self.both_ways}

    def _pipelines(self) -> dict[str, Floats]:
        return {
            f"The capacity of {edge.name}": self.piped[..., number] - edge.capacity
            for number, edge in enumerate(self.case.network)
        }

    def _rates(self) -> dict[str, Floats]:
        contract = self.case.contract
        low, high = (
            np.insert(closing[..., :-1], 0, contract.initial_inventory, axis=-1)
            for closing in (self.lower, self.upper)
        )
        margins = _ON_A_STEP * self.largest_stock, _NEAR_A_STEP * self.largest_stock
        return {
            f"The {way} rate": most
            - np.maximum(*(_slowest(contract, way, low, high, margin) for margin in margins))
            for way, most in (("injection", self.injected), ("withdrawal", self.withdrawn))
        }

    def _forced_flows(self) -> dict[str, Floats]:
        return {
            name: np.where(forced > 0, forced + most_against, 0)
            for name, forced, most_against in (
                ("Min injection", self.case.contract.min_injection, self.withdrawn),
                ("Min withdrawal", self.case.contract.min_withdrawal, self.injected),
            )
        }

    def _inventory(self) -> dict[str, Floats]:
        return {
            "Min inventory": self.case.contract.min_inventory - self.lower,
            "Max inventory": self.upper - self.case.contract.max_inventory,
        }

    def _final_inventory(self) -> dict[str, Floats]:
        contract = self.case.contract
        return {
            "Min final inventory": self._at_end(contract.min_final_inventory - self.lower[..., -1]),
            "Max final inventory": self._at_end(self.upper[..., -1] - contract.max_final_inventory),
        }

    def _throughput(self) -> dict[str, Floats]:
        return {"Max throughput": self._at_end(self.throughput - self.case.contract.max_throughput)}

    def _at_end(self, excess: Floats | float) -> Floats:
        return np.append(np.zeros(len(self.case.contract.days) - 1), np.max(excess))


def unsound_rows(routes: list[str]) -> WorstDay:
    """Counts the flows that could not be replayed, which no other limit would see."""
    return WorstDay("Positions", len(routes), 0, routes[0] if routes else "")


def worst_day(
    contract: Contract, family: str, excesses: dict[str, Floats], tolerance: float
) -> WorstDay:
    if not excesses:
        return WorstDay(family, 0.0, tolerance)
    table = np.array([np.atleast_2d(excess).max(axis=0) for excess in excesses.values()])
    limit, day = np.unravel_index(table.argmax(), table.shape)
    excess = float(np.maximum(table[limit, day], 0))
    return WorstDay(family, excess, tolerance, list(excesses)[limit], contract.days[day].item())


def _slowest(contract: Contract, way: str, low: Floats, high: Floats, margin: float) -> Floats:
    """Each day's lowest rate at any opening stock from `low` to `high`."""
    nominal = getattr(contract, f"{way}_rate")
    rate = np.broadcast_to(nominal, low.shape).copy()
    for number, ratchets in enumerate(contract.ratchets):
        if getattr(ratchets, way) is None:
            continue
        days = np.flatnonzero(contract.ratchet_of_day == number)
        levels, figures = np.array(ratchets.levels), np.array(getattr(ratchets, way))
        # The lowest point of the curve is at an end of the range or on a level inside it.
        corners = np.r_[-np.inf, levels, np.inf]
        stocks = np.clip(corners, low[..., days, None], high[..., days, None])
        if ratchets.step:
            curve = figures[np.maximum(np.searchsorted(levels, stocks + margin, "right") - 1, 0)]
        else:
            curve = np.interp(stocks, levels, figures)
        cap = np.minimum if getattr(ratchets, f"absolute_{way}") else np.multiply
        rate[..., days] = cap(nominal[days], curve.min(axis=-1))
    return rate
