"""Values a case: first with no options, then with them."""

from collections.abc import Callable

from xladdin.engines.clock import Clock
from xladdin.engines.replication.legs import make_legs
from xladdin.engines.replication.result import Replication, Status
from xladdin.engines.replication.scale import in_units, scaled, volume_unit
from xladdin.engines.replication.search.clashes import explain_clash
from xladdin.engines.replication.search.intrinsic import best_schedule
from xladdin.engines.replication.search.total import best_portfolio
from xladdin.engines.replication.size import check_size, count_candidates
from xladdin.model.case import Case
from xladdin.model.feasibility import check_feasible
from xladdin.model.periods import split_term
from xladdin.model.surface import Surface
from xladdin.progress import Listener


def replicate(
    case: Case, progress: Listener | None = None, daily: Callable[[], object] | None = None
) -> Replication:
    clock = Clock(case.settings.time_limit, progress)
    check_size(case)
    check_feasible(case)
    periods = split_term(case)

    unit = clock.scale = volume_unit(case)
    small = in_units(case, unit)
    small_legs = make_legs(small, periods)
    clock.allow(0.15 if case.has_options else 1)
    intrinsic = best_schedule(small, periods, small_legs, clock)
    if intrinsic is None:
        raise explain_clash(small, periods, small_legs, unit)
    total, surface = intrinsic, None
    if case.market.volatility and case.has_options:
        surface = Surface(case.market, case.market.volatility, periods)
        total = best_portfolio(small, clock, intrinsic)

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
