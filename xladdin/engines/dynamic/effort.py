"""How finely the problem is resolved. More Paths buy a finer fit too, so a narrower bracket."""

from dataclasses import dataclass

from xladdin.model.case import Case

YEAR = 365
USUAL_PATHS = 1000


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
    def of(cls, case: Case, capped: bool) -> "Effort":
        return cls.for_paths(case.settings.paths, len(case.contract.days), capped)

    @classmethod
    def for_paths(cls, paths: int | None, days: int = YEAR, capped: bool = False) -> "Effort":
        """No part of the work grows faster than the paths, or than the days.

        A short term can afford finer grids, but less so if a cap on throughput gives them a second
        dimension. A long term has more functions, so fewer points to each. Its years average out
        the gap to the bound, so that needs fewer paths. Under a cap that gap is noisier.
        """
        ratio = (paths or USUAL_PATHS) / USUAL_PATHS
        scale = min(ratio, 32) ** 0.2
        short, long = min(max(YEAR / days, 1), 16), max(days / YEAR, 1)
        return cls(
            hinges=round(180 * scale),
            points_per_function=7 * scale / long**0.27,
            fit_fineness=scale * (11 * short**0.35 if capped else 18 * short**0.85),
            bound_fineness=75 * scale * short**0.6,
            bound_blocks=max(round(2 * ratio**0.6), 1),
            bound_pairs=round((32 if capped else 22) / long**0.6),
            throughput_nodes=round(12 * scale * short**0.15),
        )
