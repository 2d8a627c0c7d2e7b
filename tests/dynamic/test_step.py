"""One day of the recursion against a dense search, on rough values and awkward rates."""

import numpy as np
import pytest

from tests.support.random_cases import random_tables
from xladdin.engines.dynamic.bound import straightened
from xladdin.engines.dynamic.grid import stock_grids
from xladdin.engines.dynamic.step import Step
from xladdin.engines.dynamic.storage import Storage
from xladdin.inputs.reader import build_case

DAY = 3


@pytest.mark.parametrize("ratchets", [None, "linear", "step"])
@pytest.mark.parametrize(("seed", "hubs", "fineness"), [(1, 1, 30), (2, 2, 4), (3, 3, 12)])
def test_it_is_exact_at_the_nodes_and_covers_the_stocks_between(ratchets, seed, hubs, fineness):
    features = {"hubs": hubs, "ratchets": ratchets, "formulation": "Routes", "calendar": False}
    terms = {"further": True, "cycles": None, "floor": 0, "final": 1000}
    storage = Storage(build_case(random_tables(seed, days=12, **features, **terms)))
    flows, rng = storage.flows, np.random.default_rng(seed)
    window, grids = flows.windows[DAY], stock_grids(flows, fineness, any_stock=True)
    curve = storage.curve(DAY, storage.unit_cash(DAY, rng.uniform(28, 32, (3, hubs))))
    opening, closing = straightened(grids[DAY], window, curve.levels(), flows.rounding), grids[4]
    continuation_value = 30 * closing.nodes[:, None] + rng.normal(0, 40, (len(closing), 3))
    step = Step(opening, closing, window, curve.levels(), flows.rounding)
    cash = curve.at(curve.levels()).T

    def search(stock):
        idle, limits = storage.contract.closing_stock(DAY, stock, 0.0), window.at(stock)
        tried = np.r_[np.linspace(*limits, 200), closing.nodes - idle, curve.levels()]
        tried = tried[(tried >= limits[0]) & (tried <= limits[1])]
        tried = tried[np.abs(closing.nearest(idle + tried) - idle - tried) < 1e-9]
        return (curve.at(tried).T + closing.interpolate(continuation_value, idle + tried)).max(
            axis=0
        )

    clear = window.settled(opening.nodes) == opening.nodes
    exact = np.array([search(stock) for stock in opening.nodes[clear]])
    assert step.best(continuation_value, cash)[clear] == pytest.approx(exact, abs=1e-4)

    between = opening.nearest(rng.uniform(0, 1000, 300))
    exact = np.array([search(stock) for stock in between])
    assert (opening.interpolate(step.best(continuation_value, cash), between) < exact - 1).any()
    assert (opening.interpolate(step.cover(continuation_value, cash), between) > exact - 1e-4).all()
