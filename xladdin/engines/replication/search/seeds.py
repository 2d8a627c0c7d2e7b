"""A head start for a fine granularity: the options held at a coarser one, spread over its days."""

import numpy as np

from xladdin.arrays import Ints
from xladdin.engines.replication.legs import Legs
from xladdin.engines.replication.options import NO_LEG, Options
from xladdin.model.periods import Periods


def spread_over(
    held: Options, coarse: tuple[Periods, Legs], fine: tuple[Periods, Legs]
) -> tuple[Ints, Ints]:
    """The in and out legs of the fine options that carry the same flows, first day with first."""
    (periods, legs), (fine_periods, fine_legs) = coarse, fine
    leg_of = {
        key: leg
        for leg, key in enumerate(zip(fine_legs.name, fine_legs.period.tolist(), strict=True))
    }
    period_of_day = np.repeat(np.arange(len(fine_periods)), fine_periods.days).tolist()
    first, days = periods.first[legs.period].tolist(), periods.days[legs.period].tolist()

    def fine_leg(leg: int, step: int, steps: int) -> int:
        if leg == NO_LEG:
            return NO_LEG
        return leg_of[legs.name[leg], period_of_day[first[leg] + step * days[leg] // steps]]

    pairs = set()
    for in_leg, out_leg in zip(held.in_leg.tolist(), held.out_leg.tolist(), strict=True):
        n, m = days[in_leg], days[in_leg if out_leg == NO_LEG else out_leg]
        # With both periods cut into n x m steps, a new pair starts wherever either starts a day.
        for step in {*range(0, n * m, n), *range(0, n * m, m)}:
            pairs.add((fine_leg(in_leg, step, n * m), fine_leg(out_leg, step, n * m)))
    in_legs, out_legs = np.array(sorted(pairs), dtype=np.int64).reshape(-1, 2).T
    return in_legs, out_legs
