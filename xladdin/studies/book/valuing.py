"""Every storage under every scenario, doing only what is not on record already."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass

from xladdin.errors import XladdinError
from xladdin.model.case import Case, Scenario, Units
from xladdin.results.engines import Method
from xladdin.studies.book.runs import Outcome, Run, failure, perform
from xladdin.studies.book.storages import BookEntry, book_units
from xladdin.studies.scenarios import names_a_mark
from xladdin.studies.shocks import simulates, touches
from xladdin.studies.workers.journal import Journal
from xladdin.studies.workers.local import Executor


@dataclass(frozen=True)
class Valued:
    storage: BookEntry
    base: Outcome
    scenarios: tuple[Outcome, ...]
    """One for each of the book's."""


@dataclass(frozen=True, eq=False)
class Book:
    scenarios: tuple[Scenario, ...]
    storages: tuple[Valued, ...]
    resumed: int
    """How many valuations came from the journal."""

    @property
    def units(self) -> Units:
        return book_units(valued.storage for valued in self.storages)

    @property
    def cases(self) -> list[Case]:
        """Those that could be read."""
        return [v.storage.case for v in self.storages if isinstance(v.storage.case, Case)]

    @property
    def counted(self) -> list[tuple[Valued, Case]]:
        """The storages that are in the totals."""
        cases = ((v, v.storage.case) for v in self.storages if not v.base.exit_status)
        return [(valued, case) for valued, case in cases if isinstance(case, Case)]

    @property
    def is_marked(self) -> bool:
        """Then its tables have the marked values, each storage at its own mark."""
        return names_a_mark(self.cases, self.scenarios)

    @property
    def exit_status(self) -> int:
        """0 when all is valued and checked. Otherwise the lowest status of any failure."""
        outcomes = [o for valued in self.storages for o in (valued.base, *valued.scenarios)]
        statuses = [1 if outcome.failed_checks else outcome.exit_status for outcome in outcomes]
        return min(filter(None, statuses), default=0)


def value_book(
    storages: Sequence[BookEntry],
    scenarios: tuple[Scenario, ...],
    workers: Executor[Run, Outcome],
    journal: Journal,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Book:
    """`progress` hears how many valuations are done, and how many there are."""
    cases = [storage.case for storage in storages if isinstance(storage.case, Case)]
    outcomes: dict[str, Outcome] = {}
    resumed = 0
    # A scenario waits for the second pass if it takes its periods or paths from its base case.
    for _ in range(2):
        runs = {run.key: run for case in cases for run in _runs(case, scenarios, outcomes)}
        saved = journal.finished(runs.keys() - outcomes.keys())
        kept = {key: Outcome.restored(fields) for key, fields in saved.items()}
        outcomes, resumed = outcomes | kept, resumed + len(kept)
        progress(len(outcomes), len(runs))
        if not (to_do := [key for key in runs if key not in outcomes]):
            continue
        with closing(workers(perform, [runs[key] for key in to_do])) as answers:
            for position, answer in answers:
                outcome = failure(answer) if isinstance(answer, XladdinError) else answer
                outcomes[to_do[position]] = outcome
                # A failure is not kept: its cause may be gone next time.
                if not outcome.exit_status:
                    journal.add(to_do[position], outcome)
                progress(len(outcomes), len(runs))
    valued = []
    for storage in storages:
        if isinstance(storage.case, Case):
            base, *rest = (outcomes[run.key] for run in _runs(storage.case, scenarios, outcomes))
        else:
            base, *rest = [storage.case] * (1 + len(scenarios))
        valued.append(Valued(storage, base, tuple(rest)))
    return Book(scenarios, tuple(valued), resumed)


def _runs(case: Case, scenarios: Sequence[Scenario], done: Mapping[str, Outcome]) -> list[Run]:
    """The base run, then each scenario's. One that touches nothing is the base run again."""
    base, method = Run(case, None), Method()
    if case.settings.auto_granularity or simulates(case):
        if base.key not in done:
            return [base]
        method = done[base.key].figures.method
    return [base, *(Run(case, s, method=method) if touches(case, s) else base for s in scenarios)]
