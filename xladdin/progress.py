"""How a long valuation reports on itself."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    stage: str
    round: int
    value: float | None
    """The latest programme's value, which the result may fall short of. None before the first."""
    seconds: float
    share: float | None = None
    """How much of this stage is done, from 0 to 1. None where that cannot be known."""


Listener = Callable[[Progress], None]
"""Called at least once a round. It may raise `CancelledError` to stop the valuation."""
