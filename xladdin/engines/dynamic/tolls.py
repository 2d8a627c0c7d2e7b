"""The tolls on injection at which a value function is fitted, to price a cap on throughput."""

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.effort import Effort
from xladdin.engines.dynamic.fit import fit_values
from xladdin.engines.dynamic.prices import PriceModel
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.dynamic.workers import Workers

TRIAL_TOLLS = np.r_[0, np.geomspace(0.002, 1, 9)]
"""As shares of the highest forward."""
SHARES_OF_CAP = np.array([1.5, 1.15, 1, 0.85, 0.55, 0.2])
"""Besides zero, the tolls are those at which these shares of the cap are used on average."""
TRIAL_PATHS = 10


def tolls_for(model: PriceModel, storage: Storage, team: Workers) -> Floats:
    """From a rough fit at many tolls: the mean throughput is the value's fall per unit of toll."""
    trials = TRIAL_TOLLS * (model.forwards - model.floor).max()
    values = fit_values(model, storage, trials, Effort.for_paths(TRIAL_PATHS), team).today()
    used = np.minimum.accumulate(-np.diff(values) / np.diff(trials))
    cap = min(storage.contract.max_throughput, used[0])
    targets = used[-1] + (cap - used[-1]) * SHARES_OF_CAP
    tolls = np.interp(-targets, -used, (trials[:-1] + trials[1:]) / 2, left=0)
    return np.union1d(tolls, 0)
