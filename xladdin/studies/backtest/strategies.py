"""One year: its curve and its price model, and then each strategy in turn."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from xladdin.calibration.price_model import fitted_market
from xladdin.engines.daily.feasibility import check_feasible
from xladdin.errors import CancelledError, InfeasibleError, InputError, XladdinError
from xladdin.model.case import Case
from xladdin.model.wording import day_text
from xladdin.progress import Listener
from xladdin.studies.backtest import locked
from xladdin.studies.backtest.blotter import StrategyRun
from xladdin.studies.backtest.dynamic import dynamic
from xladdin.studies.backtest.moving import valued_on, years_later
from xladdin.studies.backtest.past import LONGEST_CLOSURE, NotCoveredError, PastPrices
from xladdin.studies.backtest.years import FEWEST_YEARS, BacktestYear, YearOutcome, window_start


def run_year(work: BacktestYear, progress: Listener | None = None) -> YearOutcome:
    """Whatever cannot be run is named in the outcome. Only cancelling, or a bug, raises."""
    runs, notes, failed = [], [], False

    def attempt(what: str, step: Callable[[], Any]) -> Any:
        nonlocal failed
        try:
            return step()
        except CancelledError:
            raise
        except XladdinError as error:
            failed |= not isinstance(error, InputError | InfeasibleError | NotCoveredError)
            notes.append(f"{what} was not run. {error}")
            return None

    if past := attempt("The year", partial(PastPrices, work.case, work.history)):
        valued = partial(_valued, work, past)
        if case := attempt("The year", partial(valued, past.start)):
            strategies: dict[str, Callable[[Case, PastPrices, Listener | None], StrategyRun]] = {
                "Intrinsic": locked.intrinsic,
                "Rolling": locked.rolling,
                "Replication": locked.replication,
                "Dynamic": partial(_dynamic, valued),
            }
            for name in work.strategies:
                runs.append(attempt(name, partial(strategies[name], case, past, progress)))
            if past.no_spot:
                notes.append("Each month's last quote stands for the spot prices of its days.")
    return YearOutcome(work.year, tuple(filter(None, runs)), tuple(notes), failed)


def _dynamic(
    valued: Callable[[int], Case], case: Case, past: PastPrices, progress: Listener | None
) -> StrategyRun:
    if past.no_spot:
        raise NotCoveredError(past.no_spot)
    if (known := past.last_seen(0)) < 0:
        raise NotCoveredError("The history has no forward curve before the first nomination.")
    return dynamic(case, past, progress, valued(known) if known < past.start else case)


def _valued(work: BacktestYear, past: PastPrices, on: int) -> Case:
    """The case on a trade date's curve, with a price model that knows of no later price."""
    today = past.dates[on]
    case = valued_on(work.case, today, past.by_gas_day(past.curve(on)))
    check_feasible(case)
    if not case.settings.history.calibration_years:
        return case
    window = work.history.between(window_start(case, today), today.item())
    if window.first > years_later(today + LONGEST_CLOSURE, -FEWEST_YEARS):
        raise NotCoveredError(
            f"The history has less than {FEWEST_YEARS} years up to {day_text(today)} to fit a price"
            " model to. Calibration years = 0 keeps the case's own."
        )
    return replace(case, market=fitted_market(case, window))
