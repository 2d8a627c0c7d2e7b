"""For a storage in operation: what to nominate on the next gas day, and when that changes."""

from collections.abc import Mapping

import numpy as np

from xladdin.arrays import DAY
from xladdin.model.case import Case
from xladdin.model.network import STORAGE
from xladdin.model.wording import volume_text
from xladdin.progress import Listener
from xladdin.results.valuation import Valuation

NEXT_DAY, NOMINATION, BASIS = "Next gas day", "Nomination", "Nominated by"
INJECT_BELOW, WITHDRAW_ABOVE = "Inject below", "Withdraw above"
TRIGGERS = INJECT_BELOW, WITHDRAW_ABOVE
_WEEKEND = 3 * DAY


def in_operation(case: Case) -> bool:
    """On a Friday, the next gas day to be nominated may be Monday."""
    return bool(case.contract.days[0] - case.market.valuation_date <= _WEEKEND)


def nomination_rows(result: Valuation, progress: Listener | None) -> list[tuple[str, object]]:
    case, mark = result.case, result.nominator
    if not in_operation(case):
        return []
    run = mark.next_day(progress)
    rows: list[tuple[str, object]] = [
        (NEXT_DAY, case.contract.days[0].item()),
        (NOMINATION, _in_words(run.nomination, case.units.energy_unit)),
        (BASIS, mark.nominated_by),
    ]
    triggers = run.triggers()
    distance = (triggers["inventory"] - case.contract.initial_inventory).abs()
    for today in triggers[distance == distance.min()].to_dict("records"):
        for item, column in ((INJECT_BELOW, "inject_below"), (WITHDRAW_ABOVE, "withdraw_above")):
            if np.isfinite(today[column]):
                rows.append((f"{item} ({today['hub']})", float(today[column])))
    return rows


def _in_words(flows: Mapping[str, float], unit: str) -> str:
    """ "Withdraw 16,000 MWh to TTF; ship 2,000 MWh from THE to TTF"."""
    parts = []
    for route, volume in flows.items():
        if not volume:
            continue
        amount = volume_text(volume, unit)
        places = route.split(" > ")
        hubs = [place for place in places if place != STORAGE]
        if places[-1] == STORAGE:
            parts.append(f"inject {amount} from {' via '.join(hubs)}")
        elif places[0] == STORAGE:
            parts.append(f"withdraw {amount} to {' via '.join(hubs[::-1])}")
        else:
            parts.append(f"ship {amount} from {' to '.join(hubs)}")
    text = "; ".join(parts) or "nothing: hold the stock"
    return text[0].upper() + text[1:]
