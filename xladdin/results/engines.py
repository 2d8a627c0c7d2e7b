"""The engines beside replication. Each runs on a case once, when it is first needed."""

from collections.abc import Callable
from typing import Any, TypeVar

from xladdin.engines.dynamic.engine import DynamicValue, value_dynamic
from xladdin.engines.intrinsic.engine import DailyIntrinsic, daily_intrinsic
from xladdin.engines.rolling.engine import rolling_intrinsic
from xladdin.estimate import Estimate
from xladdin.model.case import Case
from xladdin.progress import Listener

Answer = TypeVar("Answer")


class Engines:
    def __init__(self, case: Case) -> None:
        self.case = case
        self._answers: dict[object, Any] = {}

    def daily(self, progress: Listener | None = None) -> DailyIntrinsic:
        return self.once(daily_intrinsic, progress)

    def dynamic(self, progress: Listener | None = None) -> DynamicValue:
        return self.once(value_dynamic, progress)

    def rolling(self, progress: Listener | None = None) -> Estimate:
        return self.once(rolling_intrinsic, progress)

    def once(
        self, engine: Callable[[Case, Listener | None], Answer], progress: Listener | None
    ) -> Answer:
        if engine not in self._answers:
            self._answers[engine] = engine(self.case, progress)
        answer: Answer = self._answers[engine]
        return answer
