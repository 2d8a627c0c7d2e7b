"""The change in the marked value under small, standard shifts. Each is a full revaluation."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from xladdin.errors import InfeasibleError, InputError
from xladdin.model.case import Case, Shock
from xladdin.progress import Listener
from xladdin.results.marks import revalued
from xladdin.results.spec import TableSpec
from xladdin.results.units import measured
from xladdin.results.valuation import Valuation
from xladdin.studies.edits import ONE_PERCENT_MORE, edited, left_alone
from xladdin.studies.figures import difference, gap_warning, named
from xladdin.studies.scenarios import other_periods
from xladdin.studies.shocks import with_shifted_quotes

POINT = 0.01


def greeks(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """A row for each shift that reaches the mark, with a column of notes if any needs one."""
    case, base, rows = result.case, result.mark, list[tuple[object, ...]]()
    value, method = base.value(progress), base.method()
    for item, shift in _shifts(case):
        try:
            moved = revalued(shift(), replace(method, period_starts=()))
            if moved.essence() == base.essence():
                continue
            change = difference(moved.value(named(progress, item)), value)
        except (InputError, InfeasibleError) as error:
            rows.append((item, None, None, str(error)))
            continue
        doubt = gap_warning(change.value, base.proof().shortfall, moved.proof().shortfall)
        notes = left_alone(case, item), other_periods(case, method, moved, progress), doubt
        rows.append((item, change.value, change.error, " ".join(filter(None, notes)) or None))
    table = pd.DataFrame(rows, columns=["item", "change", "error", "note"])
    table = table.astype({"change": float, "error": float})
    return table if table["note"].notna().any() else table.drop(columns="note")


def _shifts(case: Case) -> Iterator[tuple[str, Callable[[], Case]]]:
    market, spot, factors = case.market, case.market.spot, case.market.factors

    def in_market(**parts: Any) -> Callable[[], Case]:
        return partial(replace, case, market=replace(market, **parts))

    def in_quotes(item: str, shock: Shock) -> tuple[str, Callable[[], Case]]:
        return item, partial(with_shifted_quotes, case, [shock], item)

    yield in_quotes("Volatility", Shock(volatility_shift=POINT))
    if spot:
        yield "Spot volatility", in_market(spot=replace(spot, volatility=spot.volatility + POINT))
    yield in_quotes("Correlation decay", Shock(correlation_decay_shift=POINT))
    yield in_quotes("Hub correlation", Shock(hub_correlation_shift=-POINT))
    if spot:
        faster = replace(spot, mean_reversion=spot.mean_reversion * (1 + POINT))
        yield "Spot mean reversion", in_market(spot=faster)
    for scenario in ONE_PERCENT_MORE:
        yield scenario.name, partial(edited, case, scenario.shocks)
    for factor in factors.rows if factors else ():
        assert factors
        bumped = replace(factor, volatility=factor.volatility + POINT)
        rows = tuple(bumped if row is factor else row for row in factors.rows)
        yield factor.name, in_market(factors=replace(factors, rows=rows))


GREEKS_TABLE = TableSpec(
    "Greeks",
    "What is at risk",
    "The change in the marked value for +0.01 of a volatility or decay, -0.01 of hub correlation, "
    "and 1% more of any other term.",
    greeks,
    measures=measured(money="change error"),
    costly=True,
    follows_mark=True,
    estimates=("change",),
)
