"""One valuation of the book, as it is sent to a worker and as it comes back."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from xladdin.errors import XladdinError
from xladdin.inputs.tables.scenarios import typed_digest
from xladdin.model.case import Case, Scenario
from xladdin.results.desk.pnl import STORAGE_VALUE, profit_items
from xladdin.results.desk.risk import exposures
from xladdin.results.engines import Method
from xladdin.studies.figures import Figures
from xladdin.studies.result import Result
from xladdin.studies.scenarios import under
from xladdin.version import __version__

RECORD_LAYOUT = 3
"""Part of each key, so that a journal in another layout is never read."""
HEDGE_COLUMNS = ("hub", "month", "delta", "firm_delta", "option_delta", "vega")
POSITION_COLUMNS = ("mark_to_market", "trade_delta", "net_delta")
MARKED_COLUMNS = ("storage_delta", "storage_delta_error")
DYNAMIC_COLUMNS = ("dynamic_delta", "dynamic_delta_error")


@dataclass(frozen=True, eq=False)
class Run:
    """It carries the case itself, because a worker may not see the files."""

    case: Case
    scenario: Scenario | None
    """None for the base case, which alone has hedges and checks."""
    version: str = __version__
    method: Method = field(default_factory=Method)

    @cached_property
    def key(self) -> str:
        """Equal for two runs that give the same figures, whatever their files and names."""
        shocks = self.scenario and self.scenario.shocks
        inputs = self.case.fingerprint, self.scenario and typed_digest(self.case, [self.scenario])
        text = repr((self.version, RECORD_LAYOUT, inputs, shocks, self.method))
        return hashlib.sha256(text.encode()).hexdigest()


@dataclass(frozen=True)
class Outcome:
    figures: Figures
    hedges: tuple[dict[str, Any], ...] = ()
    """By hub and month: the storage's deltas, and its trades'."""
    failed_checks: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    upper_bound: tuple[float, float] | None = None
    """With its standard error, if the case asks for the dynamic value."""
    profit: dict[str, float] = field(default_factory=dict)
    """The rows of pnl, but for their Total."""
    exposures: tuple[dict[str, Any], ...] = ()
    """By hub and month, for value at risk."""
    exit_status: int = 0
    """Above 0 when there are no figures."""

    @classmethod
    def restored(cls, saved: dict[str, Any]) -> "Outcome":
        """From its fields as JSON holds them."""
        fields: dict[str, Any]
        fields = {name: tuple(x) if isinstance(x, list) else x for name, x in saved.items()}
        fields["figures"] = Figures(**saved["figures"])
        return cls(**fields)


def perform(run: Run) -> Outcome:
    """Never raises: a failure is an outcome like any other."""
    try:
        if run.version != __version__:
            raise XladdinError(f"A worker has xladdin {__version__}, but it needs {run.version}.")
        if run.scenario is None:
            return _in_full(Result(run.case))
        return Outcome(under(run.case, run.scenario, run.method, None))
    except Exception as error:
        return failure(error)


def failure(error: Exception) -> Outcome:
    if isinstance(error, XladdinError):
        return Outcome(Figures(note=str(error)), exit_status=error.exit_status)
    note = f"A fault in xladdin ({error!r}). Run xladdin value on this case to see where."
    return Outcome(Figures(note=note), exit_status=XladdinError.exit_status)


def _in_full(result: Result) -> Outcome:
    place = ["hub", "month"]
    position = result.table("position").filter([*place, *POSITION_COLUMNS, *DYNAMIC_COLUMNS])
    marked = result.mark.deltas().set_axis([*place, *MARKED_COLUMNS], axis="columns")
    hedges = position.merge(result.table("hedges").merge(marked), how="left", on=place)
    bound = result.engines.dynamic().bound if result.wants("dynamic") else None
    return Outcome(
        Figures.of(result.mark, result.asked, None),
        _rows(hedges),
        tuple(result.failed_checks),
        result.notes,
        (bound.value, bound.error) if bound else None,
        profit_items(result.case) | {STORAGE_VALUE: result.marked_value},
        _rows(exposures(result, None)),
    )


def _rows(table: pd.DataFrame) -> tuple[dict[str, Any], ...]:
    """A month with trades and no gas day has no delta of the storage's."""
    rows = table.fillna(0.0).to_dict("records")
    return tuple({str(name): cell for name, cell in row.items()} for row in rows)
