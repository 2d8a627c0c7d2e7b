"""Settles the either-or constraints: which way each period flows, and where on its ratchet it is.

A *choice* is one such constraint, and its *alternatives* are rows of which one must hold. A
*selection* names the row that is enforced for each choice, or leaves it open. Every step solves the
linear programme under some selection. Effort is counted in solves, not seconds, so the same inputs
give the same result on every run.
"""

import heapq
from itertools import count, pairwise

import numpy as np

from xladdin.arrays import Ints
from xladdin.engines.replication.lp.choices import FEASIBILITY_TOLERANCE, OPEN
from xladdin.engines.replication.search.master import Master, Point
from xladdin.engines.replication.search.profile import FlowProfile
from xladdin.model.gap import relative_gap

PROVEN = 5e-8
"""A relative gap below this is rounding."""
WORTHWHILE = 1e-6
"""A relative gain below this does not earn the search another pass."""
WHOLE_RUN = np.inf
STRIDES = (WHOLE_RUN, 27, 9, 3, 1)
DIVE_EVERY = 80
"""Solves. Branching on the best bound seldom reaches a feasible point by itself."""


class Search:
    def __init__(self, master: Master, root: Point) -> None:
        """`root` is the optimum with every choice open."""
        self.master, self.choices, self.clock = master, master.choices, master.clock
        self.root = root
        self.bound = root.bound
        self.best: Point | None = None
        """The best point found that keeps every choice."""
        self.rounding = PROVEN * max(abs(root.value), 1e3 * master.model.units.money)
        self.offer(root)

    @property
    def gap(self) -> float:
        if self.best is None:
            return np.inf
        proven = self.bound - self.best.value <= self.rounding
        return 0.0 if proven else relative_gap(self.best.value, self.bound)

    def breaks(self, point: Point) -> bool:
        return bool(self.choices.nearest(point.excess)[1].any())

    def offer(self, point: Point | None) -> bool:
        """Keeps the point if it is feasible and the best so far."""
        if point is None or self.breaks(point):
            return False
        if self.best is not None and point.value <= self.best.value + self.rounding / 100:
            return False
        self.best = point
        return True

    def selection_at(self, point: Point) -> Ints:
        """The point's own selection, with the nearest alternative for each open choice."""
        return np.where(
            point.selection == OPEN, self.choices.nearest(point.excess)[0], point.selection
        )

    def descend(self, point: Point | None) -> None:
        """Rounds any point to a feasible one, and improves that locally."""
        self.settle(self.dive(point))

    def dive(self, point: Point | None) -> Point | None:
        """Decides the most clear-cut of the broken choices, re-solves, and repeats."""
        while point is not None:
            way, distance = self.choices.nearest(point.excess)
            broken = np.flatnonzero(distance)
            if not len(broken):
                self.offer(point)
                break
            batch = broken[
                np.argsort(distance[broken], kind="stable")[: (2 * len(broken) + 2) // 3]
            ]
            # Should the batch be infeasible, take its last choice alone, each way in turn.
            last = batch[-1:]
            ways = np.argsort(point.excess[last[0]] / self.choices.slack[last[0]], kind="stable")
            tries = [(batch, way[batch])] if len(batch) > 1 else []
            tries += [
                (last, np.array([other])) for other in ways if self.choices.row[last[0], other] >= 0
            ]
            before, point = point.selection, None
            for chosen, taken in tries:
                selection = before.copy()
                selection[chosen] = taken
                if point := self.master.solve(selection, rounds=1):
                    break
        return point

    def settle(self, point: Point | None, rounds: float = np.inf) -> Point | None:
        """Local search: swaps each binding alternative for another that the point also keeps."""
        idle = 0
        while point is not None and idle < 2:
            selection = self.choices.nearest(point.excess)[0]
            # Where the selected row binds, try another alternative that the point also keeps.
            decided = np.flatnonzero(point.selection != OPEN)
            rows = self.choices.selected_rows(point.selection)
            others = point.excess.copy()
            others[decided, point.selection[decided]] = np.inf
            free = decided[
                (point.duals[rows] > FEASIBILITY_TOLERANCE)
                & (others[decided].min(axis=1) <= FEASIBILITY_TOLERANCE)
            ]
            selection[free] = others[free].argmin(axis=1)
            if (
                (point.converged or rounds == 1)
                and not len(free)
                and len(decided) == len(selection)
            ):
                break
            after = self.master.solve(selection, rounds, cuts=False)
            if after is None:
                break
            self.offer(after)
            idle = 0 if after.value > point.value + 100 * self.rounding else idle + 1
            point = after
        return point

    def follow(self, profile: FlowProfile, directions: bool = False) -> None:
        """Takes the ratchet choices, and if asked the directions, of another portfolio."""
        model, stated, choices = self.master.model, self.master.stated, self.choices
        x = profile.within(model)
        if directions:
            # One unit of every leg that goes the profile's way breaks the rows of the other way.
            net = x[[flow.index for flow in model.worst_case_flow["injection"]]]
            x[: len(model.legs)] = net[model.legs.period] * model.legs.energy > 0
        excess = choices.excess(stated.rows @ x - stated.row_high)
        either_way = choices.direction & (excess[:, :2] <= 0).all(axis=1)
        self.descend(self.master.solve(np.where(either_way, OPEN, choices.nearest(excess)[0])))

    def shift(self, solves: int) -> None:
        """Moves the days on which the stock passes each ratchet corner, by ever shorter strides."""
        stop = self.master.solves + solves
        for stride in STRIDES:
            failed: set[tuple[int, int, int]] = set()
            while self.gap and self.master.solves < stop and not self.clock.expired():
                moves = self._moves(stride)
                move = next((move for move in moves if move not in failed), None)
                if move is None:
                    break
                if not self._move(moves[move], move[-1]):
                    failed.add(move)

    def _moves(self, stride: float) -> dict[tuple[int, int, int], Ints]:
        """The ways to cross a ratchet corner `stride` choices earlier or later than the best does.

        The key is the first and last choice that would change, and their new alternative.
        """
        if self.best is None:
            return {}
        selection, moves = self.selection_at(self.best), {}
        for series in self.choices.series:
            ways = selection[series]
            runs = np.split(series, np.flatnonzero(np.diff(ways)) + 1)
            for before, after in pairwise(runs):
                for run, neighbour in ((after, before), (before[::-1], after)):
                    if stride == WHOLE_RUN or stride < len(run):
                        moved = run if stride == WHOLE_RUN else run[: int(stride)]
                        moves[moved.min(), moved.max(), selection[neighbour[0]]] = moved
        return moves

    def _move(self, moved: Ints, way: int) -> bool:
        best = self.best
        assert best is not None
        selection = self.selection_at(best)
        # Only by freeing a row that binds can there be a gain.
        if not (
            best.duals[self.choices.row[moved, selection[moved]]] > FEASIBILITY_TOLERANCE
        ).any():
            return False
        selection[moved] = way
        point = self.master.solve(selection, rounds=2, cuts=False)
        if not self.offer(point):
            return False
        self.settle(point, rounds=1)
        return self.best is not None and self.best.value > best.value + WORTHWHILE * abs(best.value)

    def branch(self, solves: int, more_solves: int, wanted_gap: float) -> None:
        """Branch and price, best bound first, for `solves`; then until the gap is as wanted."""
        start = self.master.solves
        order, next_dive = count(), DIVE_EVERY
        waiting = [(-self.root.bound, next(order), self.root)] if self.breaks(self.root) else []
        while waiting and self.gap and not self.clock.expired():
            spent = self.master.solves - start
            if spent >= (solves if self.gap <= wanted_gap else solves + more_solves):
                break
            _, _, parent = heapq.heappop(waiting)
            if spent >= next_dive:
                next_dive = spent + DIVE_EVERY
                self.descend(parent)
            choice = self.choices.nearest(parent.excess)[1].argmax()
            for way in np.flatnonzero(self.choices.row[choice] >= 0):
                selection = parent.selection.copy()
                selection[choice] = way
                undecided = self.master.undecided
                child = self.master.solve(selection)
                if self.clock.ran_out or self.master.undecided > undecided:
                    return  # The branch is not known to be empty, so the bound stays.
                self.offer(child)
                if child is not None and self.breaks(child):
                    heapq.heappush(waiting, (-child.bound, next(order), child))
            found = self.best.value if self.best else -np.inf
            self.bound = max(found, -waiting[0][0]) if waiting else found
