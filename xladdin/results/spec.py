"""All that is declared about a result table. Nothing else is kept by a table's name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from pandas import DataFrame

from xladdin.model.case import Case
from xladdin.progress import Listener
from xladdin.results.engines import Engine
from xladdin.results.plot import Plot
from xladdin.results.units import Measure

Purpose = Literal["What to bid", "What to trade", "How to operate", "What is at risk", "Checking"]
Reader = Literal["Trader", "Risk"]


@dataclass(frozen=True)
class Tolerance:
    """Why a snapshot's table may differ by more than rounding when it is made again."""

    differenced: bool = False
    """Its figures are central differences, whose noise goes with the size of the cash flows."""
    not_unique: tuple[str, ...] = ()
    """Columns of shadow prices."""
    not_compared: tuple[str, ...] = ()
    """Words that repeat a figure, rounded or as it was typed. Only the fingerprints guard them."""


@dataclass(frozen=True)
class TableSpec:
    sheet: str
    purpose: Purpose
    about: str
    build: Callable[[Any, Listener | None], DataFrame]
    """From a `Valuation`."""
    engine: Engine | None = None
    """Whose run it comes from. Asking for it brings that engine's ladder rows and checks."""
    measures: Mapping[str, Measure] = field(default_factory=dict)
    """By column. Words, counts, shares and mixed figures have none."""
    per_hub: Measure | None = None
    """If every column but the first is headed by hubs' names, what they hold."""
    charts: Callable[[DataFrame], list[Plot]] | None = None
    tolerance: Tolerance = Tolerance()
    costly: bool = False
    """It needs further valuations or a simulation, so it is made only when asked for."""
    applies: Callable[[Case], bool] = lambda case: True
    """Whether a full valuation of this case has the table without asking."""
    reads_a_file: bool = False
    """Then it is made afresh each time, as the file may have changed."""
    own_sheet: bool = True
    """False when it is shown as a part of another table's sheet."""
    brings: Callable[[Case], tuple[str, ...]] = lambda case: ()
    """Costly tables that come with it when it is asked for."""
    follows_mark: bool = False
    """Its figures come from the mark, and so are simulated if that is."""
    estimates: tuple[str, ...] = ()
    """Simulated columns whose standard error is in `error`. Others have NAME_error."""
    readers: tuple[Reader, ...] = ("Risk",)
    """Who is shown its sheet, by the term Sheets. Whoever asks for a costly table is shown it."""
    details: tuple[str, ...] = ()
    """Columns that are hidden when the sheet would otherwise be too wide to read."""

    def measures_of(self, columns: list[str]) -> list[Measure | None]:
        if self.per_hub:
            return [None, *[self.per_hub] * (len(columns) - 1)]
        return [self.measures.get(column) for column in columns]
