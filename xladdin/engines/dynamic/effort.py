"""How finely the problem is resolved. More Paths buy a finer fit too, so a narrower bracket."""

from dataclasses import dataclass

USUAL_PATHS = 1000
MOST_PATHS = 16000
"""When Paths is blank, the usual number is added again until the error is small, up to this."""
SMALL_ERROR = 0.002
"""As a share of the value."""
BLOCK_PAIRS = 250
"""Paths are drawn in blocks of this many antithetic pairs, however many cores there are."""
BOUND_PAIRS = 32
"""The bound uses this many pairs from each of the first few blocks."""


@dataclass(frozen=True)
class Effort:
    hinges: int
    """About this many functions of the basis are hinges."""
    points_per_function: int
    """Sampled states in each regression."""
    fit_fineness: float
    """Of the grid of stocks: see `lattice_spacing`."""
    bound_fineness: float
    bound_blocks: int

    @classmethod
    def for_paths(cls, paths: int | None) -> "Effort":
        """No part of the work grows faster than the number of paths."""
        ratio = (paths or USUAL_PATHS) / USUAL_PATHS
        scale = min(ratio, 32) ** 0.2
        return cls(
            hinges=round(180 * scale),
            points_per_function=round(7 * scale),
            fit_fineness=18 * scale,
            bound_fineness=75 * scale,
            bound_blocks=max(round(2 * ratio**0.6), 1),
        )
