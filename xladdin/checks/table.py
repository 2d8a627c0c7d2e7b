"""Independent checks of a valuation, each with its figure and the threshold that it must keep."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xladdin.arrays import Floats
from xladdin.checks.cash import firm_cash
from xladdin.checks.replay import Replay, WorstDay
from xladdin.checks.simulation import simulate
from xladdin.model.case import Case
from xladdin.model.gap import relative_gap
from xladdin.model.wording import day_text, volume_text
from xladdin.pricing.exact import exact_price

LARGEST_GAP = 0.005
LARGEST_MISPRICING = 0.01
"""As a share of the options' value."""
IMMATERIAL = 0.001
"""A mispricing below this share of the total passes, however small the options are."""
STANDARD_ERRORS = 4
_ROUNDING = 1e-9
"""As a share of the gross cash flow."""

_KEPT = {
    "Positions": "Every row is a flow on a route of the network, within the term.",
    "Backing": "Options cancel no more than is held firm.",
    "Same-day cycling": "No day has firm flow both ways, unless the settings allow it.",
    "Pipelines": "Every pipeline keeps its capacity on every day, under any exercise.",
    "Rates and ratchets": "Net flow keeps its rate on every day, at any stock, under any exercise.",
    "Forced flows": "Min injection and Min withdrawal are met on every day, under any exercise.",
    "Inventory": "The stock keeps its limits on every day, under any exercise.",
    "Final inventory": "The stock ends within its final limits, under any exercise.",
}


@dataclass(frozen=True)
class Check:
    name: str
    figure: float
    threshold: float
    """The check passes when the figure, of either sign, is no larger."""
    unit: str
    detail: str
    usable: bool = False
    """True when the result can be used even if the figure is over the threshold."""

    @property
    def result(self) -> str:
        if abs(self.figure) <= self.threshold:
            return "pass"
        return "warning" if self.usable else "fail"


@dataclass(frozen=True, eq=False)
class Published:
    """All that the checks see of a valuation."""

    case: Case
    schedule: pd.DataFrame
    options: pd.DataFrame
    intrinsic_schedule: pd.DataFrame
    intrinsic: float
    total: float
    bound: float
    status: str
    baskets: tuple[Floats, Floats, Floats, Floats] | None
    """The options' positions, lognormal terms, constants and covariances."""


def checks(result: Published) -> pd.DataFrame:
    schedule, options, intrinsic = result.schedule, result.options, result.intrinsic_schedule
    replay = Replay(result.case, schedule, options)
    alone = Replay(result.case, intrinsic, options.iloc[:0])
    rounding = _ROUNDING * (_gross(replay) + options["value"].abs().sum())
    identities = [
        *map(_limit, replay.findings()),
        _intrinsic_limits(alone),
        _cash(replay, schedule, rounding),
        _sum(result.total, schedule, options, rounding),
        _intrinsic_sum(result.intrinsic, alone, intrinsic),
    ]
    made = [
        *map(_without_noise, identities),
        _gap(result),
        *_repricing(result, float(options["value"].sum()), rounding),
    ]
    return pd.DataFrame(
        [(c.name, c.result, float(c.figure), float(c.threshold), c.unit, c.detail) for c in made],
        columns=["check", "result", "figure", "threshold", "unit", "detail"],
    )


def _without_noise(check: Check) -> Check:
    """The last bits of a sum differ between machines, and tell a reader nothing."""
    return replace(check, figure=0.0) if abs(check.figure) < 1e-3 * check.threshold else check


def _limit(finding: WorstDay) -> Check:
    unit = "rows" if finding.family == "Positions" else "energy"
    detail = _breach(finding) if finding.broken else _KEPT[finding.family]
    return Check(finding.family, finding.excess, finding.tolerance, unit, detail)


def _breach(finding: WorstDay) -> str:
    if finding.family == "Positions" or finding.day is None:
        return f'A row for "{finding.limit}" has an impossible route, date or volume.'
    return f"{finding.limit} is broken by {volume_text(finding.excess)} on {day_text(finding.day)}."


