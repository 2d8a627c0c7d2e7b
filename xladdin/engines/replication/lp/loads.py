"""What an option puts on one family's rows.

An option loads a limit by the positive part of its net effect on it, and never relieves it. That
is the sum of what its two sides load, less what they offset.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xladdin.arrays import Floats, Ints
from xladdin.engines.replication.lp.entries import Entries


@dataclass(frozen=True, eq=False)
class Offset:
    """What the two sides of an option undo of each other, whichever periods they are in."""

    entries: Entries
    """Per period, that of the later side: the load for each unit of the amount."""
    amount: Callable[[Ints, Ints], Floats | float]
    """Per unit of the option, from in and out legs that broadcast against each other."""


@dataclass(frozen=True, eq=False)
class OptionLoads:
    """Per unit of each side's position.

    A family that gives none of these binds options through other rows.
    """

    in_side: Entries | None = None
    """Per leg: as the side that adds an injection or a transfer, or cancels a withdrawal."""
    out_side: Entries | None = None
    offset: Offset | None = None
    switch: Callable[[Ints, Ints], Entries] | None = None
    """From the in and out legs: the further offset when both are in one period."""
    firm_only: Sequence[int] = ()
    """The rows that limit firm positions and, on purpose, no option."""
