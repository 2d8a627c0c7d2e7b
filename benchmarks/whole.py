"""The baseline: every option listed in one linear programme, solved by HiGHS at its defaults."""

import time
from dataclasses import replace

import highspy
import numpy as np
from scipy.sparse import csc_array, eye_array, vstack

from xladdin.engines.clock import Clock
from xladdin.engines.replication.legs import make_legs
from xladdin.engines.replication.lp.columns import Columns
from xladdin.engines.replication.lp.constraints import build_lp
from xladdin.engines.replication.lp.matrix import LPMatrix
from xladdin.engines.replication.options import NO_LEG, Options
from xladdin.engines.replication.prices import Pricer
from xladdin.engines.replication.scale import in_units, volume_unit
from xladdin.engines.replication.search.candidates import Candidates
from xladdin.studies.result import Result


def solve_whole(result: Result, backing_rows: bool) -> float:
    """The seconds that it takes to reach the result's total, which must be one of Routes."""
    periods, surface = result.replication.periods, result.replication.surface
    assert surface is not None
    unit, clock = volume_unit(result.case), Clock(None, None)
    case = in_units(result.case, unit)
    legs = make_legs(case, periods)
    model = build_lp(case, periods, legs, with_options=True)
    options = every_option(Candidates(Pricer(case, periods, legs, surface), clock))
    matrix = LPMatrix.of(model)
    columns = Columns(model, matrix)
    matrix = matrix.with_columns(*columns.of(options))
    if backing_rows:
        matrix = _with_backing_rows(matrix, columns, options)
    highs, rows = highspy.Highs(), matrix.rows
    highs.setOptionValue("output_flag", False)
    highs.addRows(rows.shape[0], matrix.row_low, matrix.row_high, 0, [], [], [])
    entries = rows.nnz, rows.indptr[:-1], rows.indices, rows.data
    highs.addCols(rows.shape[1], -matrix.value, matrix.low, matrix.high, *entries)
    start = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - start
    assert np.isclose(-highs.getObjectiveValue() * model.units.money * unit, result.total, 1e-7)
    return seconds


def _with_backing_rows(matrix: LPMatrix, columns: Columns, options: Options) -> LPMatrix:
    """The paper's form: a firm variable is the whole position, and a row caps cancellations."""
    width, legs = len(matrix.value), len(columns.legs)
    number = np.arange(width - len(options), width)
    cancels_in = columns.cancels_in[options.in_leg]
    cancels_out = columns.cancels_out[options.out_leg] & (options.out_leg != NO_LEG)
    leg = np.r_[options.in_leg[cancels_in], options.out_leg[cancels_out]]
    option = np.r_[number[cancels_in], number[cancels_out]]
    change = csc_array(
        eye_array(width) - csc_array((np.ones(len(leg)), (leg, option)), (width, width))
    )
    rows = vstack([matrix.rows @ change, change[:legs]], format="csc")
    rows.eliminate_zeros()
    return replace(
        matrix,
        value=matrix.value @ change,
        rows=rows,
        row_low=np.r_[matrix.row_low, np.zeros(legs)],
        row_high=np.r_[matrix.row_high, np.full(legs, np.inf)],
    )


def every_option(candidates: Candidates) -> Options:
    apart = (block.options(*np.nonzero(np.isfinite(block.price))) for block in candidates.blocks)
    return Options.join([candidates.within_periods, *apart])
