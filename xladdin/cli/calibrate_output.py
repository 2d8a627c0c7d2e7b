"""What `xladdin calibrate` prints, as JSON and as text."""

import json
import math
import textwrap
from collections.abc import Sequence
from datetime import date

from xladdin.calibration.fit import Calibration
from xladdin.calibration.fitted import Fit
from xladdin.calibration.implied import Implied, rough_text
from xladdin.calibration.moves import LARGE
from xladdin.calibration.tables import (
    FIT_HEADERS,
    MOVE_HEADERS,
    figures,
    fit_table,
    input_tables,
    to_paste,
)
from xladdin.model.wording import day_text, volume_text

_WIDTH = 100
_MOVES_SHOWN = 20


def history_json(calibration: Calibration) -> str:
    moves, offer = calibration.largest_moves, to_paste(calibration)
    content = {
        "to_paste": offer.tables,
        "why": offer.why,
        **_fit_object(calibration.plain),
        "without_largest_moves": _fit_object(calibration.trimmed),
        "largest_moves": moves.assign(date=moves["date"].dt.date).to_dict("records"),
        "first_day": calibration.history.first,
        "last_day": calibration.history.last,
        "notes": calibration.notes,
    }
    return _as_json(content)


def history_text(calibration: Calibration) -> str:
    rows = [
        [item, series, *("" if math.isnan(each) else f"{each:,.3f}" for each in numbers)]
        for item, series, *numbers in fit_table(calibration).itertuples(index=False)
    ]
    parts = [
        calibration.title,
        _aligned([FIT_HEADERS, *rows]),
        "Volatilities and mean reversions are per year. Each error is one standard error.",
        _moves_text(calibration),
        *map(_wrapped, calibration.notes),
    ]
    offer = to_paste(calibration)
    parts.append(_wrapped(offer.why if not offer.tables else f"Tables to paste. {offer.why}"))
    for name, table in offer.tables.items():
        lines = ("\t".join("" if cell is None else str(cell) for cell in row) for row in table)
        parts.append("\n".join([f"To paste: {name}", *lines]))
    return "\n\n".join(parts)


def implied_json(implied: Implied) -> str:
    content = {
        "spot_volatility": implied.volatility,
        "spot_volatility_error": implied.error,
        "spot_mean_reversion": implied.mean_reversion,
        "price": implied.price,
        "valuations": [
            {"spot_volatility": volatility, "value": value.value, "error": value.error}
            for volatility, value in implied.trials
        ],
        "notes": implied.notes,
    }
    return _as_json(content)


def implied_text(implied: Implied) -> str:
    answer = (
        f"The dynamic value is {volume_text(implied.price)} at a spot volatility of "
        f"{implied.volatility:.4g}, with a standard error of {implied.error:.2g}. The mean "
        f"reversion is held at {implied.mean_reversion:g}."
    )
    rows = [
        [f"{volatility:.4f}", volume_text(value.value), rough_text(value.error)]
        for volatility, value in implied.trials
    ]
    trials = _aligned([["Volatility tried", "Dynamic value", "Error"], *rows], words=0)
    return "\n\n".join([_wrapped(answer), trials, *map(_wrapped, implied.notes)])


def _as_json(content: dict[str, object]) -> str:
    return json.dumps(content, indent=2, allow_nan=False, default=date.isoformat)


def _fit_object(fit: Fit) -> dict[str, object]:
    """The first hub's figures and the curves' by name, all of them as rows, and the tables."""
    named = {}
    if own := fit.spot_terms:
        process, errors = own.process, own.errors
        named["spot_volatility"] = (process.volatility, errors.volatility)
        named["spot_mean_reversion"] = (process.reversion, errors.reversion)
        named["long_term_volatility"] = (process.walk, errors.walk)
    if fit.curves:
        named["correlation_decay"] = tuple(fit.curves.decay)
    content: dict[str, object] = {}
    for name, (value, error) in named.items():
        content |= {name: _known(value), f"{name}_error": _known(error)}
    content["fit"] = [
        each._asdict() | {"value": _known(each.value), "error": _known(each.error)}
        for each in figures(fit)
    ]
    return content | input_tables(fit)


def _known(figure: float) -> float | None:
    return None if math.isnan(figure) else figure


def _moves_text(calibration: Calibration) -> str:
    moves = calibration.largest_moves
    if moves.empty:
        return f"No move is over {LARGE:g} standard deviations, so the two fits are the same."
    rows = [
        [day_text(day), series, f"{move:+.1%}", f"{deviations:.1f}"]
        for day, series, move, deviations in moves.head(_MOVES_SHOWN).itertuples(index=False)
    ]
    lines = [
        f"The largest moves, of over {LARGE:g} standard deviations:",
        _aligned([MOVE_HEADERS, *rows]),
    ]
    if len(moves) > _MOVES_SHOWN:
        lines.append(f"  and {len(moves) - _MOVES_SHOWN:,} more, which --json and -o list.")
    return "\n".join(lines)


def _aligned(rows: Sequence[Sequence[str]], words: int = 2) -> str:
    """So many columns of words, then figures."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.ljust] * words + [str.rjust] * (len(widths) - words)
    lines = (zip(pads, row, widths, strict=True) for row in rows)
    return "\n".join(
        "".join(f"  {pad(cell, width)}" for pad, cell, width in line).rstrip() for line in lines
    )


def _wrapped(note: str) -> str:
    return textwrap.fill(note, _WIDTH)
