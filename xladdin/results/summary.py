"""The headline figures, with what a reader needs in order to trust them."""

from typing import TYPE_CHECKING

import pandas as pd

from xladdin.progress import Listener

if TYPE_CHECKING:
    from xladdin.results.valuation import Valuation


def summary(result: "Valuation", progress: Listener | None) -> pd.DataFrame:
    replication, case, failed = result.replication, result.case, result.failed_checks
    rows = [
        ("Intrinsic", result.intrinsic),
        ("Time value", result.time_value),
        ("Total", result.total),
        ("Bound", result.bound),
        ("Gap", result.gap),
        ("Status", result.status),
        ("Checks", f"fail: {'; '.join(failed)}" if failed else "pass"),
        ("Valuation date", case.market.valuation_date.item()),
        ("Granularity", case.settings.granularity),
        ("Formulation", case.settings.formulation),
        ("Same-day cycling", "Yes" if case.settings.same_day_cycling else "No"),
        ("Periods", len(replication.periods)),
        ("Options considered", replication.candidates),
        ("Options held", replication.options_held),
        *(("Note", note) for note in result.notes),
    ]
    return pd.DataFrame(rows, columns=["item", "value"])
