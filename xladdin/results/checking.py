"""Hands the independent checks what a valuation publishes, and nothing of its engines' working."""

from pandas import DataFrame

from xladdin.checks import table
from xladdin.checks.daily import DailySchedule, Operation
from xladdin.checks.dynamic import Dynamic
from xladdin.progress import Listener
from xladdin.results.valuation import Valuation


def checks(result: Valuation, progress: Listener | None) -> DataFrame:
    schedule, options, alone = map(result.table, ("schedule", "options", "intrinsic"))
    daily = result.engines.daily(progress)
    published = table.Published(
        result.case,
        schedule,
        options,
        alone,
        result.intrinsic,
        result.total,
        result.bound,
        result.status,
        daily=DailySchedule(daily.routes, daily.flows, daily.value, daily.bound),
        dynamic=_dynamic(result, progress) if result.wants("dynamic") else None,
        passes_through=result.replication.passed_through > 0,
    )
    return table.checks(published)


def dynamic_checks(result: Valuation, progress: Listener | None) -> DataFrame:
    return table.dynamic_checks(result.case, _dynamic(result, progress))


def _dynamic(result: Valuation, progress: Listener | None) -> Dynamic:
    run = result.engines.dynamic(progress)
    paths = run.sample
    sample = Operation(paths.routes, paths.flows, paths.spot, paths.cash)
    return Dynamic(sample, result.daily_intrinsic, run.value, run.bound, run.cash)
