"""The best schedule with no options."""

from collections.abc import Callable
from dataclasses import replace

from xladdin.engines.clock import Clock
from xladdin.engines.intrinsic.engine import DailyIntrinsic
from xladdin.engines.replication.legs import make_legs
from xladdin.engines.replication.lp.choices import FEASIBILITY_TOLERANCE
from xladdin.engines.replication.lp.constraints import build_lp
from xladdin.engines.replication.search.grid_dp import grid_dp
from xladdin.engines.replication.search.master import Master
from xladdin.engines.replication.search.profile import FlowProfile
from xladdin.engines.replication.search.search import Search
from xladdin.engines.replication.search.solution import Solution, finish
from xladdin.engines.replication.solver.integer import solve_with_binaries
from xladdin.engines.replication.solver.session import SolverStatus
from xladdin.model.case import Case
from xladdin.model.periods import Periods, split_term

SHIFTS = 200
"""The solves spent on moving the days on which ratchet corners are passed."""
RATCHET_EFFORT, DIRECTION_EFFORT = 60_000, 500_000
"""For the exact search, in steps times choices. Directions alone are far the easier problem."""
SPLIT_RATCHET_EFFORT = 15_000
"""On periods that were split, where the daily bound already leaves little to gain."""
FEWEST_STEPS = 35
"""With fewer, it would end before it had moved the bound."""


class ScheduleSearch:
    """On one set of periods. It goes only as far as each question needs.

    The case is in the optimiser's units, each of which is `unit` of the user's. The daily
    intrinsic, and the values that are asked about, are in the user's.
    """

    def __init__(
        self,
        case: Case,
        unit: float,
        clock: Clock,
        daily: Callable[[], DailyIntrinsic],
        periods: Periods,
    ) -> None:
        self.case, self.unit, self.clock = case, unit, clock
        self.daily, self.periods = daily, periods
        master = Master(build_lp(case, periods, make_legs(case, periods), False), clock)
        choices = master.choices
        root = master.solve(choices.all_open(), cuts=False, must=True)
        if root is not None and choices.nearest(root.excess)[1].any():
            root = master.solve(choices.all_open(), must=True)
        self._search = Search(master, root) if root else None
        self._steps_taken = 0
        self._was_split = len(periods) > len(split_term(case))

    def reaches(self, target: float) -> bool:
        """Whether the search finds a schedule worth this much, short of the exact search."""
        if (search := self._search) is None:
            return False
        wanted = target / self.unit - search.rounding
        while search.best is None or search.best.value < wanted:
            if search.bound < wanted or not self._step(search):
                return False
        return True

    def good_value(self) -> float | None:
        """The value of the best schedule short of the exact search, or None if there is none."""
        if (search := self._search) is None:
            return None
        while self._step(search):
            pass
        if search.best is None:
            _search_with_binaries(search, None)
        return search.best.value * self.unit if search.best else None

    def best(self) -> Solution | None:
        """None if there is none. The first that is feasible is finished whatever the time limit."""
        if (search := self._search) is None:
            return None
        while self._step(search):
            pass
        if search.gap and not self.clock.expired():
            # The choices of one period move together, so only so many of them count.
            choices = search.choices
            on_ratchets = min(sum(map(len, choices.series)), 20 * len(self.periods))
            effort = SPLIT_RATCHET_EFFORT if self._was_split else RATCHET_EFFORT
            steps = effort // on_ratchets if on_ratchets else DIRECTION_EFFORT // len(choices)
            if steps >= FEWEST_STEPS:
                _search_with_binaries(search, steps)
        if self.good_value() is None:
            return None
        assert search.best is not None
        if search.gap:
            self._bound_by_daily(search)
        return finish(search, search.best, with_duals=not self.case.has_options)

    def _step(self, search: Search) -> bool:
        """Takes the next step, if one is left and could gain."""
        steps = self._start, lambda search: search.shift(SHIFTS)
        if self._steps_taken == len(steps) or not search.gap:
            return False
        steps[self._steps_taken](search)
        self._steps_taken += 1
        return True

    def _start(self, search: Search) -> None:
        """Finds a first schedule, with the ratchet choices of a dynamic programme."""
        # The daily schedule is no guide to bundles, or to periods that were not made to fit it.
        fits_daily = self.case.settings.formulation == "Routes" and (
            self._was_split or self.periods.days.max() == 1
        )
        with self.clock.paused():
            if fits_daily:
                self._bound_by_daily(search)
                search.follow(FlowProfile.of_daily(self.daily(), self.unit), directions=True)
            if search.choices.series and not (fits_daily and search.best):
                search.follow(grid_dp(search.master.model, search.root.duals))
            if search.best is None:
                search.descend(search.root)

    def _bound_by_daily(self, search: Search) -> None:
        """Level flow and bundles only restrict the daily schedule, so its bound holds for them."""
        search.bound = min(search.bound, self.daily().bound / self.unit)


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
