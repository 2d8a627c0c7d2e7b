"""Everything that a history says of the price model, with and without its largest moves."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xladdin.calibration.curves import NO_DAYS, CurveFit, fit_curves
from xladdin.calibration.moves import LARGE, PriceMoves, in_deviations
from xladdin.calibration.panel import Panel
from xladdin.calibration.reversion import FASTEST
from xladdin.calibration.spot import SpotFit, fit_spot, spot_moves
from xladdin.errors import InputError, Problem
from xladdin.inputs.history.reader import History
from xladdin.model.wording import MONTHS, day_text

_OFTEN_REPEATED = 0.2
_PLAUSIBLE_BASIS = 2.0
"""Hubs whose prices differ by a larger factor are probably not two prices of gas."""


@dataclass(frozen=True, eq=False)
class Fit:
    spot: SpotFit | None
    curves: CurveFit | None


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
    def warnings(self) -> list[str]:
        """Why a figure should not be used as it stands."""
        plain = list(_warnings(self.plain))
        extra = [text for text in _warnings(self.trimmed) if text not in plain]
        return plain + [f"Without the largest moves: {text}" for text in extra]

    @property
    def notes(self) -> list[str]:
        return [*self.warnings, *self.history.notes, *_notes(self.history, self.plain)]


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


def _warnings(fit: Fit) -> Iterator[str]:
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
        if others:
            yield f"The spot terms are those of {first}, and each basis is against it."
    else:
        yield "There are no spot prices, so the spot terms are not fitted."
    if fit.curves and not fit.curves.seasonal:
        yield "The curves cover less than a year, so the volatilities have no seasons."
