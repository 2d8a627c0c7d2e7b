"""The engines on one case. Each runs once, when it is first needed, and none runs for another."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Literal, Self, TypeVar

import numpy as np

from xladdin.engines.daily.feasibility import check_feasible
from xladdin.engines.intrinsic.engine import DailyIntrinsic, daily_intrinsic
from xladdin.engines.prices.model import PriceModel
from xladdin.engines.replication.engine import replicate
from xladdin.engines.replication.result import Replication
from xladdin.errors import InfeasibleError
from xladdin.estimate import Estimate
from xladdin.model.case import Case
from xladdin.model.periods import periods_from
from xladdin.progress import Listener
from xladdin.results.cache import Answers

if TYPE_CHECKING:
    from xladdin.engines.dynamic.result import DynamicValue

Answer = TypeVar("Answer")
Engine = Literal["daily", "replication", "rolling", "dynamic"]
SIMULATING: frozenset[Engine] = frozenset(("rolling", "dynamic"))
"""They are imported on first use, so that no other valuation waits for that."""


@dataclass(frozen=True)
class Method:
    """What a base case chose for itself. A revaluation keeps it, so that only its inputs move."""

    period_starts: tuple[int, ...] = ()
    """Under Granularity = Auto: each period's first gas day."""
    paths: tuple[tuple[str, int | None], ...] = ()
    """By engine: the number behind each simulated figure. None leaves it to the engine."""


class Engines:
    """Threads may share one: see `Answers`."""

    def __init__(self, case: Case, method: Method | None = None) -> None:
        self.case, self.method = case, method or Method()
        self._answers = Answers()

    def run(self, engine: Engine, progress: Listener | None = None) -> None:
        getattr(self, engine)(progress)

    def daily(self, progress: Listener | None = None) -> DailyIntrinsic:
        return self._answers.get("daily", partial(daily_intrinsic, self.case), progress)

    def replication(self, progress: Listener | None = None) -> Replication:
        return self._answers.get("replication", self._replicate, progress)

    def _replicate(self, progress: Listener | None) -> Replication:
        starts = np.array(self.method.period_starts)
        periods = periods_from(self.case, starts) if len(starts) else None
        try:
            return replicate(self.case, progress, partial(self.daily, progress), periods)
        except InfeasibleError:
            self.daily(progress)  # Its own refusal also says what an allowance would be worth.
            raise

    def prices(self) -> PriceModel:
        return self.once("prices", partial(PriceModel, self.case))

    def rolling(self, progress: Listener | None = None) -> Estimate:
        from xladdin.engines.rolling.engine import rolling_intrinsic

        return self._simulated("rolling", rolling_intrinsic, progress, self._paths("rolling"))

    def dynamic(self, progress: Listener | None = None) -> "DynamicValue":
        from xladdin.engines.dynamic.engine import value_dynamic

        return self._simulated("dynamic", value_dynamic, progress)

    def dynamic_value(self, progress: Listener | None = None) -> Estimate:
        """A revaluation takes its base case's paths, and needs neither a bound nor tables."""
        from xladdin.engines.dynamic.engine import estimate_dynamic

        if "dynamic" not in dict(self.method.paths):
            return self.dynamic(progress).value
        return self._simulated("dynamic value", estimate_dynamic, progress, self._paths("dynamic"))

    def _paths(self, engine: Engine) -> int | None:
        return dict(self.method.paths).get(engine)

    def _simulated(
        self, name: str, engine: Callable[..., Answer], progress: Listener | None, *more: object
    ) -> Answer:
        return self._answers.get(
            name, lambda listener: engine(self.case, self.prices(), listener, *more), progress
        )

    def check_feasible(self, progress: Listener | None = None) -> None:
        """Raises InfeasibleError for a contract that no daily schedule can honour."""
        try:
            check_feasible(self.case)
        except InfeasibleError:
            self.daily(progress)
            raise

    def holding(self, replication: Replication) -> Self:
        """With this portfolio in place of the one that would be found, as for a snapshot's own."""
        engines = type(self)(self.case, self.method)
        engines._answers = self._answers.with_answer("replication", replication)
        return engines

    def once(self, name: str, work: Callable[[], Answer]) -> Answer:
        """For other work that depends on the case alone, and on no file."""
        return self._answers.get(name, lambda _: work())
