"""The decay of correlation between months, and the test that a matrix is one of correlations."""

import numpy as np

from xladdin.arrays import Floats


def decay_matrix(months: int, decay: float) -> Floats:
    """exp(-decay x months apart / 12), for consecutive months."""
    index = np.arange(months)
    return np.exp(-decay * np.abs(index[:, None] - index) / 12)


def negative_eigenvalue(matrix: Floats, rounding: float) -> float | None:
    """The smallest eigenvalue, if it is further below 0 than `rounding`."""
    smallest = float(np.linalg.eigvalsh(matrix)[0])
    return smallest if smallest < -rounding else None
