"""Values a case: first with no options, then with them."""

from collections.abc import Callable
from functools import cache, partial

from xladdin.engines.clock import Clock
from xladdin.engines.daily.feasibility import check_feasible
from xladdin.engines.intrinsic.engine import DailyIntrinsic, daily_intrinsic
from xladdin.engines.replication.granularity import choose_periods
from xladdin.engines.replication.legs import make_legs
from xladdin.engines.replication.result import Replication, Status
from xladdin.engines.replication.scale import in_units, scaled, volume_unit
from xladdin.engines.replication.search.clashes import explain_clash
from xladdin.engines.replication.search.intrinsic import ScheduleSearch
from xladdin.engines.replication.search.total import best_portfolio
from xladdin.engines.replication.size import check_size, count_candidates
from xladdin.model.case import Case
from xladdin.model.periods import Periods
from xladdin.model.surface import Surface
from xladdin.progress import Listener


def replicate(
    case: Case,
    progress: Listener | None = None,
    daily: Callable[[], DailyIntrinsic] | None = None,
    periods: Periods | None = None,
) -> Replication:
    """`daily` gives the case's daily intrinsic, for a caller that keeps it. It may not be needed.

    If `periods` are given, they are used as they are, whatever the Granularity.
    """
    clock = Clock(case.settings.time_limit, progress)
    check_size(case)
    check_feasible(case)
    daily = daily or cache(partial(daily_intrinsic, case, progress))

    unit = clock.scale = volume_unit(case)
    small = in_units(case, unit)
    clock.allow(0.15 if case.has_options else 1)
    clock.begin("Intrinsic value")
    start = partial(ScheduleSearch, small, unit, clock, daily)
    periods, intrinsic = (
        (periods, start(periods).best()) if periods else choose_periods(case, start)
    )
    if intrinsic is None:
        raise explain_clash(small, periods, unit)
    total, surface = intrinsic, None
    if case.market.volatility and case.has_options:
        surface = Surface(case.market, case.market.volatility, periods)
        total = best_portfolio(small, periods, clock, intrinsic)

    proven = all(found.bound == found.portfolio.value for found in (intrinsic, total))
    status: Status = "optimal" if proven else "time limit" if clock.ran_out else "feasible"
    return Replication(
        case=case,
        periods=periods,
        legs=make_legs(case, periods),
        surface=surface,
        schedule=scaled(intrinsic.portfolio, case, unit),
        portfolio=scaled(total.portfolio, case, unit),
        intrinsic_bound=intrinsic.bound * unit,
        bound=total.bound * unit,
        status=status,
        duals=total.duals,
        selection=total.selection,
        candidates=count_candidates(case, periods),
        rounds=clock.rounds,
        seconds=clock.elapsed,
    )
