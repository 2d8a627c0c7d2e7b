"""Ratchet bands, such as 20% to 60%, to the levels at which steps start."""

from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from xladdin.inputs.layout.table import Row, Table

_ROUNDING = 0.01 + 1e-9
"""The widest gap, as a share of Capacity, that is only a way to write bands: 0-20%, 21-60%."""


class _Band(NamedTuple):
    low: float | None
    high: float | None
    row: Row


def bands_to_levels(table: Table, rows: list[Row], level: str, whole: float) -> dict[float, Row]:
    """Each row by the level at which its band starts, in order. An open end meets its neighbour."""
    bands = []
    for row in rows:
        low, high = row.values.get(level), row.values.get(f"{level} to")
        swapped = low is not None and high is not None and low > high
        bands.append(_Band(high, low, row) if swapped else _Band(low, high, row))
    bands.sort(key=lambda b: (b.high, -1) if b.low is None else (b.low, b.high or whole))
    starts = {bands[0].low or 0.0: bands[0].row}
    for below, band in pairwise(bands):
        ends = [end for end in (below.high, band.low) if end is not None]
        if ends and 0 <= ends[-1] - ends[0] <= _ROUNDING * whole and band[:2] != below[:2]:
            starts[min(ends, key=_digits)] = band.row
        else:
            fault = "leaves a gap above" if ends and ends[-1] > ends[0] else "overlaps"
            table.refuse(
                table.cell(band.row, level),
                f"this band {fault} the one in {table.where(table.cell(below.row, level))}. "
                "Start each band where the one below it ends.",
            )
    top = whole if bands[-1].high is None else bands[-1].high
    for band, bare in ((bands[0], min(starts)), (bands[-1], whole - top)):
        if bare > _ROUNDING * whole:
            message = f"the bands leave out {bare / whole:.0%} of Capacity beyond this one."
            table.refuse(table.cell(band.row, level), f"{message} Let them run from empty to full.")
    return starts


def _digits(level: float) -> int:
    return len(Decimal(repr(level)).normalize().as_tuple().digits)
