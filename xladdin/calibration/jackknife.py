"""Standard errors, by leaving out each stretch of a history in turn."""

import numpy as np

from xladdin.arrays import Floats

BLOCKS = 20
"""The stretches into which a history's trade dates are cut."""


def samples(by_block: Floats) -> Floats:
    """From sums by block: the sum over all blocks, then over all but each one."""
    total = by_block.sum(axis=0, keepdims=True)
    return np.concatenate([total, total - by_block])


def with_error(figures: Floats) -> Floats:
    """From a figure for each of the `samples`: the whole history's, and its standard error."""
    return np.array([figures[0], np.sqrt(BLOCKS - 1) * figures[1:].std(axis=0)])
