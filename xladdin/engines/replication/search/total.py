"""The best portfolio with options, and how much effort goes into finding it."""

from xladdin.engines.clock import Clock
from xladdin.engines.replication.search.coarse_to_fine import Level, relax, seed
from xladdin.engines.replication.search.grid_dp import grid_dp
from xladdin.engines.replication.search.profile import FlowProfile
from xladdin.engines.replication.search.solution import Solution, finish
from xladdin.engines.replication.solver.session import gave_up
from xladdin.model.case import Case
from xladdin.model.periods import Periods

BRANCHING, MOST_SOLVES = 15_000_000, 700
"""Branching gets BRANCHING / size^2 solves, up to MOST_SOLVES. That proves most monthly cases."""
WANTED_GAP = 0.004
EXTRA_BRANCHING = 300_000
"""It gets this / size more solves while the gap is above `WANTED_GAP`."""
SHIFTS = 150
"""The solves spent on moving the days on which ratchet corners are passed."""


def best_portfolio(case: Case, periods: Periods, clock: Clock, intrinsic: Solution) -> Solution:
    clock.allow(1 if case.settings.same_day_cycling and not case.contract.ratchets else 0.7)
    level = relax(case, periods, clock)
    if level is None:
        raise gave_up(case.settings.solver, "it found a schedule, but none once options were added")
    clock.allow(1)
    search, floor = level.search, intrinsic.portfolio.value
    if search.best is None and clock.left < clock.elapsed:
        # Too little time for a dive: make every choice at once, and finish that whatever it takes.
        with clock.paused():
            search.offer(search.master.solve(search.selection_at(search.root), rounds=1))
    _decide(level)
    if search.best is None or search.best.value < floor - search.rounding:
        search.descend(search.master.solve(intrinsic.selection))
    _branch(level, EXTRA_BRANCHING)
    if search.best is not None:
        found = finish(search, search.best, with_duals=True)
        if found.portfolio.value >= floor - search.rounding:
            return found
    # Time ran out before any portfolio with options beat the one without.
    return Solution(intrinsic.portfolio, intrinsic.selection, max(search.bound, floor), None)


def _decide(level: Level) -> None:
    """Finds a good feasible portfolio, starting from the coarser level's ratchet choices."""
    search, master = level.search, level.search.master
    if not search.gap:
        return
    if search.choices.series and level.coarser:
        _decide(level.coarser)
        _branch(level.coarser, EXTRA_BRANCHING // 3)
        coarse = level.coarser.search
        if coarse.best:
            seed(master, coarse.master, coarse.best)
            search.follow(FlowProfile.of(coarse.master.model, coarse.best.x))
    search.clock.begin("Directions and ratchets")
    if search.best is None or not level.large:
        search.descend(search.root)
    if search.choices.series and not level.coarser and not search.clock.expired():
        search.follow(grid_dp(master.model, search.root.duals))
    # With short periods and no steps, solving already moves the days on which corners are passed.
    if not level.coarser or any(rows.step for rows in master.model.case.contract.ratchets):
        search.shift(SHIFTS)


def _branch(level: Level, extra: int) -> None:
    """On a large programme, branching would barely move the bound."""
    model = level.search.master.model
    size = len(model.legs) // 3 + len(model.rows) // 4
    if not level.large:
        solves = min(BRANCHING // max(size, 1) ** 2, MOST_SOLVES)
        level.search.branch(solves, extra // max(size, 100), WANTED_GAP)
