"""What the optimiser asks of a solver."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol

import numpy as np
from scipy.sparse import csc_array

from xladdin.arrays import Bools, Floats
from xladdin.engines.replication.lp.matrix import LPMatrix
from xladdin.errors import SolverError

INTEGER_GAP = 1e-8


class SolverStatus(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    STOPPED = auto()
    """By a limit on time or steps. Nothing is proven."""
    UNDECIDED = auto()
    """It ended with neither a solution nor a proof that there is none."""


@dataclass(frozen=True, eq=False)
class LPSolution:
    outcome: SolverStatus
    x: Floats | None = None
    """A feasible point, if there is one."""
    duals: Floats | None = None
    """Per row: the gain from one more unit on its right-hand side. Only at an LP's optimum."""
    bound: float = np.inf
    """A proven upper limit on an integer programme."""


class Session(Protocol):
    """A linear programme that gains and loses columns, and whose rows can be switched off."""

    matrix: LPMatrix
    """As it now stands."""
    tolerance: float
    """A reduced cost smaller than this is rounding."""

    def add_columns(self, value: Floats, columns: csc_array) -> None: ...

    def keep_columns(self, kept: Bools) -> None: ...

    def solve(self, active: Bools, seconds: float) -> LPSolution: ...

    def solve_integer(
        self, active: Bools, seconds: float, steps: int | None, start: Floats | None
    ) -> LPSolution:
        """A step is a node or a round of cuts. With None, stops at the first feasible point."""


def gave_up(
    solver: str, what: str = "it found neither a solution nor a proof that there is none"
) -> SolverError:
    """Says what happened, and never why: a solver does not tell."""
    return SolverError(
        f"{solver} could not solve this case: {what}. Try another Solver or Granularity."
    )
