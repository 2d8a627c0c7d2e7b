"""One year of a backtest, as it is sent to a worker and as it comes back."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from xladdin.arrays import DAY
from xladdin.calibration.price_model import fitted_market
from xladdin.engines.daily.feasibility import check_feasible
from xladdin.errors import CancelledError, InfeasibleError, InputError, XladdinError
from xladdin.inputs.history.reader import History
from xladdin.model.case import Case
from xladdin.model.wording import day_text
from xladdin.progress import Listener
from xladdin.studies.backtest import locked
from xladdin.studies.backtest.blotter import Deal, StrategyRun
from xladdin.studies.backtest.dynamic import dynamic
from xladdin.studies.backtest.moving import moved_to, valued_on, years_later
from xladdin.studies.backtest.past import LONGEST_CLOSURE, NotCoveredError, PastPrices
from xladdin.version import __version__

STRATEGIES = ("Intrinsic", "Rolling", "Replication", "Dynamic")
FEWEST_YEARS = 2
"""Of history, for a calibration."""
RECORD_LAYOUT = 1
"""Part of each key, so that a journal in another layout is never read."""


@dataclass(frozen=True, eq=False)
class BacktestYear:
    """It carries its prices, because a worker may not see the files."""

    year: int
    case: Case
    """Moved to the year, but still with its own curve."""
    history: History
    strategies: Sequence[str] = STRATEGIES

    @classmethod
    def of(cls, case: Case, history: History, year: int, strategies: Sequence[str]) -> Self:
        moved = moved_to(case, year)
        since = _window_start(moved, moved.market.valuation_date - 3 * LONGEST_CLOSURE)
        until = (moved.contract.days[-1] + 45 * DAY).item()  # Beyond its last calendar month.
        return cls(year, moved, history.between(since, until), tuple(strategies))

    @cached_property
    def key(self) -> str:
        """Equal for two that give the same figures, whatever their files and names."""
        what = __version__, RECORD_LAYOUT, self.case.digest, self.history.digest, self.strategies
        return hashlib.sha256(repr(what).encode()).hexdigest()


@dataclass(frozen=True)
class YearOutcome:
    year: int
    runs: tuple[StrategyRun, ...] = ()
    notes: tuple[str, ...] = ()
    """What could not be run, and why."""
    failed: bool = False
    """True if a reason lies with the machine or with xladdin, and not with the inputs."""

    @classmethod
    def restored(cls, saved: dict[str, Any]) -> Self:
        runs = (run | {"deals": [Deal(*deal) for deal in run["deals"]]} for run in saved["runs"])
        return cls(saved["year"], tuple(StrategyRun(**run) for run in runs), tuple(saved["notes"]))


def run_year(work: BacktestYear, progress: Listener | None = None) -> YearOutcome:
    """Whatever cannot be run is named in the outcome. Only cancelling, or a bug, raises."""
    runs, notes, failed = [], [], False

    def attempt(what: str, step: Callable[[], Any]) -> Any:
        nonlocal failed
        try:
            return step()
        except CancelledError:
            raise
        except XladdinError as error:
            failed |= not isinstance(error, InputError | InfeasibleError | NotCoveredError)
            notes.append(f"{what} was not run. {error}")
            return None

    if past := attempt("The year", partial(PastPrices, work.case, work.history)):
        valued = partial(_valued, work, past)
        if case := attempt("The year", partial(valued, past.start)):
            strategies = {
                "Intrinsic": locked.intrinsic,
                "Rolling": locked.rolling,
                "Replication": locked.replication,
                "Dynamic": partial(_dynamic, valued),
            }
            for name in work.strategies:
                runs.append(attempt(name, partial(strategies[name], case, past, progress)))
            if past.no_spot:
                notes.append("Each month's last quote stands for the spot prices of its days.")
    return YearOutcome(work.year, tuple(filter(None, runs)), tuple(notes), failed)


def _dynamic(
    valued: Callable[[int], Case], case: Case, past: PastPrices, progress: Listener | None
) -> StrategyRun:
    if past.no_spot:
        raise NotCoveredError(past.no_spot)
    if (known := past.last_seen(0)) < 0:
        raise NotCoveredError("The history has no forward curve before the first nomination.")
    return dynamic(case, past, progress, valued(known) if known < past.start else case)


def _valued(work: BacktestYear, past: PastPrices, on: int) -> Case:
    """The case on a trade date's curve, with a price model that knows of no later price."""
    today = past.dates[on]
    case = valued_on(work.case, today, past.by_gas_day(past.curve(on)))
    check_feasible(case)
    if not case.settings.history.calibration_years:
        return case
    window = work.history.between(_window_start(case, today), today.item())
    if np.datetime64(window.first) > years_later(today, -FEWEST_YEARS) + LONGEST_CLOSURE:
        raise NotCoveredError(
            f"The history has less than {FEWEST_YEARS} years up to {day_text(today)} to fit a price"
            " model to. Calibration years = 0 keeps the case's own."
        )
    return replace(case, market=fitted_market(case, window))


def _window_start(case: Case, today: np.datetime64) -> date:
    years = max(case.settings.history.calibration_years, FEWEST_YEARS)
    start: date = years_later(today, -years).item()
    return start
