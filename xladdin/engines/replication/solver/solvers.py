"""Chooses the solver: HiGHS in process, or any other through PuLP."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pulp
from scipy.sparse import csc_array

from xladdin.arrays import Bools, Floats
from xladdin.engines.clock import Clock
from xladdin.engines.replication.lp.matrix import LPMatrix
from xladdin.engines.replication.solver import programs
from xladdin.engines.replication.solver.highs import HIGHS, HighsSession
from xladdin.engines.replication.solver.session import (
    INTEGER_GAP,
    LPSolution,
    Session,
    SolverStatus,
    gave_up,
)


def open_session(solver: str, matrix: LPMatrix, clock: Clock) -> Session:
    return HighsSession(matrix, clock) if solver == HIGHS else PulpSession(solver, matrix)


class PulpSession:
    """Hands the whole problem to the solver each time."""

    tolerance = 2e-5  # CBC writes its duals to eight figures.

    def __init__(self, solver: str, matrix: LPMatrix) -> None:
        self.solver = solver
        self.matrix = matrix

    def add_columns(self, value: Floats, columns: csc_array) -> None:
        self.matrix = self.matrix.with_columns(value, columns)

    def keep_columns(self, kept: Bools) -> None:
        self.matrix = self.matrix.only_columns(kept)

    def solve(self, active: Bools, seconds: float) -> LPSolution:
        solution, rows = self._run(active, seconds)
        if solution.outcome is not SolverStatus.OPTIMAL:
            return LPSolution(solution.outcome)
        if any(row.pi is None for row in rows):
            raise gave_up(self.solver, "it gives no dual values")
        duals = np.zeros(len(active))
        duals[active] = [-row.pi for row in rows]
        return replace(solution, duals=duals)

    def solve_integer(
        self, active: Bools, seconds: float, steps: int | None, start: Floats | None
    ) -> LPSolution:
        options: dict[str, object] = {"gapRel": INTEGER_GAP}
        if self.solver in ("PULP_CBC_CMD", "COIN_CMD"):  # PuLP has no such limits for the others.
            limit = "maxSolutions 1" if steps is None else f"maxNodes {steps}"
            options["options"] = [limit, "integerTolerance 1e-9"]
        solution, _ = self._run(active, seconds, **options)
        if solution.outcome is SolverStatus.OPTIMAL and solution.x is not None:
            return replace(solution, bound=float(self.matrix.value @ solution.x))
        return solution

    def _run(
        self, active: Bools, seconds: float, **options: object
    ) -> tuple[LPSolution, list[Any]]:
        if seconds <= 0:
            return LPSolution(SolverStatus.STOPPED), []
        if np.isfinite(seconds):
            options["timeLimit"] = seconds
        problem, variables, rows = self.matrix.to_pulp(active)
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                programs.solve(problem, pulp.getSolver(self.solver, msg=False, **options))
        except (pulp.PulpSolverError, OSError) as error:
            raise gave_up(self.solver, str(error).rstrip(".")) from error
        if problem.status == pulp.LpStatusInfeasible:
            return LPSolution(SolverStatus.INFEASIBLE), rows
        # PuLP's `status` reads "optimal" after a time limit too; `sol_status` tells them apart.
        outcomes = {
            pulp.LpSolutionOptimal: SolverStatus.OPTIMAL,
            pulp.LpSolutionIntegerFeasible: SolverStatus.STOPPED,
        }
        if problem.sol_status in outcomes:
            x = np.array([variable.varValue or 0.0 for variable in variables])
            return LPSolution(outcomes[problem.sol_status], x), rows
        return LPSolution(SolverStatus.STOPPED if options else SolverStatus.UNDECIDED), rows
