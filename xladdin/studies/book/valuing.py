"""Every storage under every scenario, doing only what is not on record already."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass

from xladdin.errors import XladdinError
from xladdin.model.case import Case, Scenario
from xladdin.studies.book.journal import Journal
from xladdin.studies.book.runs import Outcome, Run, failure, perform
from xladdin.studies.book.storages import Storage
from xladdin.studies.scenarios import touches

Workers = Callable[
    [Callable[[Run], Outcome], Sequence[Run]],
    Generator[tuple[int, Outcome | XladdinError], None, None],
]
"""`on_local_cores` or `on_cluster`, with the last argument given."""


@dataclass(frozen=True)
class Valued:
    storage: Storage
    base: Outcome
    scenarios: tuple[Outcome, ...]
    """One for each of the book's."""


@dataclass(frozen=True)
class Book:
    scenarios: tuple[Scenario, ...]
    storages: tuple[Valued, ...]
    resumed: int
    """How many valuations came from the journal."""

    @property
    def exit_status(self) -> int:
        """0 when all is valued and checked. Otherwise the lowest status of any failure."""
        outcomes = [o for valued in self.storages for o in (valued.base, *valued.scenarios)]
        statuses = [1 if outcome.failed_checks else outcome.exit_status for outcome in outcomes]
        return min(filter(None, statuses), default=0)


def value_book(
    storages: Sequence[Storage],
    scenarios: tuple[Scenario, ...],
    workers: Workers,
    journal: Journal,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Book:
    """`progress` hears how many valuations are done, and how many there are."""
    runs: dict[str, Run] = {}
    keys: list[list[str]] = []
    for storage in storages:
        its_runs = _runs(storage.case, scenarios) if isinstance(storage.case, Case) else []
        keys.append([run.key for run in its_runs])
        runs.update(zip(keys[-1], its_runs, strict=True))
    outcomes = journal.finished(set(runs))
    resumed = len(outcomes)
    progress(resumed, len(runs))
    if to_do := [key for key in runs if key not in outcomes]:
        with closing(workers(perform, [runs[key] for key in to_do])) as answers:
            for position, answer in answers:
                outcome = failure(answer) if isinstance(answer, XladdinError) else answer
                outcomes[to_do[position]] = outcome
                # A failure is not kept: its cause may be gone next time.
                if not outcome.exit_status:
                    journal.add(to_do[position], outcome)
                progress(len(outcomes), len(runs))
    valued = []
    for storage, its_keys in zip(storages, keys, strict=True):
        unread = [storage.case] * (1 + len(scenarios)) if isinstance(storage.case, Outcome) else []
        base, *rest = unread or [outcomes[key] for key in its_keys]
        valued.append(Valued(storage, base, tuple(rest)))
    return Book(scenarios, tuple(valued), resumed)


def _runs(case: Case, scenarios: Sequence[Scenario]) -> list[Run]:
    """The base run, then each scenario's. One that touches nothing is the base run again."""
    return [Run(case, None), *(Run(case, s if touches(case, s) else None) for s in scenarios)]
