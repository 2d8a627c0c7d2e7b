"""Every year that a history covers, doing only what is not on record already."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from xladdin.errors import InputError, Problem, XladdinError
from xladdin.inputs.history.reader import History
from xladdin.inputs.history.source import history_of
from xladdin.model.case import Case
from xladdin.model.wording import day_text
from xladdin.progress import Listener
from xladdin.results.cache import Answers
from xladdin.studies.backtest.moving import first_year, years_later
from xladdin.studies.backtest.years import STRATEGIES, BacktestYear, YearOutcome
from xladdin.studies.figures import named
from xladdin.studies.workers.journal import Journal

if TYPE_CHECKING:
    from xladdin.studies.workers.local import Executor

FAR_APART = 5
"""Prices that differ by this factor may well be in different units."""

_kept = Answers(size=4)


@dataclass(frozen=True)
class Backtest:
    case: Case
    years: tuple[YearOutcome, ...]
    notes: tuple[str, ...] = ()
    """Those of reading the history."""
    resumed: int = 0
    """How many years came from the journal."""

    @property
    def failed(self) -> bool:
        return any(year.failed for year in self.years)


def backtest_of(case: Case, progress: Listener | None = None) -> Backtest:
    """On the case's own History. Equal inputs share one run, whichever table asks.

    It stays in this process. A new one would start the caller's script again, or Excel's server.
    """
    history = history_of(case)

    def work(progress: Listener | None) -> Backtest:
        return run_backtest(case, history, partial(_in_turn, progress))

    return _kept.get((case.digest, history.digest, history.notes), work, progress)


def run_backtest(
    case: Case,
    history: History,
    workers: "Executor[BacktestYear, YearOutcome] | None" = None,
    journal: Journal | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
    first: int | None = None,
    last: int | None = None,
    strategies: Sequence[str] = STRATEGIES,
) -> Backtest:
    """`progress` hears how many years are done, and how many there are."""
    history = history.for_hubs(case.market.hubs)
    years = [
        BacktestYear.of(case, history, y, strategies) for y in _years(case, history, first, last)
    ]
    kept = journal.finished({year.key for year in years}) if journal else {}
    outcomes = [YearOutcome.restored(saved) for saved in kept.values()]
    progress(len(outcomes), len(years))
    if to_do := [year for year in years if year.key not in kept]:
        with closing((workers or partial(_in_turn, None))(_on_a_worker, to_do)) as answers:
            for position, answer in answers:
                year = to_do[position]
                outcome = _failure(year, answer) if isinstance(answer, XladdinError) else answer
                outcomes.append(outcome)
                # A failure is not kept: its cause may be gone next time.
                if journal and outcome.runs and not outcome.failed:
                    journal.add(year.key, outcome)
                progress(len(outcomes), len(years))
    outcomes.sort(key=lambda outcome: outcome.year)
    backtest = Backtest(
        case, tuple(outcomes), (*_other_units(case, history), *history.notes), len(kept)
    )
    if not any(outcome.runs for outcome in outcomes):
        problems = [Problem(f"backtest, {o.year}", note) for o in outcomes for note in o.notes]
        raise (
            XladdinError("\n".join(map(str, problems)))
            if backtest.failed
            else InputError(*problems)
        )
    return backtest


def _years(case: Case, history: History, first: int | None, last: int | None) -> range:
    """By default, those whose valuation date lies within the history."""
    if history.forwards.empty:
        message = (
            "it has spot prices only. A backtest also needs each trade date's forward curve: add"
            " rows or columns for the delivery months."
        )
        raise InputError(Problem("history", message))
    own, today = first_year(case), case.market.valuation_date
    lead = own - years_later(today, 0).year
    within = [
        year
        for year in range(history.first.year + lead, history.last.year + lead + 1)
        if history.first <= years_later(today, year - own) <= history.last
    ]
    if not within:
        message = (
            f"it runs from {day_text(history.first)} to {day_text(history.last)}, and so has the"
            f" Valuation date, {day_text(today)}, in no year. Give a longer one."
        )
        raise InputError(Problem("history", message))
    return range(
        first or min(within[0], last or within[0]), (last or max(within[-1], first or 0)) + 1
    )


def _other_units(case: Case, history: History) -> list[str]:
    """Costs are in the case's units, and nothing converts the history's."""
    past, today = history.forwards["price"].median(), abs(case.market.forwards).mean()
    if 1 / FAR_APART < today / past < FAR_APART:
        return []
    return [
        f"Check the units: the history's prices are about {past:.3g}, and the case's {today:.3g}."
        " They are used as they are, with the case's costs."
    ]


def _run_year(work: BacktestYear, progress: Listener | None) -> YearOutcome:
    # Imported here, so that no other valuation waits for the simulating engines to load.
    from xladdin.studies.backtest.strategies import run_year

    return run_year(work, progress)


def _on_a_worker(work: BacktestYear) -> YearOutcome:
    """Never raises, which would be taken for the worker's death."""
    try:
        return _run_year(work, None)
    except Exception as error:
        return _failure(work, XladdinError(f"This is a fault in xladdin ({error!r})."))


def _failure(work: BacktestYear, error: XladdinError) -> YearOutcome:
    return YearOutcome(work.year, notes=(f"The year was not run. {error}",), failed=True)


def _in_turn(
    progress: Listener | None, _: object, years: Sequence[BacktestYear]
) -> Generator[tuple[int, YearOutcome], None, None]:
    """An `Executor` without workers, which passes on the engines' progress and can be cancelled."""
    for position, work in enumerate(years):
        name = f"Backtest of {work.year}, {position + 1} of {len(years)}"
        yield position, _run_year(work, named(progress, name))
