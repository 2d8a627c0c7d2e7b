"""One case with its figures and tables. Each is worked out when it is first asked for."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import ClassVar, Self

from pandas import DataFrame

from xladdin.engines.replication.result import Replication, Status
from xladdin.errors import InputError, Problem
from xladdin.model.case import Case
from xladdin.progress import Listener
from xladdin.results.cache import Answers
from xladdin.results.engines import Engine, Engines
from xladdin.results.marks import MARKS, DynamicMark, Mark, mark_name
from xladdin.results.spec import TableSpec


class Valuation:
    """Each table is also an attribute: `result.schedule` is `result.table("schedule")`.

    The exception is `intrinsic`, which is the figure.
    """

    catalogue: ClassVar[Mapping[str, TableSpec]] = {}
    """`studies.result.Result` fills it. A revaluation needs only figures."""

    def __init__(
        self,
        case: Case,
        engines: Engines | None = None,
        asked: Iterable[str] = (),
        left_out: Iterable[str] = (),
    ) -> None:
        self.case = case
        self.engines = engines or Engines(case)
        """The engines' own results. They are not part of the public interface."""
        self.named = named = frozenset((*case.settings.extra_tables, *asked))
        specs = (self.catalogue[name] for name in named & self.catalogue.keys())
        self.asked = named.union(*(spec.brings(case) for spec in specs)) - {*left_out}
        """The costly tables that belong to this valuation, and so show in its summary."""
        self.mark: Mark = MARKS[mark_name(case)](self.engines)
        self._tables = Answers()

    @classmethod
    def holding(cls, replication: Replication) -> Self:
        """The valuation of a portfolio that is already known."""
        return cls(replication.case, Engines(replication.case).holding(replication))

    def asking_for(self, names: Iterable[str]) -> Self:
        """This valuation as if Extra tables named these too. No engine runs a second time."""
        return type(self)(self.case, self.engines, (*self.named, *names))

    def wants(self, engine: Engine) -> bool:
        """Whether the mark, or a table that was asked for, comes from this engine."""
        return engine in (self.mark.engine, *(self.catalogue[name].engine for name in self.asked))

    def further_rungs(self, progress: Listener | None) -> list[tuple[str, float, float]]:
        """Item, value and error of the ladder's rungs that come from a study."""
        return []

    @property
    def nominator(self) -> Mark:
        """The mark, or with Mark blank the dynamic policy if that was asked for."""
        asked = self.wants("dynamic") and not self.case.settings.mark
        return DynamicMark(self.engines) if asked else self.mark

    @property
    def marked_value(self) -> float:
        """The value at which the storage is carried: see the term Mark."""
        return self.mark.value().value

    @property
    def replication(self) -> Replication:
        return self.engines.replication()

    @property
    def intrinsic(self) -> float:
        return self.replication.intrinsic

    @property
    def total(self) -> float:
        return self.replication.total

    @property
    def time_value(self) -> float:
        return self.total - self.intrinsic

    @property
    def bound(self) -> float:
        """A proven upper limit on the model's total."""
        return self.replication.bound

    @property
    def gap(self) -> float:
        return self.replication.gap

    @property
    def status(self) -> Status:
        return self.replication.status

    @property
    def daily_intrinsic(self) -> float:
        """The best schedule on today's curve when every gas day has a flow of its own."""
        return self.engines.daily().value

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
        spec = self.catalogue[name := self.table_name(name)]

        def build(progress: Listener | None) -> DataFrame:
            if spec.engine:
                self.engines.run(spec.engine, progress)
            return spec.build(self, progress)

        frame = build(progress) if spec.reads_a_file else self._tables.get(name, build, progress)
        return frame.copy()

    def __getattr__(self, name: str) -> DataFrame:
        if name not in self.catalogue:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return self.table(name)

    def __repr__(self) -> str:
        return (
            f"Result(intrinsic={self.intrinsic:.10g}, time_value={self.time_value:.10g}, "
            f"total={self.total:.10g}, bound={self.bound:.10g}, status={self.status!r})"
        )
