"""Which delivery month M1 was on each trade date.

A broker's M1 changes on the first of the month, and an exchange's a few days earlier, when the
front future expires. The history shows which: on that day the curve slips by one column.
"""

import math

import numpy as np
import pandas as pd

from xladdin.arrays import DAY, MONTH, Dates, Floats

_EARLIEST_DAY = 15
"""Of the month before delivery: no contract expires sooner."""
_LEVEL_WEIGHT = 0.05
"""The whole curve often moves. Its shape seldom does, so that counts for more."""
_EXCEPTION = 5.0
"""In ordinary days' changes: how much better another day must fit than the usual one."""
_LEADS = range(12)


class Rolls:
    """`curves` has prices by trade date, in order, and by place on the curve, without gaps."""

    def __init__(self, curves: pd.DataFrame) -> None:
        days, logs = curves.index.to_numpy().astype("datetime64[D]"), np.log(curves.to_numpy(float))
        stayed = _change(logs[1:, :-1] - logs[:-1, :-1])
        slipped = _change(logs[1:, :-1] - logs[:-1, 1:])
        self.gain = np.r_[0.0, np.nan_to_num(stayed - slipped), 0.0]
        """What a roll just before each date explains. One before or after them all is unseen."""
        # Two columns have no shape to compare, and so too little evidence for an exception.
        changes = np.nan_to_num(np.fmin(stayed, slipped))
        self.ordinary = np.median(changes) if logs.shape[1] > 2 and len(changes) else np.inf
        self.months, self.choices = days.astype("datetime64[M]"), []
        for month in np.unique(self.months):
            start, end = month.astype("datetime64[D]"), (month + MONTH).astype("datetime64[D]")
            first, after = np.searchsorted(days, [start + (_EARLIEST_DAY - 1) * DAY, end])
            left = np.busday_count(days[first:after], end)
            self.choices.append((np.arange(first, after + 1), left))

    def on_rule(self, lead: int) -> list[int]:
        """The date of each month's roll, if it comes this many weekdays before the month's end."""
        return [int(dates[np.count_nonzero(left > lead)]) for dates, left in self.choices]

    def front_months(self) -> tuple[Dates, int | None]:
        """M1's month on each date, and the usual lead. With no rolls to see, M1 is next month."""
        gain, front = self.gain, self.months + MONTH
        usual = max(_LEADS, key=lambda lead: gain[self.on_rule(lead)].sum())
        if gain[self.on_rule(usual)].sum() <= 0:
            return front, None
        for (dates, _), ruled in zip(self.choices, self.on_rule(usual), strict=True):
            best = dates[gain[dates].argmax()]
            roll = best if gain[best] > gain[ruled] + _EXCEPTION * self.ordinary else ruled
            front[roll : dates[-1]] += MONTH
        return front, usual

    def chance(self) -> float:
        """That slips which may come on any day would keep so well to one day of the month."""
        slips, months = self.gain > 0, len(self.choices)
        hits, rate = max(slips[self.on_rule(lead)].sum() for lead in _LEADS), slips.mean()
        # Chernoff's bound on the binomial tail, for the best of the leads.
        share = min(hits / months, 1 - 1e-9)
        if share <= rate:
            return 1.0
        surprise = share * math.log(share / rate) + (1 - share) * math.log((1 - share) / (1 - rate))
        return len(_LEADS) * math.exp(-months * surprise)


def _change(moves: Floats) -> Floats:
    """Per day: the mean square change of shape, plus a little of that of level."""
    frame = pd.DataFrame(moves)
    shape = (frame.diff(axis=1) ** 2).mean(axis=1).fillna(0)
    return (shape + _LEVEL_WEIGHT * (frame**2).mean(axis=1)).to_numpy()
