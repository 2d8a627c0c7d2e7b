"""Everything that a history says of the price model, with and without its largest moves."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from xladdin.calibration.curves import NO_DAYS, CashFit, CurveFit, fit_curves, spot_beside_curves
from xladdin.calibration.moves import DEVIATION_PER_SIZE, LARGE, PriceMoves, in_deviations
from xladdin.calibration.panel import Panel
from xladdin.calibration.reversion import FASTEST, ProcessFit
from xladdin.calibration.spot import SpotFit, fit_spot, spot_moves
from xladdin.calibration.variances import LONG_MOVE
from xladdin.errors import InputError, Problem
from xladdin.inputs.history.reader import History
from xladdin.model.case import Caution
from xladdin.model.wording import MONTHS, day_text

_OVERSTATES = (
    "Spot terms from spot prices alone will overstate a storage's time value, as they count moves "
    "that the forward curve has too. On Henry Hub from 2011 to 2024, those offered to paste did so "
    "by about 35% to 60%, and those fitted to every move gave two to three times as much. Give "
    "each day's forward curve as well."
)
_OFTEN_REPEATED = 0.2
_WIDE_BASIS = 1.5
"""A spot basis that moved this many times as much as the model's gets a warning."""
_PLAUSIBLE_BASIS = 2.0
"""Hubs whose prices differ by a larger factor are probably not two prices of gas."""


@dataclass(frozen=True, eq=False)
class Fit:
    spot: SpotFit | None
    """Of the spot prices alone."""
    curves: CurveFit | None

    @property
    def cash(self) -> CashFit | None:
        return self.curves.cash if self.curves else None

    @property
    def spot_terms(self) -> ProcessFit | None:
        """The first hub's, or the first that was fitted against its curve."""
        if not self.spot:
            return None
        return self.of_hub(max(self.spot.hubs, key=self._has_cash))

    def of_hub(self, hub: str) -> ProcessFit:
        """Its spot price alone gives the long-term volatility, and the rest if no curve does."""
        assert self.spot
        alone = self.spot.hubs[hub]
        if not (self.cash and self._has_cash(hub)):
            return alone
        process, errors = (
            replace(own, volatility=self.cash.volatility[part], reversion=self.cash.reversion[part])
            for part, own in enumerate((alone.process, alone.errors))
        )
        return replace(alone, process=process, errors=errors, reverts=True)

    def _has_cash(self, hub: str) -> bool:
        if not (self.spot and self.curves and self.cash):
            return False
        return len(self.spot.hubs) == 1 or hub in self.curves.hubs


@dataclass(frozen=True, eq=False)
class Calibration:
    history: History
    plain: Fit
    trimmed: Fit
    """Without the largest moves."""
    largest_moves: pd.DataFrame
    """Columns date, series, move (as a share of the price) and deviations, the largest first."""

    @property
    def title(self) -> str:
        history = self.history
        count = sum(map(len, history.spot.values())) + len(history.forwards)
        return f"Fitted to {count:,} prices, {day_text(history.first)} to {day_text(history.last)}."

    @property
    def offered(self) -> Fit:
        """The fit to paste. Spikes sway a fit to spot prices alone, so that one leaves them out."""
        calm = self.trimmed.spot
        return Fit(calm if calm and calm.reference.reverts else self.plain.spot, self.plain.curves)

    @property
    def warnings(self) -> list[str]:
        """Why a figure should not be used as it stands."""
        found = []
        if not self.plain.cash:
            found = list(_doubts(self.plain))
            extra = [text for text in _doubts(self.trimmed) if text not in found]
            found += [f"Without the largest moves: {text}" for text in extra]
        cautions = [note for note in self.history.notes if isinstance(note, Caution)]
        return [*found, *_warnings(self.history, self.offered), *cautions]

    @property
    def notes(self) -> list[str]:
        notes = [*self.warnings, *self.history.notes, *_notes(self.history, self.plain)]
        return list(dict.fromkeys(notes))


def calibrate(history: History) -> Calibration:
    if not history.spot and history.forwards.empty:
        raise InputError(Problem("history", " ".join(["nothing is left to fit.", *history.notes])))
    largest: list[pd.DataFrame] = []
    spot = _spot_fits(history, largest) if history.spot else (None, None)
    curves = _curve_fits(history, largest) if len(history.forwards) else (None, None)
    moves = pd.concat(largest).sort_values("deviations", ascending=False, ignore_index=True)
    return Calibration(history, Fit(spot[0], curves[0]), Fit(spot[1], curves[1]), moves)


def basis_name(fit: SpotFit, hub: str) -> str:
    return f"{hub} against {next(iter(fit.hubs))}"


def _spot_fits(history: History, largest: list[pd.DataFrame]) -> tuple[SpotFit, SpotFit]:
    def trimmed(series: dict[str, PriceMoves]) -> dict[str, PriceMoves]:
        return {name: moves.without_largest() for name, moves in series.items()}

    hubs, bases = spot_moves(history.spot)
    plain = fit_spot(hubs, bases)
    named = [(hub or "Spot", moves) for hub, moves in hubs.items()]
    named += [(basis_name(plain, hub), moves) for hub, moves in bases.items()]
    for name, moves in named:
        frame = pd.DataFrame({"date": moves.end, "series": name, "move": np.expm1(moves.size)})
        largest.append(frame.assign(deviations=moves.deviations)[moves.deviations > LARGE])
    return plain, fit_spot(trimmed(hubs), trimmed(bases))


