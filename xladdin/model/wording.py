"""Dates and volumes as a desk writes them."""

import math
from datetime import date

import numpy as np

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def day_text(day: np.datetime64 | date) -> str:
    """1 Nov 2027, whatever the locale."""
    when = day if isinstance(day, date) else date.fromisoformat(str(day))
    return f"{when.day} {MONTHS[when.month - 1]} {when.year}"


def span_text(start: date, end: date) -> str:
    """ "on 1 Nov 2027", "in Nov 2027" or "over 1-7 Nov 2027", for days within one month."""
    if start == end:
        return f"on {day_text(start)}"
    if start.day == 1 and date.fromordinal(end.toordinal() + 1).day == 1:
        return f"in {MONTHS[start.month - 1]} {start.year}"
    return f"over {start.day}-{day_text(end)}"


def volume_text(volume: float, unit: str = "") -> str:
    """Seven significant figures or all the whole ones, with thousands separated."""
    figure = f"{volume:,.0f}" if abs(volume) >= 1e6 else f"{volume + 0.0:,.7g}"
    return f"{figure} {unit}".rstrip()


def decimals_for(error: float) -> int:
    """The decimal places that a standard error leaves worth showing: -3 for 8,912 or for 28,000.

    The error keeps one digit, or two if it starts below 35, as the Particle Data Group rounds.
    """
    return -math.floor(math.log10(error / 3.55))


def rounded(figure: float, error: float) -> float:
    """A simulated figure without the digits that are only noise. An exact one keeps them all."""
    return round(figure, decimals_for(error)) + 0.0 if error > 1e-9 * abs(figure) else figure


def estimate_text(figure: float, error: float) -> str:
    """ "11,054,000 +/- 9,000"."""
    if not error > 1e-9 * abs(figure):
        return volume_text(figure)
    places = max(decimals_for(error), 0)
    return " +/- ".join(f"{rounded(each, error):,.{places}f}" for each in (figure, error))
