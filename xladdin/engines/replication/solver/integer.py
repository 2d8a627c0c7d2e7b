"""The programme with no options, with its choices stated as binaries for an exact search."""

from dataclasses import dataclass

import numpy as np
import pulp

from xladdin.arrays import Floats, Ints
from xladdin.engines.clock import Clock
from xladdin.engines.replication.lp.matrix import LPMatrix
from xladdin.engines.replication.lp.programme import StorageLP
from xladdin.engines.replication.solver.session import SolverStatus, gave_up
from xladdin.engines.replication.solver.solvers import open_session


@dataclass(frozen=True, eq=False)
class IntegerSolution:
    outcome: SolverStatus
    selection: Ints | None
    x: Floats | None
    bound: float
    """In the solver's units."""


def binaries(model: StorageLP) -> list[list[int]]:
    """One alternative of each choice holds; the others may be broken by as much as they can be.

    Returns the binaries' numbers, by choice.
    """
    numbers = []
    for number, choice in enumerate(model.choices):
        taken = []
        for way, alternative in enumerate(choice.alternatives):
            binary = model.variable(f"choice_{number}_{way}", 0, 1)
            binary.cat = pulp.LpInteger
            model.rows[alternative.row].subInPlace(alternative.slack * (1 - binary))
            taken.append(binary)
        model.require(f"choice_{number}", pulp.lpSum(taken) == 1)
        numbers.append([binary.index for binary in taken])
    return numbers


def reachable_stock(model: StorageLP) -> None:
    """Redundant bounds, from which a solver's presolve settles most ratchet choices."""
    for period, stock in enumerate(model.lower):
        low, high = model.stock_range(period, int(model.periods.days[period]))
        stock.bounds(max(stock.lowBound, low - 1e-6), min(stock.upBound, high + 1e-6))


def solve_with_binaries(
    model: StorageLP, clock: Clock, steps: int | None, start: tuple[Floats, Ints] | None = None
) -> IntegerSolution:
    """Adds the binaries to the model, which is then of no further use, and solves it.

    With no limit on steps there is none on time either, and it stops at the first feasible point.
    """
    stated = len(model.variables)
    numbers = binaries(model)
    reachable_stock(model)
    matrix = LPMatrix.of(model)
    x = None
    if start:
        x = np.zeros(len(matrix.value))
        x[:stated] = start[0][:stated]
        x[[ways[way] for ways, way in zip(numbers, start[1], strict=True)]] = 1
    session = open_session(model.case.settings.solver, matrix, clock)
    seconds = np.inf if steps is None else clock.left
    solution = session.solve_integer(np.ones(len(model.rows), dtype=bool), seconds, steps, x)
    if steps is None and solution.x is None and solution.outcome is not SolverStatus.INFEASIBLE:
        raise gave_up(model.case.settings.solver)
    selection = None
    if solution.x is not None:
        selection = np.array([solution.x[ways].argmax() for ways in numbers], dtype=np.int64)
    return IntegerSolution(solution.outcome, selection, solution.x, solution.bound)
