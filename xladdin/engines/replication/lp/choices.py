"""The either-or constraints of a model as arrays, and how a point stands towards them."""

from collections import defaultdict

import numpy as np

from xladdin.arrays import Bools, Floats, Ints
from xladdin.engines.replication.lp.programme import StorageLP

OPEN = -1
"""In a selection, which has one entry per choice: no alternative is enforced."""
FEASIBILITY_TOLERANCE = 1e-6
"""A row is kept if it is exceeded by no more than this, in the solver's units."""


class Choices:
    def __init__(self, model: StorageLP) -> None:
        widest = max((len(choice.alternatives) for choice in model.choices), default=1)
        self.row: Ints = np.full((len(model.choices), widest), -1)
        """[choice, alternative], padded with -1."""
        self.slack: Floats = np.ones(self.row.shape)
        for number, choice in enumerate(model.choices):
            for way, alternative in enumerate(choice.alternatives):
                self.row[number, way] = alternative.row
                self.slack[number, way] = max(alternative.slack, FEASIBILITY_TOLERANCE)
        self.direction = np.array([choice.obstacle is None for choice in model.choices], dtype=bool)
        by_obstacle = defaultdict(list)
        for number in np.flatnonzero(~self.direction).tolist():
            by_obstacle[model.choices[number].obstacle].append(number)
        self.series: list[Ints] = [np.array(series) for series in by_obstacle.values()]
        """For each part of each ratchet, its choices in order of time."""
        self.cuts = np.array(model.cuts, dtype=np.int64)
        self.held_back = np.arange(0)
        """The cuts that are left out for now."""
        self._required = np.ones(len(model.rows), dtype=bool)
        self._required[self.row[self.row >= 0]] = False

    def __len__(self) -> int:
        return len(self.row)

    def all_open(self) -> Ints:
        return np.full(len(self), OPEN)

    def selected_rows(self, selection: Ints, among: Bools | bool = True) -> Ints:
        decided = np.flatnonzero((selection != OPEN) & among)
        return self.row[decided, selection[decided]]

    def active(self, selection: Ints, cuts: bool) -> Bools:
        """Which rows hold."""
        active = self._required.copy()
        active[self.selected_rows(selection)] = True
        active[self.cuts] = cuts
        active[self.held_back] = False
        return active

    def excess(self, over: Floats) -> Floats:
        """[choice, alternative]: by how much each is broken, from the same figure for every row."""
        return np.where(self.row >= 0, over[self.row], np.inf)

    def nearest(self, excess: Floats) -> tuple[Ints, Floats]:
        """Per choice: the alternative that is easiest to keep, and how far it is from being kept.

        That distance is a share of the most it could be, and 0 when it is kept already.
        """
        distance = np.where(
            excess > FEASIBILITY_TOLERANCE, excess / self.slack, np.minimum(excess, 0)
        )
        return distance.argmin(axis=1), np.maximum(distance.min(axis=1), 0)
