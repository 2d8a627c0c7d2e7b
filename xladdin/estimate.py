"""A simulated figure, which always carries its standard error."""

from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats


@dataclass(frozen=True, eq=False)
class Estimate:
    samples: Floats
    """Independent draws of the figure: one for each antithetic pair of paths."""
    cut_short: bool = False
    """Whether Time limit left it with fewer paths than were called for."""

    @classmethod
    def exact(cls, value: float) -> "Estimate":
        """A figure that was not simulated, and so has no error."""
        return cls(np.array([value]))

    @property
    def value(self) -> float:
        return float(self.samples.mean())

    @property
    def error(self) -> float:
        if len(self.samples) == 1:
            return 0.0
        return float(self.samples.std(ddof=1) / np.sqrt(len(self.samples)))

    def __sub__(self, other: "Estimate") -> "Estimate":
        """The difference on common random numbers, so draw by draw."""
        return Estimate(self.samples - other.samples)
