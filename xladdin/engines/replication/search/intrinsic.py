"""The best schedule with no options."""

from dataclasses import replace

from xladdin.engines.clock import Clock
from xladdin.engines.replication.legs import Legs
from xladdin.engines.replication.lp.choices import FEASIBILITY_TOLERANCE
from xladdin.engines.replication.lp.constraints import build_lp
from xladdin.engines.replication.search.grid_dp import grid_dp
from xladdin.engines.replication.search.master import Master
from xladdin.engines.replication.search.search import Search
from xladdin.engines.replication.search.solution import Solution, finish
from xladdin.engines.replication.solver.integer import solve_with_binaries
from xladdin.engines.replication.solver.session import SolverStatus
from xladdin.model.case import Case
from xladdin.model.periods import Periods

SHIFTS = 200
"""The solves spent on moving the days on which ratchet corners are passed."""
RATCHET_EFFORT, DIRECTION_EFFORT = 60_000, 500_000
"""For the exact search, in steps times choices. Directions alone are far the easier problem."""
FEWEST_STEPS = 35
"""With fewer, it would end before it had moved the bound."""


def best_schedule(case: Case, periods: Periods, legs: Legs, clock: Clock) -> Solution | None:
    """None if there is none. The first that is feasible is finished whatever the time limit."""
    clock.begin("Intrinsic value")
    master = Master(build_lp(case, periods, legs, with_options=False), clock)
    choices = master.choices
    root = master.solve(choices.all_open(), cuts=False, must=True)
    if root is not None and choices.nearest(root.excess)[1].any():
        root = master.solve(choices.all_open(), must=True)
    if root is None:
        return None
    search = Search(master, root)
    if search.gap:
        with clock.paused():
            if choices.series:
                search.follow(grid_dp(master.model, root.duals))
            if search.best is None:
                search.descend(root)
        search.shift(SHIFTS)
    if search.gap and not clock.expired():
        # The choices of one period move together, so only so many of them count.
        on_ratchets = min(sum(map(len, choices.series)), 20 * len(periods))
        steps = RATCHET_EFFORT // on_ratchets if on_ratchets else DIRECTION_EFFORT // len(choices)
        if steps >= FEWEST_STEPS:
            _search_with_binaries(search, steps)
    if search.best is None:
        _search_with_binaries(search, None)
    if search.best is None:
        return None
    return finish(search, search.best, with_duals=not case.has_options)


def _search_with_binaries(search: Search, steps: int | None) -> None:
    master, choices, best = search.master, search.choices, search.best
    case, periods, legs = master.model.case, master.model.periods, master.model.legs
    start = (best.x, search.selection_at(best)) if best else None
    if start and choices.series and not _directions_matter(search):
        # Directions are stated last, so their variables and choices can be left off the end.
        case = replace(case, settings=replace(case.settings, same_day_cycling=True))
        start = start[0], start[1][~choices.direction]
    found = solve_with_binaries(
        build_lp(case, periods, legs, with_options=False), search.clock, steps, start
    )
    if found.outcome is SolverStatus.STOPPED:
        search.clock.expired()
    if found.selection is not None:
        selection = choices.all_open()
        selection[: len(found.selection)] = found.selection
        with search.clock.paused():
            search.descend(master.solve(selection))
        search.bound = min(search.bound, found.bound * master.model.units.money + master.offset)


def _directions_matter(search: Search) -> bool:
    """Whether the relaxation breaks the rule on directions, or the best schedule presses on it."""
    choices = search.choices
    if choices.nearest(search.root.excess)[1][choices.direction].any():
        return True
    return bool(
        search.best
        and (search.best.duals[choices.row[choices.direction, :2]] > FEASIBILITY_TOLERANCE).any()
    )
