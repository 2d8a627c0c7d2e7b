"""Gas that enters and leaves the store within one period, which the store's rates do not limit."""

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.replication.legs import Legs
from xladdin.engines.replication.options import NO_LEG, Options, position_changes


def firm_pass_through(legs: Legs, firm: Floats) -> float:
    """The sum over periods of min(firm injection, firm withdrawal)."""
    energy = firm * legs.energy
    ways = (np.bincount(legs.period, np.maximum(sign * energy, 0)) for sign in (1, -1))
    return float(np.minimum(*ways).sum())


def optional_pass_through(legs: Legs, firm: Floats, options: Options, held: Floats) -> float:
    """The most that exercise can send from one hub to another through the store.

    Each period takes its own worst exercise. With I and W the most injected and withdrawn, the
    flow is at most I, at most W, and for each hub at most what avoids that hub on either side.
    """
    hubs, periods = legs.bought.shape[1], int(legs.period.max(initial=0)) + 1
    in_leg = options.in_leg
    out_leg = np.where(options.out_leg == NO_LEG, in_leg, options.out_leg)
    in_change, out_change = position_changes(legs, in_leg, options.out_leg)
    together = (legs.period[in_leg] == legs.period[out_leg])[:, None]
    most = np.zeros((2, periods, 1 + hubs))
    for total, sign, traded in zip(most, (1, -1), (legs.bought, legs.sold), strict=True):
        energy = np.maximum(sign * legs.energy, 0)[:, None]
        # The first column is all of a leg's energy, and the others that which avoids each hub.
        flow = np.hstack([energy, np.minimum(energy, traded.sum(axis=1, keepdims=True) - traded)])
        one = flow[in_leg] * (held * in_change)[:, None]
        other = flow[out_leg] * (held * out_change)[:, None]
        np.add.at(total, legs.period, flow * firm[:, None])
        np.add.at(total, legs.period[in_leg], np.maximum(one + other * together, 0))
        np.add.at(total, legs.period[out_leg], np.maximum(other * ~together, 0))
    return float(np.hstack([*most[:, :, :1], most[:, :, 1:].sum(axis=0)]).min(axis=1).sum())
