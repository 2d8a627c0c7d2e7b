"""One case valued: its figures, and its tables, each made when it is first asked for."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import cached_property, partial
from typing import ClassVar, Self

from pandas import DataFrame

from xladdin.engines.replication.engine import replicate
from xladdin.engines.replication.result import Replication
from xladdin.errors import InfeasibleError, InputError, Problem
from xladdin.model.case import Case
from xladdin.model.gap import relative_gap
from xladdin.model.periods import Periods
from xladdin.progress import Listener
from xladdin.results.catalogue import VALUATION_TABLES, TableSpec
from xladdin.results.engines import Engines
from xladdin.results.simulated import DYNAMIC_TABLES
from xladdin.results.summary import notes


class Valuation:
    """Each table is also an attribute: `result.schedule` is `result.table("schedule")`.

    The exception is `intrinsic`, which is the figure.
    """

    catalogue: ClassVar[Mapping[str, TableSpec]] = VALUATION_TABLES

    def __init__(
        self, replication: Replication, engines: Engines | None = None, asked: Iterable[str] = ()
    ) -> None:
        self.replication: Replication = replication
        self.engines: Engines = engines or Engines(replication.case)
        """The engines' own results. They are not part of the public interface."""
        self.case: Case = replication.case
        self.status = replication.status
        self.intrinsic, self.total = replication.intrinsic, replication.total
        self.time_value = self.total - self.intrinsic
        self.bound = replication.bound
        """A proven upper limit on the model's total."""
        self.gap = relative_gap(self.total, self.bound)
        """How far the total may be below the best possible, as a share of the larger."""
        self.asked = frozenset((*self.case.settings.extra_tables, *asked))
        """The costly tables that belong to this valuation, and so show in its summary."""
        self.wants_dynamic = bool(self.asked & DYNAMIC_TABLES)
        self.wants_rolling = "rolling" in self.asked
        self._tables: dict[str, DataFrame] = {}

    @classmethod
    def of(
        cls, case: Case, progress: Listener | None = None, periods: Periods | None = None
    ) -> Self:
        engines = Engines(case)
        try:
            return cls(
                replicate(case, progress, partial(engines.daily, progress), periods), engines
            )
        except InfeasibleError:
            engines.daily(progress)  # Its own refusal also says what an allowance would be worth.
            raise

    def asking_for(self, names: Iterable[str]) -> Self:
        """This valuation as if Extra tables named these too. No engine runs a second time."""
        return type(self)(self.replication, self.engines, (*self.asked, *names))

    @property
    def daily_intrinsic(self) -> float:
        """The best schedule on today's curve when every gas day has a flow of its own."""
        return self.engines.daily().value

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader of the figures should know."""
        return tuple(dict.fromkeys(notes(self)))

    @property
    def failed_checks(self) -> dict[str, str]:
        return self.checks_that("fail")

    def checks_that(self, grade: str) -> dict[str, str]:
        """The detail of each check whose result is "fail" or "warning", by its name."""
        checks = self.table("checks")
        return dict(checks.loc[checks["result"] == grade, ["check", "detail"]].to_numpy())

    @property
    def table_names(self) -> tuple[str, ...]:
        """The tables of a full valuation: the standard ones that apply, and those asked for."""
        return tuple(
            name
            for name, spec in self.catalogue.items()
            if name in self.asked or (not spec.costly and spec.applies(self.case))
        )

    @classmethod
    def table_name(cls, typed: str) -> str:
        """The catalogue's name for a result table, however it is capitalised."""
        name = typed.strip().lower().replace(" ", "_")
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
