"""Chooses the periods. Auto splits them until the intrinsic is close to the daily intrinsic."""

from bisect import bisect_left
from collections.abc import Callable
from itertools import islice

import numpy as np

from xladdin.engines.replication.search.intrinsic import ScheduleSearch
from xladdin.engines.replication.search.solution import Solution
from xladdin.engines.replication.size import too_large
from xladdin.engines.replication.splits import split_days
from xladdin.model.case import Case
from xladdin.model.periods import Periods, periods_from, split_term

SHORTFALL = 0.005
"""The most by which the daily value may be above the intrinsic, as a share of either."""
NEAR_ENOUGH = 8
"""The number of splits is narrowed down to one part in this many."""


def choose_periods(
    case: Case, start: Callable[[Periods], ScheduleSearch]
) -> tuple[Periods, Solution | None]:
    """With the best schedule on them. They are split for Auto, or if they allow no schedule."""
    search = start(split_term(case))
    if not case.settings.auto_granularity and (schedule := search.best()):
        return search.periods, schedule
    with search.clock.paused():  # The periods must not depend on the machine's speed.
        search = _split_until_close(search, start)
    return search.periods, search.best()


def _split_until_close(
    first: ScheduleSearch, start: Callable[[Periods], ScheduleSearch]
) -> ScheduleSearch:
    """The search on the fewest periods that come close, or else on the most that size allows.

    Splitting never lowers the optimum, so the number of splits is quadrupled and then bisected.
    """
    daily = first.daily()
    case, periods = daily.case, first.periods
    if first.reaches(target := _target(daily.value)):
        return first
    order, days = split_days(daily, periods), list[int]()

    def split(count: int) -> Periods:
        days.extend(islice(order, max(count - len(days), 0)))
        return periods_from(case, np.union1d(periods.first, np.array(days[:count], dtype=np.int64)))

    most = len(case.contract.days) - len(periods)
    every_day = periods_from(case, np.arange(len(case.contract.days)))
    if case.settings.formulation == "Strategies":
        # Bundles may earn less than routes at any granularity, so they are held to their own best.
        by_day = start(every_day)
        if (value := by_day.good_value()) is None:
            return by_day
        if first.reaches(target := _target(value)):
            return first
    if too_large(case, every_day):
        most = bisect_left(range(most), True, key=lambda n: bool(too_large(case, split(n)))) - 1

    too_few, enough, search = 0, 0, first
    while enough < most and not search.reaches(target):
        too_few, enough = enough, min(max(4 * enough, 2), most)
        search = start(split(enough))
    while search.reaches(target) and enough - too_few > max(enough // NEAR_ENOUGH, 1):
        count = (too_few + enough) // 2
        if (fewer := start(split(count))).reaches(target):
            enough, search = count, fewer
        else:
            too_few = count
    return search


def _target(daily_value: float) -> float:
    return daily_value - abs(daily_value) * SHORTFALL / (1 + SHORTFALL)
