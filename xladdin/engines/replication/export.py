"""The final linear programme as a file that any solver can check."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import pulp

from xladdin.engines.replication.legs import given_stock_value, make_legs
from xladdin.engines.replication.lp.choices import Choices
from xladdin.engines.replication.lp.columns import Columns
from xladdin.engines.replication.lp.constraints import build_lp
from xladdin.engines.replication.lp.matrix import LPMatrix
from xladdin.engines.replication.result import Replication
from xladdin.engines.replication.scale import in_units, scaled, volume_unit


def final_programme(replication: Replication, kind: Literal["mps", "lp"]) -> bytes:
    """Every firm leg and the options held, with directions and ratchet segments as chosen.

    The objective is in money. An LP file maximises the total. An MPS file has no portable way to
    say so, and minimises its negative.
    """
    unit, periods = volume_unit(replication.case), replication.periods
    case = in_units(replication.case, unit)
    held = scaled(replication.portfolio, case, 1 / unit).options
    model = build_lp(case, periods, make_legs(case, periods), case.has_options)
    matrix = LPMatrix.of(model)
    if len(held):
        matrix = matrix.with_columns(*Columns(model, matrix).of(held))
    matrix = replace(matrix, value=matrix.value * model.units.money * unit)
    problem, _, _ = matrix.to_pulp(Choices(model).active(replication.selection, cuts=False))
    problem.objective -= given_stock_value(replication.case) * problem.add_variable(
        "given_stock", 1, 1
    )
    with TemporaryDirectory() as folder:
        path = Path(folder, f"storage.{kind}")
        if kind == "mps":
            problem.writeMPS(str(path))
        else:
            problem.sense, problem.objective = pulp.LpMaximize, -problem.objective
            problem.writeLP(str(path))
        return path.read_bytes()
