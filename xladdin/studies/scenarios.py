"""Full revaluations under shifted prices, volatilities and correlations.

The rows of a scenario add up, so their order does not matter.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xladdin.arrays import Bools, Floats
from xladdin.correlation import decay_matrix, negative_eigenvalue
from xladdin.errors import CancelledError, InputError, Problem, XladdinError
from xladdin.model.case import BASE, Case, Scenario, Shock
from xladdin.model.market import Volatility
from xladdin.model.wording import MONTHS, day_text
from xladdin.progress import Listener
from xladdin.results.valuation import Valuation

ERROR = "error"
"""The status of a row that has no figures."""
COLUMNS = ("intrinsic", "time_value", "total", "change", "bound", "gap", "status", "note")
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Figures:
    """What is kept of one valuation. When it failed, the note says why."""

    intrinsic: float | None = None
    total: float | None = None
    bound: float | None = None
    gap: float | None = None
    status: str = ERROR
    note: str = ""

    @classmethod
    def of(cls, result: Valuation) -> "Figures":
        numbers = (result.intrinsic, result.total, result.bound, result.gap)
        intrinsic, total, bound, gap = map(float, numbers)
        return cls(intrinsic, total, bound, gap, result.status)

    def row(self, base: "Figures | None", remark: str = "") -> tuple[float | str | None, ...]:
        """The cells under `COLUMNS`, with the change measured from `base`."""
        time_value = _less(self.total, self.intrinsic)
        change = _less(self.total, base.total) if base else None
        doubt = gap_warning(base, self) if base else ""
        note = " ".join(filter(None, (self.note, remark, doubt)))
        figures = (self.intrinsic, time_value, self.total, change, self.bound, self.gap)
        return (*figures, self.status, note or None)


def scenarios(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """The base case, then a row per scenario. One that cannot be valued says why in its row."""
    case = result.case
    if not case.scenarios:
        message = "this case has none. Add a scenarios table with a row for each shift."
        raise InputError(Problem("scenarios", message))
    base = Figures.of(result)
    rows = [(BASE, *base.row(None))]
    for scenario in case.scenarios:
        figures = base
        try:
            if touches(case, scenario):
                figures = Figures.of(
                    Valuation.of(shocked(case, scenario), named(progress, scenario.name))
                )
        except CancelledError:
            raise
        except XladdinError as error:
            figures = Figures(note=str(error))
        rows.append((scenario.name, *figures.row(base, what_misses(case, scenario))))
    return pd.DataFrame(rows, columns=["scenario", *COLUMNS])


def named(progress: Listener | None, name: str) -> Listener | None:
    """The listener, told which of many valuations is reporting."""
    if progress is None:
        return None
    return lambda report: progress(replace(report, stage=f"{name}: {report.stage}"))


def gap_warning(first: Figures, second: Figures) -> str:
    """Warns when two totals differ by less than one of them may be short of its optimum."""
    change = _less(second.total, first.total)
    if not change:
        return ""
    # A rise is in doubt if the first may be too low, a fall if the second may be.
    lower = first if change > 0 else second
    shortfall = _less(lower.bound, lower.total) or 0.0
    return "The change is within the gap to the bound." if abs(change) < shortfall else ""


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
    if case.has_options and market.volatility is not None:
        volatility = _with_volatilities(case, market.volatility, volatility_shift, place)
        market = replace(market, volatility=_with_correlations(case, volatility, scenario, place))
    changed = replace(case, market=market, scenarios=())
    check_prices(changed, place)
    return changed


def check_prices(case: Case, place: str) -> None:
    """Refuses a forward that is not positive in a case with options."""
    forwards = case.market.forwards
    if case.has_options and (forwards <= 0).any():
        day, hub = np.argwhere(forwards <= 0)[0]
        message = (
            f"the {case.market.hubs[hub]} price for {day_text(case.contract.days[day])} becomes "
            f"{forwards[day, hub]:.6g}, and options need positive prices. "
            "Use a smaller shift, or set Options to None."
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
    no_options = "" if case.has_options else "this storage is valued without options"
    one_hub = "" if len(case.market.hubs) > 1 else "one hub has no hub correlation"
    shifts = (
        (shock.price_shift or shock.relative_price_shift, outside),
        (shock.volatility_shift, outside or no_options),
        (shock.hub_correlation_shift, no_hub or no_options or one_hub),
        (shock.correlation_decay_shift, no_options),
    )
    return [reason for shift, reason in shifts if shift]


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


def _less(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else first - second
