"""A ratchet curve as linear limits, whatever its shape.

The rate must be at most the curve at every stock from the lower path to the upper one. In the
plane of stock and rate that is a horizontal segment, which must stay clear of the region above
the curve. Cut at the curve's concave corners, that region falls into convex obstacles, and a
segment is clear of a convex obstacle exactly when one straight line separates the two. So each
obstacle is a choice among a few linear limits. On a concave curve every choice has one.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from xladdin.model.ratchets import RateCurve

Corner = tuple[float, float]
ROUNDING = 1e-10


@dataclass(frozen=True)
class RatchetLine:
    """rate x the flow <= level + slope x the stock, for every stock between the paths.

    So it binds on the lower path if the slope is positive, and on the upper one if negative.
    With `rate` 0 it is a wall, which keeps the stock on one side of a level.
    """

    rate: float
    level: float
    slope: float

    def at(self, stock: float) -> float:
        return self.level + self.slope * stock

    def covers(self, points: list[Corner]) -> bool:
        """Whether no point is above the line."""
        return all(rate <= self.at(stock) + ROUNDING * (1 + rate) for stock, rate in points)


@lru_cache(maxsize=256)
def choices(curve: RateCurve, low: float, high: float, margin: float) -> list[list[RatchetLine]]:
    """For stocks from `low` to `high`: the curve holds when one limit of each list does.

    A step starts at its own level, so staying below it means staying `margin` below.
    """
    if low == high:
        return [[RatchetLine(1, float(curve.at(low)), 0)]]
    points = curve.corners(low, high)
    runs = _steps(points) if curve.step else _convex_runs(points)
    return [_ways_past(run, points, margin if curve.step else 0) for run in runs]


def envelope(curve: RateCurve, low: float, high: float) -> list[RatchetLine]:
    """The least concave curve above this one: the tightest limits that involve no choice."""
    hull: list[Corner] = []
    highest: dict[float, float] = {}
    for stock, rate in curve.corners(low, high):
        highest[stock] = max(rate, highest.get(stock, rate))
    for point in highest.items():
        while len(hull) > 1 and _bend(hull[-2], hull[-1], point) >= 0:
            hull.pop()
        hull.append(point)
    return [_through(left, right) for left, right in pairwise(hull)]


def has_valley(curve: RateCurve) -> bool:
    """Whether the curve rises after it has fallen, so that its two ends do not bound a range."""
    changes = [after - before for before, after in pairwise(curve.rates) if after != before]
    return any(first < 0 < second for first, second in pairwise(changes))


def _ways_past(run: list[Corner], curve: list[Corner], margin: float) -> list[RatchetLine]:
    """The lines that can separate a segment from the obstacle above this convex run."""
    (start, _), (end, _) = run[0], run[-1]
    lines = [_through(left, right) for left, right in pairwise(run)]
    floor = RatchetLine(1, min(rate for _, rate in run), 0)
    before, after = curve[: curve.index(run[0])], curve[curve.index(run[-1]) + 1 :]
    # A line that stays above the rest of the curve already admits whatever passes on that side.
    open_before, open_after = not lines[0].covers(before), not lines[-1].covers(after)
    ways = list(lines)
    rises, falls = lines[0].slope > 0, lines[-1].slope < 0
    if all(line.slope for line in lines) and (open_before if rises else open_after or not falls):
        ways.append(floor)
    if open_before and not (floor in ways and floor.covers(before)):
        ways.append(RatchetLine(0, start - margin, -1))
    if open_after and not (floor in ways and floor.covers(after)):
        ways.append(RatchetLine(0, -end, 1))
    return ways


def _steps(points: list[Corner]) -> list[list[Corner]]:
    runs: list[list[Corner]] = []
    for point in points:
        if runs and runs[-1][0][1] == point[1]:
            runs[-1][1] = point
        else:
            runs.append([point, point])
    return runs


def _convex_runs(points: list[Corner]) -> list[list[Corner]]:
    runs = [points[:2]]
    for point in points[2:]:
        run = runs[-1]
        bend = _bend(run[-2], run[-1], point)
        if bend == 0:
            run[-1] = point
        elif bend > 0:
            run.append(point)
        else:
            runs.append([run[-1], point])
    return runs


def _bend(left: Corner, middle: Corner, right: Corner) -> float:
    """Positive at a convex corner, negative at a concave one, 0 within rounding of a line."""
    depth = _through(left, right).at(middle[0]) - middle[1]
    return depth if abs(depth) > ROUNDING * (1 + middle[1]) else 0.0


def _through(left: Corner, right: Corner) -> RatchetLine:
    slope = 0.0 if left[1] == right[1] else (right[1] - left[1]) / (right[0] - left[0])
    return RatchetLine(1, left[1] - slope * left[0], slope)