def _curve_fits(history: History, largest: list[pd.DataFrame]) -> tuple[CurveFit, CurveFit]:
    """A day with a large move is left out whole, so that correlations compare the same days."""
    panel = Panel.of(history.forwards)
    plain = fit_curves(history, panel)
    spot_days = [day for frame in largest for day in frame["date"]]
    largest.append(_largest_curve_moves(panel))
    days = (np.unique(np.array(each, "datetime64[D]")) for each in (largest[-1]["date"], spot_days))
    return plain, fit_curves(history, panel, *days)


def _largest_curve_moves(panel: Panel) -> pd.DataFrame:
    """Each day's largest, judged against the other moves of its hub and place on the curve."""
    moves = panel.moves(1, NO_DAYS)
    scaled = np.nan_to_num(moves.size) / np.sqrt(moves.years)[:, None]
    deviations = np.apply_along_axis(in_deviations, 1, scaled)
    rows, months = [], moves.month
    for move in np.flatnonzero(deviations.max(axis=(0, 2)) > LARGE):
        that_day = deviations[:, move]
        hub, place = np.unravel_index(that_day.argmax(), that_day.shape)
        month = months[move, place].item()
        name = f"{panel.hubs[hub]} {MONTHS[month.month - 1]} {month.year}".strip()
        rows.append((moves.end[move], name, np.expm1(moves.size[hub, move, place]), that_day.max()))
    frame = pd.DataFrame(rows, columns=["date", "series", "move", "deviations"])
    return frame.astype({"date": "datetime64[s]", "move": float, "deviations": float})


def _doubts(fit: Fit) -> Iterator[str]:
    if not fit.spot:
        return
    series = {hub or "The spot price": each for hub, each in fit.spot.hubs.items()}
    series |= {basis_name(fit.spot, hub): each for hub, each in fit.spot.bases.items()}
    for name, each in series.items():
        if not each.reverts:
            yield (
                f"{name} shows no clear mean reversion: a random walk fits about as well. Its "
                "reverting factor is not offered for pasting. Try a longer history."
            )
        elif each.process.reversion > 0.99 * FASTEST:
            yield (
                f"{name} reverts within a day, as errors in the data do. Its mean reversion is "
                f"held at {FASTEST:,.0f}. Check the largest moves."
            )


def _warnings(history: History, fit: Fit) -> Iterator[str]:
    """Of the fit that is offered."""
    if fit.spot and fit.spot.reference.reverts and not fit.cash:
        yield _OVERSTATES
    if not (curves := fit.curves):
        return
    if curves.correlation is None:
        yield "No two months are quoted together, so there is no correlation. Give more months."
    if np.isnan(curves.hub_correlation[0]).any():
        yield "Some hubs are never quoted together, so there is no hub correlation."
    beside = spot_beside_curves(history)
    if len(beside) < len(history.spot):
        names = ", ".join(hub or "the spot price" for hub in history.spot if hub not in beside)
        yield f"No curve goes with {names}, so it is not fitted against one. Name the hubs alike."
    for one, other in combinations(beside if curves.cash else (), 2):
        if (ratio := _basis_over_model(curves, beside, one, other)) > _WIDE_BASIS:
            yield (
                f"The spot price of {other} moved {ratio:.1f} times as much against that of {one} "
                "as their curves' correlation allows, so the choice of hub will be undervalued."
            )


def _basis_over_model(fit: CurveFit, spot: dict[str, pd.Series], one: str, other: str) -> float:
    """The model has one correlation for two hubs' curves and their spot factors."""
    moves = PriceMoves.of((spot[other] / spot[one]).dropna())
    seen = DEVIATION_PER_SIZE * np.mean(np.abs(moves.size) / np.sqrt(moves.years))
    i, j = fit.hubs.index(one), fit.hubs.index(other)
    a, b = fit.volatility[0, 0, [i, j]]
    shared = a * b + (fit.cash.volatility[0] ** 2 if fit.cash else 0)
    variance = (a - b) ** 2 + 2 * (1 - fit.hub_correlation[0, i, j]) * shared
    return float(seen / np.sqrt(max(variance, 1e-6)))


def _notes(history: History, fit: Fit) -> Iterator[str]:
    if fit.spot:
        first, *others = history.spot
        for hub, each in fit.spot.hubs.items():
            if (share := np.mean(each.moves.size == 0)) > _OFTEN_REPEATED:
                yield (
                    f"{hub or 'The spot price'} repeats the day before on {share:.0%} of its days. "
                    "If those were filled in, as for weekends, remove them."
                )
        for hub in others:
            ratio = (history.spot[hub] / history.spot[first]).median()
            if not 1 / _PLAUSIBLE_BASIS < ratio < _PLAUSIBLE_BASIS:
                yield f"{hub} is about {ratio:.3g} times {first}. Check that both are gas prices."
        if others and not fit.cash:
            yield f"The spot terms are those of {first}, and each basis is against it."
    else:
        yield "There are no spot prices, so the spot terms are not fitted."
    if fit.curves and not fit.curves.daily:
        yield (
            "The curves' daily moves do not add up to their longer ones, as when quotes are noisy "
            f"or stale. So the fit is to what lasts of a move over {LONG_MOVE} days."
        )
    if fit.curves and not fit.curves.seasonal:
        yield "The curves cover less than a year, so the volatilities have no seasons."
