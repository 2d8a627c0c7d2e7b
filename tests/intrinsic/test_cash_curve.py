import numpy as np
import pytest

from tests.intrinsic.contracts import random_case
from tests.intrinsic.integer_programme import add_day, maximum, new_model, unit_cash
from xladdin.engines.daily.cash_curve import DailyCash
from xladdin.engines.daily.reach import daily_flows


@pytest.mark.parametrize("seed", range(16))
def test_a_days_cash_and_window_are_those_of_a_linear_programme(seed):
    cycling, in_kind = ("No", "Yes")[seed % 2], ("No", "Yes")[seed // 2 % 2]
    case = random_case(
        seed,
        hubs=1 + seed // 4,
        cycling=cycling,
        in_kind=in_kind,
        ratchets=None,
        calendar=True,
        days=5,
    )
    cash, days = DailyCash(case), np.arange(5)
    unit = cash.routes.cash(days, case.market.forwards)
    curve = cash.curve(days, unit)
    least, most = np.array([window.at(500.0) for window in daily_flows(case).windows]).T
    for day in days:
        assert unit[day] == pytest.approx([unit_cash(case, day, p) for p in cash.routes.paths])
        model = new_model()
        earned, _, _, change = add_day(model, case, day)
        assert -maximum(model, -1 * change) == pytest.approx(least[day], abs=1e-6)
        assert maximum(model, change) == pytest.approx(most[day], abs=1e-6)
        row = model.addConstr(change == 0)
        for share in (0, 0.13, 0.6, 1):
            wanted = least + share * (most - least)
            model.changeRowBounds(row.index, wanted[day], wanted[day])
            best, flows = maximum(model, earned), curve.flows(wanted)[day]
            assert curve.at(wanted[:, None])[day, 0] == pytest.approx(best, abs=1e-4)
            assert flows @ unit[day] == pytest.approx(best, abs=1e-4)
            assert flows @ cash.routes.stock[day] == pytest.approx(wanted[day], abs=1e-9)
            assert np.all(flows @ cash.routes.edge_use <= cash.routes.capacity[day] + 1e-9)
