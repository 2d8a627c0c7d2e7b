"""The public `Result`: a valuation, with the tables that take further valuations."""

from xladdin.model.case import Case
from xladdin.progress import Listener
from xladdin.results.cache import cached
from xladdin.results.catalogue import VALUATION_TABLES, TableSpec
from xladdin.results.valuation import Valuation
from xladdin.studies.explain import explain
from xladdin.studies.hubs import hubs
from xladdin.studies.scenarios import scenarios

TABLES = VALUATION_TABLES | {
    "hubs": TableSpec(
        "Hubs",
        "What to bid",
        "Each hub alone and all together, beside transport alone, which is not storage value.",
        hubs,
        costly=True,
    ),
    "scenarios": TableSpec(
        "Scenario values",
        "What is at risk",
        "A full revaluation under each scenario.",
        scenarios,
        costly=True,
    ),
    "explain": TableSpec(
        "Explain",
        "What is at risk",
        "The change in total since the earlier case, by cause.",
        explain,
        costly=True,
        reads_a_file=True,
    ),
}


class Result(Valuation):
    catalogue = TABLES


def value(case: Case, progress: Listener | None = None) -> Result:
    """Values a case that `load` has read."""
    return Result.of(case, progress)


def cached_value(case: Case, progress: Listener | None = None) -> Result:
    return cached(Result, case, progress)
