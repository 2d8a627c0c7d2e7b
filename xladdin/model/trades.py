"""What the curve says beyond the storage's own gas days, and the periods in which it is quoted."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from xladdin.arrays import Dates, Floats


@dataclass(frozen=True, eq=False)
class OutsideCurve:
    """Forwards for the days on which a trade delivers and the storage has no gas day."""

    days: Dates = field(default_factory=lambda: np.array([], "datetime64[D]"))
    forwards: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """[day, hub]. NaN where the curve has no price."""


@dataclass(frozen=True)
class QuotedPeriod:
    """The delivery period of one quote in the curve."""

    hub: str
    name: str
    first: date
    last: date
