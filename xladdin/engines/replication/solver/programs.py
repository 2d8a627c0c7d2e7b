"""Runs a PuLP solver, with its files in a folder of their own that is always removed.

PuLP cuts the command lines of several solvers at each space, and on Windows a solver reads its
arguments in the system's code page. So no awkward path may be on a command line: the program is
started in the folder, and given bare file names.
"""

import pickle
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pulp

PLAIN_PATH = re.compile(r"[\w.:~/\\-]+", re.ASCII)
_CHILD = """
import pickle, pathlib
file = pathlib.Path("problem.pickle")
problem, solver = pickle.loads(file.read_bytes())
problem.solve(solver)
values = {variable.name: variable.varValue for variable in problem.variables()}
duals = {row.name: row.pi for row in problem.constraints()}
file.write_bytes(pickle.dumps((values, duals, problem.status, problem.sol_status)))
"""


def solve(problem: Any, solver: Any) -> None:
    """As `problem.solve(solver)`. Raises PulpSolverError or OSError."""
    if not isinstance(solver, pulp.LpSolver_CMD):
        problem.solve(solver)
        return
    with TemporaryDirectory(prefix="xladdin-") as folder:
        if isinstance(solver, pulp.COIN_CMD):
            _run_cbc(problem, solver, Path(folder))
        elif PLAIN_PATH.fullmatch(folder):
            solver.tmpDir = folder
            problem.solve(solver)
        else:
            _solve_in_child(problem, solver, Path(folder))


def _run_cbc(problem: Any, solver: Any, folder: Path) -> None:
    *names, _ = problem.writeMPS(str(folder / "model.mps"), rename=True)
    options = [*solver.options, *solver.getOptions()]
    if solver.timeLimit is not None:
        options.append(f"sec {solver.timeLimit}")
    options += ["solve", "printingOptions all", "solution model.sol"]
    words = [word for option in options for word in f"-{option}".split()]
    _run([solver.available() or solver.path, "model.mps", *words], folder, "model.sol")
    status, values, _, duals, _, found = solver.readsol_MPS(folder / "model.sol", problem, *names)
    _assign(problem, values, duals, status, found)


def _solve_in_child(problem: Any, solver: Any, folder: Path) -> None:
    """PuLP starts a solver in Python's working folder, which all threads share."""
    solver.tmpDir, file = "", folder / "problem.pickle"
    file.write_bytes(pickle.dumps((problem, solver)))
    _run([sys.executable, "-c", _CHILD], folder, file.name)
    _assign(problem, *pickle.loads(file.read_bytes()))


def _run(command: list[str], folder: Path, answer: str) -> None:
    done = subprocess.run(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        check=False,
    )
    if done.returncode or not (folder / answer).exists():
        lines = done.stdout.decode(errors="replace").strip().splitlines()
        said = f', after "{lines[-1].strip()}"' if lines else ""
        raise pulp.PulpSolverError(f"it ended with exit code {done.returncode} and no answer{said}")


def _assign(problem: Any, values: object, duals: object, status: int, solution_status: int) -> None:
    problem.assignVarsVals(values)
    problem.assignConsPi(duals)
    problem.assignStatus(status, solution_status)
