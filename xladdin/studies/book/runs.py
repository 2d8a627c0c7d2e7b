"""One valuation of the book, as it is sent to a worker and as it comes back."""

import hashlib
from dataclasses import dataclass

from xladdin.errors import XladdinError
from xladdin.model.case import Case, Scenario
from xladdin.results.valuation import Valuation
from xladdin.studies.scenarios import Figures, shocked
from xladdin.version import __version__

HEDGE_COLUMNS = ("hub", "month", "delta", "firm_delta", "option_delta", "vega")


@dataclass(frozen=True, eq=False)
class Run:
    """It carries the case itself, because a worker may not see the files."""

    case: Case
    scenario: Scenario | None
    """None for the base case, which alone has hedges and checks."""
    version: str = __version__

    @property
    def key(self) -> str:
        """Equal for two runs that give the same figures, whatever their files and names."""
        shocks = self.scenario and self.scenario.shocks
        text = repr((self.version, self.case.fingerprint, shocks))
        return hashlib.sha256(text.encode()).hexdigest()


@dataclass(frozen=True)
class Outcome:
    figures: Figures
    hedges: tuple[tuple[str | float, ...], ...] = ()
    """Rows under `HEDGE_COLUMNS`."""
    failed_checks: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    exit_status: int = 0
    """Above 0 when there are no figures."""


def perform(run: Run) -> Outcome:
    """Never raises: a failure is an outcome like any other."""
    try:
        if run.version != __version__:
            raise XladdinError(f"A worker has xladdin {__version__}, but it needs {run.version}.")
        if run.scenario is None:
            return _in_full(Valuation.of(run.case))
        return Outcome(Figures.of(Valuation.of(shocked(run.case, run.scenario))))
    except Exception as error:
        return failure(error)


def failure(error: Exception) -> Outcome:
    if isinstance(error, XladdinError):
        return Outcome(Figures(note=str(error)), exit_status=error.exit_status)
    note = f"A fault in xladdin ({error!r}). Run xladdin value on this case to see where."
    return Outcome(Figures(note=note), exit_status=XladdinError.exit_status)


def _in_full(result: Valuation) -> Outcome:
    rows = result.table("hedges")[list(HEDGE_COLUMNS)].itertuples(index=False, name=None)
    return Outcome(Figures.of(result), tuple(rows), tuple(result.failed_checks), result.notes)
