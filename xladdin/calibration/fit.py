"""Everything that a history says of the price model, with and without its largest moves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xladdin.calibration.curves import NO_DAYS, CurveFit, fit_curves
from xladdin.calibration.fitted import Fit, basis_name
from xladdin.calibration.moves import LARGE, PriceMoves, in_deviations
from xladdin.calibration.notes import offer_warnings, remarks, spot_doubts
from xladdin.calibration.panel import Panel
from xladdin.calibration.spot import SpotFit, fit_spot, spot_moves
from xladdin.errors import InputError, Problem
from xladdin.inputs.history.reader import History
from xladdin.model.case import Caution
from xladdin.model.wording import MONTHS, day_text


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
            found = list(spot_doubts(self.plain))
            extra = [text for text in spot_doubts(self.trimmed) if text not in found]
            found += [f"Without the largest moves: {text}" for text in extra]
        cautions = [note for note in self.history.notes if isinstance(note, Caution)]
        return [*found, *offer_warnings(self.history, self.offered), *cautions]

    @property
    def notes(self) -> list[str]:
        notes = [*self.warnings, *self.history.notes, *remarks(self.history, self.plain)]
        return list(dict.fromkeys(notes))


def calibrate(history: History) -> Calibration:
    if not history.spot and history.forwards.empty:
        raise InputError(Problem("history", " ".join(["nothing is left to fit.", *history.notes])))
    largest: list[pd.DataFrame] = []
    spot = _spot_fits(history, largest) if history.spot else (None, None)
    curves = _curve_fits(history, largest) if len(history.forwards) else (None, None)
    moves = pd.concat(largest).sort_values("deviations", ascending=False, ignore_index=True)
    return Calibration(history, Fit(spot[0], curves[0]), Fit(spot[1], curves[1]), moves)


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
    spot_days = np.array([day for frame in largest for day in frame["date"]], "datetime64[D]")
    largest.append(_largest_curve_moves(panel))
    curve_days = largest[-1]["date"].to_numpy("datetime64[D]")
    return plain, fit_curves(history, panel, curve_days, np.unique(spot_days))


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