def _intrinsic_limits(replay: Replay) -> Check:
    findings = replay.findings()
    if broken := next((finding for finding in findings if finding.broken), None):
        return Check("Intrinsic limits", broken.excess, broken.tolerance, "energy", _breach(broken))
    excess = max(finding.excess for finding in findings)
    tolerance = max(finding.tolerance for finding in findings)
    detail = "The intrinsic schedule keeps all the limits above."
    return Check("Intrinsic limits", excess, tolerance, "energy", detail)


def _gross(replay: Replay) -> float:
    """The size of the cash flows before they cancel, which sets the size of rounding."""
    dearest = np.abs(replay.case.market.forwards).max(axis=1)
    return float(replay.firm_on_path.sum(axis=1) @ dearest + np.abs(firm_cash(replay)).sum())


def _cash(replay: Replay, schedule: pd.DataFrame, rounding: float) -> Check:
    difference = firm_cash(replay).sum() - schedule["value"].sum(skipna=False)
    detail = "The firm volumes at each day's prices and costs, less the schedule's value."
    return Check("Firm cash flows", difference, rounding, "money", detail)


def _sum(total: float, schedule: pd.DataFrame, options: pd.DataFrame, rounding: float) -> Check:
    """Options count once at their stated value and once at volume times price."""
    stated, priced = options["value"], options["volume"] * options["price"]
    firm = schedule["value"].sum(skipna=False)
    difference = _largest(*(firm + part.sum(skipna=False) - total for part in (stated, priced)))
    detail = "The schedule's value plus the options' value, less the total."
    return Check("Adds up", difference, rounding, "money", detail)


def _intrinsic_sum(value: float, replay: Replay, schedule: pd.DataFrame) -> Check:
    stated = schedule["value"].sum(skipna=False)
    difference = _largest(stated - value, firm_cash(replay).sum() - value)
    detail = "The intrinsic schedule's cash flows, as stated and as rebuilt, less the intrinsic."
    return Check("Intrinsic adds up", difference, _ROUNDING * _gross(replay), "money", detail)


def _largest(*differences: float) -> float:
    """The one furthest from zero, or NaN if there is one."""
    return differences[int(np.argmax(np.abs(differences)))]


def _gap(result: Published) -> Check:
    gap = relative_gap(result.total, result.bound)
    # A total above its own upper limit is wrong by any amount.
    threshold = LARGEST_GAP if gap >= 0 else _ROUNDING
    detail = (
        f"The proven upper limit is {volume_text(result.bound)}; the status is {result.status}."
    )
    return Check("Gap", gap, threshold, "share of the bound", detail, usable=gap >= 0)


def _repricing(result: Published, booked: float, rounding: float) -> list[Check]:
    """Negative figures are value that the approximation has added."""
    material = max(LARGEST_MISPRICING * booked, IMMATERIAL * abs(result.total), rounding)
    names = "Exact repricing", "Monte Carlo repricing"
    if result.baskets is None:
        return [
            Check(name, 0.0 - booked, material, "money", "No options are held.") for name in names
        ]
    held, terms, constant, covariance = result.baskets
    exact = float(held @ exact_price(terms, constant, covariance))
    simulated = simulate(terms * held[:, None], constant * held, covariance)
    return [
        Check(
            names[0],
            exact - booked,
            material,
            "money",
            f"The options are worth {volume_text(exact)} by quadrature, "
            f"against {volume_text(booked)} in the total.",
        ),
        Check(
            names[1],
            simulated.value - booked,
            material + STANDARD_ERRORS * simulated.standard_error,
            "money",
            f"They are worth {volume_text(simulated.value)} over {simulated.draws:,} draws, "
            f"with a standard error of {volume_text(float(f'{simulated.standard_error:.3g}'))}.",
        ),
    ]
