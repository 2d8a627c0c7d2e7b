"""How finely the problem is resolved. More Paths buy a finer fit too, so a narrower bracket.

The figures and their powers are empirical, and bear on speed and the bracket's width but cannot
make either end of it wrong. The fit's were lowered on the reference cases, on common random
numbers, for as long as that cost less than 0.1% of the value.
"""

from dataclasses import dataclass

from xladdin.model.case import Case

YEAR = 365
USUAL_PATHS = 200


@dataclass(frozen=True)
class Effort:
    hinges: int
    """About this many functions of the basis are hinges."""
    points_per_function: float
    """Sampled states in each regression."""
    fit_fineness: float
    """Of the grid of stocks: see `lattice_spacing`."""
    bound_fineness: float
    bound_blocks: int
    bound_pairs: int
    """The bound uses this many pairs from each of the first `bound_blocks` blocks."""
    throughput_nodes: int
    """Under a cap on throughput, the amounts of it left at which values are kept."""

    @classmethod
    def of(cls, case: Case, capped: bool, paths: int | None = None) -> "Effort":
        """No part of the work grows faster than the paths, or than the days.

        A short term can afford finer grids, but less so if a cap on throughput gives them a second
        dimension. Ratchets need them. A long term's years average out the gap to the bound, so
        that needs fewer paths. Under a cap that gap is noisier.
        """
        ratio = (paths or case.settings.paths or USUAL_PATHS) / USUAL_PATHS
        scale, days = min(max(ratio, 1), 160) ** 0.2, len(case.contract.days)
        short, long = min(max(YEAR / days, 1), 16), max(days / YEAR, 1)
        fineness = 9 * scale * short ** (0.4 if capped else 1)
        if case.contract.ratchets and not capped:
            fineness *= 2 / short**0.15
        return cls(
            hinges=round(180 * min(ratio, 1) ** 0.6 * scale**0.6),
            points_per_function=4.5 * max(scale / long**0.27, 1),
            fit_fineness=fineness,
            bound_fineness=75 * scale**0.6 * short**0.6,
            bound_blocks=max(round(ratio**0.5), 1),
            bound_pairs=round((32 if capped else 20) / long**0.6),
            throughput_nodes=round(12 * scale**0.6 * short**0.15),
        )
