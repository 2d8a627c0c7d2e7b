"""What was valued, how and by what. It has no clock time, so equal runs give equal tables."""

import hashlib
import json
import re
import subprocess
from collections.abc import Sequence
from functools import cache

import highspy
import numpy as np
import pandas as pd
import pulp
import scipy

from xladdin.checks.simulation import SEED
from xladdin.inputs.history.source import has_history, history_of
from xladdin.model.case import Case
from xladdin.progress import Listener
from xladdin.results.marks import mark_name
from xladdin.results.valuation import Valuation
from xladdin.version import __version__

TABLE_FINGERPRINT = "Fingerprint of "
"""Followed by the name of an input table."""
HISTORY = "History fingerprint"


def audit(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    case, settings = result.case, result.case.settings
    rows = [
        ("Fingerprint", case.fingerprint),
        *(
            (TABLE_FINGERPRINT + name, table_fingerprint(rows))
            for name, rows in case.tables.items()
        ),
        ("Valuation date", case.market.valuation_date.item()),
        ("Granularity", settings.granularity_term),
        ("Formulation", settings.formulation),
        ("Same-day cycling", "Yes" if settings.same_day_cycling else "No"),
        ("Options", "All" if settings.options else "None"),
        ("Time limit", "None" if settings.time_limit is None else f"{settings.time_limit:g} s"),
        ("Monte Carlo seed", str(SEED)),
        ("Solver", settings.solver),
        ("Solver version", _solver_version(settings.solver)),
        ("xladdin version", __version__),
        ("PuLP version", pulp.__version__),
        ("NumPy version", np.__version__),
        ("SciPy version", scipy.__version__),
        ("Seed", str(settings.seed)),
        ("Paths", str(settings.paths or "Chosen by each method")),
        ("Rebalance", settings.rebalance),
        ("Mark", mark_name(case)),
    ]
    if has_history(case) and any(
        result.catalogue[name].reads_a_file for name in result.asked - {"explain"}
    ):
        rows.append((HISTORY, history_fingerprint(case)))
    return pd.DataFrame(rows, columns=["item", "value"])


def history_fingerprint(case: Case) -> str:
    return history_of(case).digest[:16]


def table_fingerprint(rows: Sequence[Sequence[object]]) -> str:
    """The start of a table's SHA-256. Whole numbers count alike however a JSON tool spells them."""
    plain = [
        [float(cell) + 0.0 if isinstance(cell, int | float) else cell for cell in row]
        for row in rows
    ]
    return hashlib.sha256(json.dumps(plain, separators=(",", ":")).encode()).hexdigest()[:16]


@cache
def _solver_version(name: str) -> str:
    """PuLP has no common way to ask, so only HiGHS and CBC are asked."""
    if name == "HiGHS":
        return str(highspy.Highs().version())
    solver = pulp.getSolver(name)
    if isinstance(solver, pulp.COIN_CMD):
        # Read as bytes: it repeats its own path, in an encoding of its own choice.
        banner = subprocess.run(
            [solver.path, "-quit"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ).stdout
        if found := re.search(rb"Version: *([!-~]+)", banner):
            return found[1].decode()
    return "not reported"
