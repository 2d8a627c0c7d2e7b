"""One year of a backtest, as it is sent to a worker and as it comes back."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, Self

import numpy as np

from xladdin.arrays import DAY
from xladdin.inputs.history.reader import History
from xladdin.model.case import Case
from xladdin.studies.backtest.blotter import Deal, StrategyRun
from xladdin.studies.backtest.moving import moved_to, years_later
from xladdin.studies.backtest.past import LONGEST_CLOSURE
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
        since = window_start(moved, moved.market.valuation_date - 3 * LONGEST_CLOSURE)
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


def window_start(case: Case, today: np.datetime64) -> date:
    """Of the prices to which a valuation on this day is fitted."""
    years = max(case.settings.history.calibration_years, FEWEST_YEARS)
    return years_later(today, -years)
