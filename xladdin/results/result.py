"""The result of a valuation: four figures, and tables made when they are first asked for."""

from difflib import get_close_matches
from pkgutil import resolve_name
from typing import TYPE_CHECKING

import numpy as np

from xladdin.engines.replication.engine import optimise
from xladdin.engines.replication.result import Status, Valuation
from xladdin.errors import InputError, Problem
from xladdin.model.case import Case
from xladdin.model.wording import volume_text
from xladdin.progress import Listener
from xladdin.results.catalogue import TABLES

if TYPE_CHECKING:
    from pandas import DataFrame


class Result:
    """Each table is also an attribute: `result.schedule` is `result.table("schedule")`.

    The exception is `intrinsic`, which is the figure.
    """

    def __init__(self, valuation: Valuation) -> None:
        self.valuation = valuation
        """The optimiser's own arrays. They are not part of the public interface."""
        self._tables: dict[str, DataFrame] = {}

    @property
    def case(self) -> Case:
        return self.valuation.case

    @property
    def intrinsic(self) -> float:
        return self.valuation.intrinsic.value

    @property
    def time_value(self) -> float:
        return self.total - self.intrinsic

    @property
    def total(self) -> float:
        return self.valuation.total.value

    @property
    def bound(self) -> float:
        """A proven upper limit on the model's total."""
        return self.valuation.bound

    @property
    def gap(self) -> float:
        """How far the total may be below the best possible, as a share of the larger."""
        shortfall = self.bound - self.total
        return shortfall / max(abs(self.bound), abs(self.total)) if shortfall else 0.0

    @property
    def status(self) -> Status:
        return self.valuation.status

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of the figures should know."""
        notes = list(self.case.notes)
        if self.case.market.volatility is None:
            notes.append("There is no volatility table, so this is the intrinsic value only.")
        elif not self.case.settings.options:
            notes.append("Options is None, so this is the intrinsic value only.")
        if passed := _passed_through(self.valuation):
            notes.append(
                f"Same-day cycling is Yes: {volume_text(passed)} is injected and withdrawn within "
                "one period. Only the pipelines limit that gas, not the store's rates."
            )
        if self.status == "time limit":
            notes.append("The time limit stopped the search. Another run may give other figures.")
        if self.gap:
            notes.append(
                "The total can be honoured but is not proven the best: "
                f"it is at most {100 * self.gap:.2g}% below it."
            )
        if self.case.has_options and self.valuation.intrinsic_bound > self.intrinsic:
            notes.append(
                "The intrinsic value is not proven the best: "
                f"that is at most {self.valuation.intrinsic_bound:,.8g}."
            )
        return tuple(notes)

    @property
    def table_names(self) -> tuple[str, ...]:
        """The tables of a full valuation: the standard ones, and those the settings ask for."""
        extra = self.case.settings.extra_tables
        return tuple(name for name, spec in TABLES.items() if not spec.costly or name in extra)

    def table(self, name: str, progress: Listener | None = None) -> "DataFrame":
        name = table_name(name)
        # Explain reads another file, which may have changed.
        if name not in self._tables or name == "explain":
            self._tables[name] = resolve_name(TABLES[name].builder)(self, progress)
        return self._tables[name].copy()

    def __getattr__(self, name: str) -> "DataFrame":
        if name not in TABLES:
            raise AttributeError(f"'Result' object has no attribute {name!r}")
        return self.table(name)

    def __repr__(self) -> str:
        return (
            f"Result(intrinsic={self.intrinsic:.10g}, time_value={self.time_value:.10g}, "
            f"total={self.total:.10g}, bound={self.bound:.10g}, status={self.status!r})"
        )


def _passed_through(valuation: Valuation) -> float:
    legs = valuation.legs
    energy = valuation.total.firm * legs.energy
    each_way = (np.bincount(legs.period, np.maximum(sign * energy, 0)) for sign in (1, -1))
    return float(np.minimum(*each_way).sum()) if valuation.case.settings.same_day_cycling else 0.0


def table_name(typed: str) -> str:
    """The catalogue's name for a result table, however it is capitalised."""
    name = typed.strip().lower()
    if name in TABLES:
        return name
    nearest = get_close_matches(name, TABLES, n=1)
    hint = f'Did you mean "{nearest[0]}"? ' if nearest else ""
    message = f'there is none called "{typed}". {hint}Choose from: {", ".join(TABLES)}.'
    raise InputError(Problem("result table", message))


def value(case: Case, progress: Listener | None = None) -> Result:
    """Values a case that `load` has read."""
    return Result(optimise(case, progress))
