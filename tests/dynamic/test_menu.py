"""A day's cash from the menu, against the exact curve."""

import numpy as np
import pytest

from tests.dynamic.test_brute_force import THREE_HUBS, TWO_HUBS
from tests.dynamic.tiny import tiny_case
from xladdin.engines.dynamic.menu import daily_menus
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.prices.model import PriceModel, Stream


@pytest.mark.parametrize("tables", [TWO_HUBS, THREE_HUBS], ids=["two hubs", "three hubs"])
@pytest.mark.parametrize("cycling", ["No", "Yes"])
def test_it_earns_the_exact_cash_with_flows_that_the_network_allows(tables, cycling):
    case = tiny_case({"Same-day cycling": cycling}, **tables)
    storage, model = Storage(case), PriceModel(case)
    unit = storage.unit_cash(0, next(model.paths(500, Stream.POLICY)).spot)
    change = np.random.default_rng(1).uniform(*storage.flows.windows[0].at(50.0), 1000)
    exact = storage.curve(0, unit).at(change[:, None])[:, 0]
    priced = daily_menus(storage, model)[0].priced(unit)
    flows = priced.flows(change)
    assert flows @ storage.routes.stock[0] == pytest.approx(change)
    assert flows.min() >= 0
    assert (flows @ storage.routes.edge_use <= storage.routes.capacity[0] + 1e-9).all()
    assert np.vecdot(flows, unit.T) == pytest.approx(priced.at(change[:, None])[:, 0], abs=1e-3)
    assert np.mean(np.abs(np.vecdot(flows, unit.T) - exact) < 1e-3) > 0.99
