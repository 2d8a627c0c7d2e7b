"""The gas days on which hedges are dealt again."""

from xladdin.arrays import Bools
from xladdin.model.case import Case
from xladdin.model.periods import A_MONDAY


def rebalance_days(case: Case) -> Bools:
    days, how_often = case.contract.days, case.settings.rebalance
    plans = (days == days[0]) | (days == days.astype("datetime64[M]")) | (how_often == "Daily")
    return plans | (how_often == "Weekly") & ((days - A_MONDAY).astype(int) % 7 == 0)
