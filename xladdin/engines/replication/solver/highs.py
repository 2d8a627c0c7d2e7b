"""HiGHS in process, kept warm from one solve to the next."""

from itertools import count
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array

from xladdin.arrays import Bools, Floats, Ints
from xladdin.engines.clock import Clock
from xladdin.engines.replication.lp.matrix import LPMatrix
from xladdin.engines.replication.solver.session import (
    INTEGER_GAP,
    LPSolution,
    SolverStatus,
    gave_up,
)

HIGHS = "HiGHS"
DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4
DEVEX = 1
"""Steepest-edge weights would be worked out afresh after every change of columns."""
FRESH_STARTS: tuple[dict[str, object], ...] = (
    {"simplex_strategy": DUAL_SIMPLEX},
    {"simplex_strategy": DUAL_SIMPLEX, "presolve": "off"},
    {"simplex_strategy": PRIMAL_SIMPLEX, "presolve": "off"},
)
"""Tried in turn when a solve ends undecided. Each rounds differently."""


class HighsSession:
    """A row is loaded when it is first active. Many never are, and each would slow every pivot."""

    tolerance = 3e-7

    def __init__(self, matrix: LPMatrix, clock: Clock) -> None:
        self.matrix, self.clock = matrix, clock
        self.active: Bools = np.zeros(len(matrix.row_low), dtype=bool)
        self.place: Ints = np.full(len(self.active), -1)
        """Each row's number in HiGHS, or -1."""
        self.breaks: Bools | None = None
        """The rows that the last optimum would break, if there is one to start from."""
        self.highs = highspy.Highs()
        # On several threads its search, and so its result, would depend on the machine.
        self._set(output_flag=False, parallel="off", simplex_dual_edge_weight_strategy=DEVEX)
        self._add(matrix.value, matrix.low, matrix.high, matrix.rows)

    def add_columns(self, value: Floats, columns: csc_array) -> None:
        self.matrix = self.matrix.with_columns(value, columns)
        self._add(value, np.zeros(len(value)), np.full(len(value), np.inf), columns)

    def keep_columns(self, kept: Bools) -> None:
        self.matrix = self.matrix.only_columns(kept)
        dropped = np.flatnonzero(~kept)
        self.highs.deleteCols(len(dropped), dropped)

    def solve(self, active: Bools, seconds: float) -> LPSolution:
        # The primal simplex suits a start that is still feasible, as it is after new columns.
        primal = self.breaks is not None and not (active & self.breaks).any()
        self._activate(active)
        self._set(simplex_strategy=PRIMAL_SIMPLEX if primal else DUAL_SIMPLEX)
        outcome = self._run(seconds)
        self.breaks = None
        if outcome is not SolverStatus.OPTIMAL:
            return LPSolution(outcome)
        solution = self.highs.getSolution()
        x = np.array(solution.col_value)
        self.breaks = ~active & (self.matrix.rows @ x > self.matrix.row_high + self.tolerance)
        return LPSolution(outcome, x, -np.array([*solution.row_dual, 0.0])[self.place])

    def solve_integer(
        self, active: Bools, seconds: float, steps: int | None, start: Floats | None
    ) -> LPSolution:
        self._activate(active)
        whole = np.flatnonzero(self.matrix.integer)
        self.highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), dtype=np.uint8))
        self._set(mip_rel_gap=INTEGER_GAP, mip_abs_gap=0.0, mip_feasibility_tolerance=1e-9)
        if steps is None:
            self._set(mip_max_improving_sols=1)
        else:
            # Its node limit would leave the root, which can take minutes, unlimited.
            taken = count(1)
            self.highs.cbMipInterrupt.subscribe(
                lambda event: next(taken) > steps and event.interrupt()
            )
        if start is not None:
            # The start is good already, so the effort is better spent on the bound.
            self._set(mip_heuristic_run_rins=False, mip_heuristic_run_rens=False)
            self._set(mip_heuristic_run_root_reduced_cost=False, mip_pscost_minreliable=1)
            self.highs.setSolution(len(start), np.arange(len(start)), start)
        outcome = self._run(seconds)
        if outcome is SolverStatus.UNDECIDED:
            return LPSolution(outcome)
        info = self.highs.getInfo()
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        x = np.array(self.highs.getSolution().col_value) if found else None
        return LPSolution(outcome, x, bound=-info.mip_dual_bound)

    def _run(self, seconds: float) -> SolverStatus:
        status = highspy.HighsModelStatus
        outcomes = {
            status.kOptimal: SolverStatus.OPTIMAL,
            status.kInfeasible: SolverStatus.INFEASIBLE,
            status.kUnboundedOrInfeasible: SolverStatus.INFEASIBLE,  # Edges bound every variable.
            status.kTimeLimit: SolverStatus.STOPPED,
            status.kInterrupt: SolverStatus.STOPPED,
            status.kSolutionLimit: SolverStatus.STOPPED,
        }
        # Its clock runs on from one solve to the next.
        self._set(time_limit=self.highs.getRunTime() + max(seconds, 0.0))
        self._run_watched()
        for options in FRESH_STARTS:
            if self.highs.getModelStatus() in outcomes:
                break
            usual = {name: self.highs.getOptionValue(name)[1] for name in options}
            self.highs.clearSolver()
            self._set(**options)
            self._run_watched()
            self._set(**usual)
        return outcomes.get(self.highs.getModelStatus(), SolverStatus.UNDECIDED)

    def _run_watched(self) -> None:
        """Keeps the listener informed during a long solve, and lets it cancel one."""
        raised: list[BaseException] = []

        def look_up(event: Any) -> None:
            try:
                self.clock.pulse()
            except BaseException as error:  # It must not unwind through the solver.
                raised.append(error)
            if raised:
                event.interrupt()

        hooks = (
            (self.highs.cbSimplexInterrupt, self.highs.cbMipInterrupt) if self.clock.watched else ()
        )
        for hook in hooks:
            hook.subscribe(look_up)
        try:
            self.highs.run()
        finally:
            for hook in hooks:
                hook.unsubscribe(look_up)
        if raised:
            raise raised[0]

    def _activate(self, active: Bools) -> None:
        matrix = self.matrix
        changed = np.flatnonzero((active != self.active) & (self.place >= 0))
        if len(changed):
            changed = changed[np.argsort(self.place[changed])]
            low = np.where(active, matrix.row_low, -np.inf)[changed]
            high = np.where(active, matrix.row_high, np.inf)[changed]
            self._check(self.highs.changeRowsBounds(len(changed), self.place[changed], low, high))
        new = np.flatnonzero(active & (self.place < 0))
        if len(new):
            self.place[new] = self.highs.getNumRow() + np.arange(len(new))
            rows = matrix.rows[new].tocsr()
            entries = rows.nnz, rows.indptr[:-1], rows.indices, rows.data
            self._check(
                self.highs.addRows(len(new), matrix.row_low[new], matrix.row_high[new], *entries)
            )
        self.active = active.copy()

    def _add(self, value: Floats, low: Floats, high: Floats, columns: csc_array) -> None:
        rows = self.place[columns.indices]
        loaded = rows >= 0
        starts = np.r_[0, loaded.cumsum()][columns.indptr[:-1]]
        entries = loaded.sum(), starts, rows[loaded], columns.data[loaded]
        self._check(self.highs.addCols(len(value), -value, low, high, *entries))

    def _check(self, status: object) -> None:
        if status == highspy.HighsStatus.kError:
            raise gave_up(HIGHS, "it did not accept the linear programme")

    def _set(self, **options: object) -> None:
        for name, setting in options.items():
            self.highs.setOptionValue(name, setting)
