"""The normal distribution in single precision, several times as quick as SciPy's.

Beyond zero, the log of each tail is taken as a quartic in the distance. The coefficients, highest
power first, are those that leave the smallest worst error in the tail itself.
"""

import numpy as np

from xladdin.engines.dynamic.grid import Singles

LOG_CALL = (0.002212398755, -0.029576023696, -0.285542410365, -1.253269398197, -0.918940169480)
LOG_TAIL = (0.003263297889, -0.033262320366, -0.320386318465, -0.797443215658, -0.693160798362)
FURTHEST = 7
"""Both tails are nothing here, and are held level so that no number is subnormal, which is slow."""


def to_bachelier(z: Singles) -> None:
    """Replaces z with E[max(z + N, 0)] for a standard normal N, to within 1e-6."""
    time_value = _tail(z, LOG_CALL)
    z.clip(0, np.inf, out=z)
    z += time_value


def normal_cdf(z: Singles) -> Singles:
    """To within 1e-5."""
    tail = _tail(z, LOG_TAIL)
    tail -= z > 0
    return np.abs(tail, out=tail)


def _tail(z: Singles, quartic: tuple[float, ...]) -> Singles:
    distance = np.abs(z)
    distance.clip(0, FURTHEST, out=distance)
    log = quartic[0] * distance
    for coefficient in quartic[1:-1]:
        log += coefficient
        log *= distance
    log += quartic[-1]
    return np.exp(log, out=log)
