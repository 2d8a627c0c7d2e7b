"""What an option puts on one family's rows.

An option loads a limit by the positive part of its net effect on it, and never relieves it. That
is the sum of what its two sides load, less what they offset.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xladdin.arrays import Ints
from xladdin.engines.replication.lp.entries import Entries


@dataclass(frozen=True, eq=False)
class OptionLoads:
    """Per unit of position. A family that gives none of these binds options through other rows."""

    in_side: Entries | None = None
    """Per leg: as the side that adds an injection or a transfer, or cancels a withdrawal."""
    out_side: Entries | None = None
    shared: Entries | None = None
    """Per period: for each unit of energy that both sides share, in the later side's period."""
    switch: Callable[[Ints, Ints], Entries] | None = None
    """From the in and out legs: the further offset when both are in one period."""
    firm_only: Sequence[int] = ()
    """The rows that limit firm positions and, on purpose, no option."""
