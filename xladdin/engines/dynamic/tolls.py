"""The tolls on injection at which a value function is fitted, to price a cap on throughput."""

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.effort import Effort
from xladdin.engines.dynamic.fit import fit_values
from xladdin.engines.dynamic.prices import PriceModel
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.dynamic.workers import Workers

TRIAL_PATHS = 10
"""The rough fits take the effort that this many paths would get."""


def tolls_for(model: PriceModel, storage: Storage, count: int, team: Workers) -> Floats:
    """Zero, and the tolls at which the mean throughput is from well over the cap to well under.

    They crowd around the one that just meets the cap. Rough fits find them: the mean throughput
    is the fall in value per unit of toll.
    """
    effort = Effort.for_paths(TRIAL_PATHS, len(model.days))
    trials = np.r_[0, np.geomspace(0.001, 1, count)] * (model.forwards - model.floor).max()
    values = fit_values(model, storage, trials, effort, team).today()
    used = np.minimum.accumulate(-np.diff(values) / np.diff(trials))
    cap = min(storage.contract.max_throughput, used[0])
    spread = np.linspace(-0.9, 0.9, count - 1)
    targets = cap + (cap - used[-1]) * spread * (0.25 + 0.75 * np.abs(spread))
    return np.union1d(np.interp(-targets, -used, (trials[:-1] + trials[1:]) / 2, left=0), 0)
