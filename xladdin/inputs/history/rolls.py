"""Which delivery month M1 was on each trade date.

A broker's M1 changes on the first of the month, and an exchange's a few days earlier, when the
front future expires. The history shows which: on that day the curve slips by one column.
"""

import numpy as np
import pandas as pd

from xladdin.arrays import DAY, MONTH, Dates, Floats

_EARLIEST_DAY = 15
"""Of the month before delivery: no contract expires sooner."""
_LEVEL_WEIGHT = 0.05
"""The whole curve often moves. Its shape seldom does, so that counts for more."""
_EXCEPTION = 5.0
"""In ordinary days' changes: how much better another day must fit than the usual one."""


def front_months(curves: pd.DataFrame) -> tuple[Dates, int | None]:
    """M1's month on each trade date, and how many weekdays before its end a month usually rolls.

    `curves` has prices by trade date, in order, and by place on the curve, without gaps. Where
    they show no roll at all, the count is None and M1 is next month.
    """
    days = curves.index.to_numpy("datetime64[D]")
    logs = np.log(curves.to_numpy(float))
    stayed = _change(logs[1:, :-1] - logs[:-1, :-1])
    slipped = _change(logs[1:, :-1] - logs[:-1, 1:])
    # What a roll just before each date explains. One before the first or after the last is unseen.
    gain = np.r_[0.0, np.nan_to_num(stayed - slipped), 0.0]
    months = days.astype("datetime64[M]")
    choices = []
    for month in np.unique(months):
        start, end = month.astype("datetime64[D]"), (month + MONTH).astype("datetime64[D]")
        first, after = np.searchsorted(days, [start + (_EARLIEST_DAY - 1) * DAY, end])
        choices.append((np.arange(first, after + 1), np.busday_count(days[first:after], end)))

    def on_rule(lead: int) -> list[int]:
        return [int(dates[np.count_nonzero(left > lead)]) for dates, left in choices]

    usual = max(range(12), key=lambda lead: gain[on_rule(lead)].sum())
    front = months + MONTH
    if gain[on_rule(usual)].sum() <= 0:
        return front, None
    # Two columns have no shape to compare, and so too little evidence for an exception.
    ordinary = np.median(np.nan_to_num(np.fmin(stayed, slipped))) if logs.shape[1] > 2 else np.inf
    for (dates, _), ruled in zip(choices, on_rule(usual), strict=True):
        best = dates[gain[dates].argmax()]
        roll = best if gain[best] > gain[ruled] + _EXCEPTION * ordinary else ruled
        front[roll : dates[-1]] += MONTH
    return front, usual


def _change(moves: Floats) -> Floats:
    """Per day: the mean square change of shape, plus a little of that of level."""
    frame = pd.DataFrame(moves)
    shape = (frame.diff(axis=1) ** 2).mean(axis=1).fillna(0)
    return (shape + _LEVEL_WEIGHT * (frame**2).mean(axis=1)).to_numpy()
