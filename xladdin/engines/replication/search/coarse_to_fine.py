"""The programme with options and every choice open. Each granularity starts from a coarser one."""

from dataclasses import dataclass

import numpy as np

from xladdin.engines.clock import Clock
from xladdin.engines.replication.legs import make_legs
from xladdin.engines.replication.lp.constraints import build_lp
from xladdin.engines.replication.prices import Pricer
from xladdin.engines.replication.search.candidates import Candidates
from xladdin.engines.replication.search.master import Master, Point
from xladdin.engines.replication.search.search import Search
from xladdin.engines.replication.search.seeds import spread_over
from xladdin.model.case import Case, Granularity
from xladdin.model.periods import Periods, split_term
from xladdin.model.surface import Surface

COARSER: dict[Granularity, Granularity] = {"Daily": "Weekly", "Weekly": "Monthly"}
LARGE_ABOVE_PERIODS = 100
"""A programme with more is large: each solve takes long enough to be rationed."""
CUTS_GAIN = 0.0025
"""A large programme gets the costly cuts only if they lowered a coarser bound by this share."""


@dataclass(frozen=True, eq=False)
class Level:
    """The search at one granularity."""

    search: Search
    coarser: "Level | None"
    large: bool
    wants_cuts: bool


def relax(
    case: Case, periods: Periods, clock: Clock, granularity: Granularity | None = None
) -> Level | None:
    """None if it is infeasible, as a coarse level can be when the contract is not."""
    assert case.market.volatility is not None
    granularity = granularity or case.settings.granularity
    was_split = len(periods) > len(split_term(case, granularity))
    before = _far_coarser(case, periods) if was_split else COARSER.get(granularity)
    coarser = None
    if before:
        with clock.paused():  # It is quick, and without it the first rounds here are worth little.
            coarser = relax(case, split_term(case, before), clock, before)
    clock.begin(f"{'Auto' if was_split else granularity} options")
    legs = make_legs(case, periods)
    pricer = Pricer(case, periods, legs, Surface(case.market, case.market.volatility, periods))
    master = Master(
        build_lp(case, periods, legs, with_options=True), clock, Candidates(pricer, clock)
    )
    if coarser:
        seed(master, coarser.search.master, coarser.search.root)

    choices, large = master.choices, len(periods) > LARGE_ABOVE_PERIODS
    wants_cuts = large and (coarser is None or coarser.wants_cuts)
    if not wants_cuts:
        choices.held_back = np.array(master.model.costly_cuts, dtype=np.int64)
    root = master.solve(choices.all_open(), must=True)
    if root is None:
        return None
    if not large and len(choices.held_back):
        choices.held_back = np.arange(0)
        tight = master.solve(choices.all_open())
        if tight and tight.converged:
            root, wants_cuts = tight, root.bound - tight.bound > CUTS_GAIN * abs(root.bound)
    return Level(Search(master, root), coarser, large, wants_cuts)


def _far_coarser(case: Case, periods: Periods) -> Granularity | None:
    """The finest granularity with at most a third as many periods. A nearer one saves no time."""
    fitting = (name for name in COARSER.values() if 3 * len(split_term(case, name)) <= len(periods))
    return next(fitting, None)


def seed(master: Master, coarse: Master, point: Point) -> None:
    """Adds the options that carry the same flows as those held at the coarse point."""
    assert master.candidates is not None
    wide, fine = ((side.model.periods, side.model.legs) for side in (coarse, master))
    master.add(master.candidates.pricer.offered(*spread_over(coarse.held(point), wide, fine)))
