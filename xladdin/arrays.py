"""Names for the array types used throughout, and the steps between dates."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Dates = NDArray[np.datetime64]

DAY = np.timedelta64(1, "D")
MONTH = np.timedelta64(1, "M")


def months_of(days: Dates) -> Dates:
    """Every month from that of the first of these days to that of the last."""
    first, last = days[[0, -1]].astype("datetime64[M]")
    return np.arange(first, last + MONTH)
