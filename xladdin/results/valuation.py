"""One case valued: its figures, and its tables, each made when it is first asked for."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import ClassVar, Self

from pandas import DataFrame

from xladdin.engines.replication.engine import replicate
from xladdin.engines.replication.result import Replication
from xladdin.errors import InputError, Problem
from xladdin.model.case import Case
from xladdin.model.gap import relative_gap
from xladdin.model.wording import volume_text
from xladdin.progress import Listener
from xladdin.results.catalogue import VALUATION_TABLES, TableSpec


class Valuation:
    """Each table is also an attribute: `result.schedule` is `result.table("schedule")`.

    The exception is `intrinsic`, which is the figure.
    """

    catalogue: ClassVar[Mapping[str, TableSpec]] = VALUATION_TABLES

    def __init__(self, replication: Replication) -> None:
        self.replication = replication
        """The engine's own result. It is not part of the public interface."""
        self.case, self.status = replication.case, replication.status
        self.intrinsic, self.total = replication.intrinsic, replication.total
        self.time_value = self.total - self.intrinsic
        self.bound = replication.bound
        """A proven upper limit on the model's total."""
        self.gap = relative_gap(self.total, self.bound)
        """How far the total may be below the best possible, as a share of the larger."""
        self._tables: dict[str, DataFrame] = {}

    @classmethod
    def of(cls, case: Case, progress: Listener | None = None) -> Self:
        return cls(replicate(case, progress))

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of the figures should know."""
        notes = list(self.case.notes)
        if self.case.market.volatility is None:
            notes.append("There is no volatility table, so this is the intrinsic value only.")
        elif not self.case.settings.options:
            notes.append("Options is None, so this is the intrinsic value only.")
        if passed := self.replication.passed_through:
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
        if self.case.has_options and self.replication.intrinsic_bound > self.intrinsic:
            notes.append(
                "The intrinsic value is not proven the best: "
                f"that is at most {self.replication.intrinsic_bound:,.8g}."
            )
        return tuple(notes)

    @property
    def failed_checks(self) -> dict[str, str]:
        """The detail of each check that fails, by its name."""
        checks = self.table("checks")
        return dict(checks.loc[checks["result"] == "fail", ["check", "detail"]].to_numpy())

    @property
    def table_names(self) -> tuple[str, ...]:
        """The tables of a full valuation: the standard ones, and those the settings ask for."""
        extra, specs = self.case.settings.extra_tables, self.catalogue.items()
        return tuple(name for name, spec in specs if not spec.costly or name in extra)

    @classmethod
    def table_name(cls, typed: str) -> str:
        """The catalogue's name for a result table, however it is capitalised."""
        name = typed.strip().lower()
        if name in cls.catalogue:
            return name
        nearest = get_close_matches(name, cls.catalogue, n=1)
        hint = f'Did you mean "{nearest[0]}"? ' if nearest else ""
        message = f'there is none called "{typed}". {hint}Choose from: {", ".join(cls.catalogue)}.'
        raise InputError(Problem("result table", message))

    def table(self, name: str, progress: Listener | None = None) -> DataFrame:
        name = self.table_name(name)
        if name not in self._tables or self.catalogue[name].reads_a_file:
            self._tables[name] = self.catalogue[name].build(self, progress)
        return self._tables[name].copy()

    def __getattr__(self, name: str) -> DataFrame:
        if name not in self.catalogue:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return self.table(name)

    def __repr__(self) -> str:
        return (
            f"Result(intrinsic={self.intrinsic:.10g}, time_value={self.time_value:.10g}, "
            f"total={self.total:.10g}, bound={self.bound:.10g}, status={self.status!r})"
        )
