"""What a chart shows, before it has a place on a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from xladdin.results.units import Measure

NAVY = "#1F3A5F"
BLUE = "#2F75B5"
TEAL = "#2A9D8F"
ORANGE = "#E08E2B"
PURPLE = "#8E5EA2"
RED = "#B3261E"
GREY = "#667085"
HUB_COLOURS: tuple[str, ...] = (BLUE, ORANGE, TEAL, PURPLE, "#C2557A", "#7A8B2E", NAVY, "#8C6248")
HUB_COLOURS += ("#8DB9E2", "#E8C547", GREY, RED)


def hub_colour(hub: int) -> str:
    return HUB_COLOURS[hub % len(HUB_COLOURS)]


@dataclass(frozen=True)
class Line:
    """One series of a plot, whether it is drawn as a line or as columns."""

    name: str
    values: Sequence[float | None]
    colour: str | None
    dashed: bool = False


@dataclass(frozen=True)
class Plot:
    """A chart's content, before it has cells. Dates as categories must be consecutive days."""

    kind: Literal["line", "scatter", "column", "stacked column"]
    """A scatter is drawn as lines, over figures that keep their distances."""
    title: str
    categories: Sequence[str] | Sequence[date] | Sequence[float]
    lines: Sequence[Line]
    legend: bool = True
    value_floor: float | None = None
    measure: Measure | None = None
    """What the value axis is in."""
