"""The public `Result`: a valuation, with the tables that take further valuations."""

import math

from xladdin.engines.replication.size import check_size
from xladdin.model.case import Case
from xladdin.progress import Listener
from xladdin.results.cache import cached
from xladdin.results.catalogue import VALUATION_TABLES
from xladdin.results.desk.tables import DESK_TABLES
from xladdin.results.ladder import BACKTESTED
from xladdin.results.summary import notes
from xladdin.results.valuation import Valuation
from xladdin.studies.backtest.running import backtest_of
from xladdin.studies.backtest.tables import BACKTEST_TABLES, share_earned
from xladdin.studies.explain import EXPLAIN_TABLE
from xladdin.studies.greeks import GREEKS_TABLE
from xladdin.studies.hubs import HUBS_TABLE
from xladdin.studies.scenarios import SCENARIOS_TABLE

TABLES = (
    VALUATION_TABLES
    | DESK_TABLES
    | {
        "hubs": HUBS_TABLE,
        "scenarios": SCENARIOS_TABLE,
        "explain": EXPLAIN_TABLE,
        "greeks": GREEKS_TABLE,
        **BACKTEST_TABLES,
    }
)


class Result(Valuation):
    catalogue = TABLES

    def further_rungs(self, progress: Listener | None) -> list[tuple[str, float, float]]:
        """With a backtest: intrinsic + the share earned x (dynamic value - intrinsic)."""
        if not ("backtest" in self.asked and self.wants("dynamic")):
            return []
        if not (earned := share_earned(backtest_of(self.case, progress))):
            return []
        dynamic = self.engines.dynamic(progress).value
        time_value = dynamic.value - self.intrinsic
        error = math.hypot(earned.error * time_value, earned.share * dynamic.error)
        return [(BACKTESTED, self.intrinsic + earned.share * time_value, error)]

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of the figures should know."""
        return notes(self)


def value(case: Case, progress: Listener | None = None) -> Result:
    """Values a case that `load` has read. Each figure is worked out when it is first asked for.

    A case that is too large, or a contract that cannot be honoured, is refused here. With
    `progress`, the mark is worked out here too, and reports to it.
    """
    result = Result(case)
    check_size(case)
    result.engines.check_feasible(progress)
    if case.settings.formulation == "Strategies":
        result.engines.replication(progress)  # Only a solve can tell whether bundles will serve.
    if progress:
        result.mark.value(progress)
    return result


def cached_value(case: Case) -> Result:
    return cached(Result, case)
