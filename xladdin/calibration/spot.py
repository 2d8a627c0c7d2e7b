"""Spot prices to the two spot terms, and those of several hubs to a factors table."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from xladdin.arrays import Floats
from xladdin.calibration.moves import FEWEST_MOVES, PriceMoves
from xladdin.calibration.reversion import (
    Process,
    ProcessFit,
    as_random_walk,
    fit_process,
    innovations,
    without_needless_walk,
)
from xladdin.errors import InputError, Problem
from xladdin.model.market import Factor, Factors

_NEGLIGIBLE = 1e-3
"""A factor with less than this share of its series' volatility is left out."""


@dataclass(frozen=True, eq=False)
class SpotFit:
    hubs: dict[str, ProcessFit]
    """The first is the reference hub."""
    bases: dict[str, ProcessFit]
    """For each other hub, of the log of its price over the reference hub's."""
    factors: Factors

    @property
    def reference(self) -> ProcessFit:
        return next(iter(self.hubs.values()))


def spot_moves(
    spot: Mapping[str, pd.Series],
) -> tuple[dict[str, PriceMoves], dict[str, PriceMoves]]:
    """The moves of each hub, and of each basis on the days when both its hubs have a price."""
    first, *others = spot
    if others and "" in spot:
        message = f"some spot prices name no hub, beside those of {max(spot)}. Name it."
        raise InputError(Problem("history", message))
    hubs = {hub: _checked(hub or "the spot price", prices) for hub, prices in spot.items()}
    bases = {
        hub: _checked(f"{hub} against {first}", (spot[hub] / spot[first]).dropna())
        for hub in others
    }
    return hubs, bases


def fit_spot(hubs: Mapping[str, PriceMoves], bases: Mapping[str, PriceMoves]) -> SpotFit:
    by_hub = {hub: fit_process(moves) for hub, moves in hubs.items()}
    by_basis = {hub: without_needless_walk(fit_process(moves)) for hub, moves in bases.items()}
    reference = next(iter(by_hub.values()))
    return SpotFit(by_hub, by_basis, _factors([None, *by_basis], [reference, *by_basis.values()]))


def _checked(name: str, prices: pd.Series) -> PriceMoves:
    moves = PriceMoves.of(prices)
    if (count := np.count_nonzero(moves.without_largest().size)) < FEWEST_MOVES:
        message = (
            f"{name} changes on {count} days, apart from its largest moves, and a fit needs "
            f"{FEWEST_MOVES}. Give a longer history: some years of it are best. "
            "A column that is no hub's price is left out by naming the others with --hub."
        )
        raise InputError(Problem("history", message))
    return moves


def _factors(hubs: list[str | None], fits: list[ProcessFit]) -> Factors:
    """Two factors for the reference hub (None), which move every hub, and two for each basis.

    Daily moves show how two series' shocks are correlated, but not through which of their factors.
    So each factor takes a part in proportion to its volatility, and a series' own two stay
    independent. The matrix is then valid, and gives every pair of series its correlation.
    """
    rows, shares = [], []
    for hub, fit in zip(hubs, fits, strict=True):
        process = fit.process if fit.reverts else as_random_walk(fit.moves)
        total = np.hypot(process.volatility, process.walk)
        own = [each for each in _rows(hub, process) if each.volatility > _NEGLIGIBLE * total]
        rows += own
        shares.append([factor.volatility / total for factor in own])
    loadings = block_diag(*shares)
    between = _shock_correlation(fits) - np.eye(len(fits))
    return Factors(tuple(rows), np.eye(len(rows)) + loadings.T @ between @ loadings)


def _rows(hub: str | None, process: Process) -> list[Factor]:
    fast, slow = (f"{hub} basis", f"{hub} long-term basis") if hub else ("Spot", "Long-term")
    return [
        Factor(fast, hub, process.volatility, process.reversion),
        Factor(slow, hub, process.walk),
    ]


def _shock_correlation(fits: list[ProcessFit]) -> Floats:
    """Over the moves that all the series share."""
    shocks = [
        pd.Series(innovations(fit.moves, fit.process)[0], [fit.moves.start, fit.moves.end])
        for fit in fits
    ]
    shared = pd.concat(shocks, axis=1, join="inner")
    if len(shared) < FEWEST_MOVES:
        message = (
            f"the hubs share only {len(shared)} moves between the same days, and their "
            f"correlation needs {FEWEST_MOVES}. Give prices for the same dates, or fewer hubs."
        )
        raise InputError(Problem("history", message))
    return shared.corr().to_numpy()
