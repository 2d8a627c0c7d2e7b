"""What the pipelines between hubs earn with no store. It is in every value, but is not storage."""

from dataclasses import replace

import numpy as np

from xladdin.engines.prices.model import PriceModel
from xladdin.engines.replication.engine import replicate
from xladdin.engines.replication.result import Replication
from xladdin.model.case import Case
from xladdin.model.network import STORAGE
from xladdin.model.routes import Routes
from xladdin.pricing.exact import exact_price
from xladdin.progress import Listener


def has_transport(case: Case) -> bool:
    return any(STORAGE not in (edge.source, edge.target) for edge in case.network)


def transport_alone(case: Case) -> Case:
    """The case with no store. It uses Routes, as every strategy needs one."""
    days = len(case.contract.days)
    contract = replace(
        case.contract.without_obligations(),
        initial_inventory=0.0,
        delivery=np.zeros(days),
        ratchet_of_day=np.full(days, -1),
    )
    return replace(
        case,
        contract=contract,
        network=tuple(edge for edge in case.network if STORAGE not in (edge.source, edge.target)),
        settings=replace(case.settings, formulation="Routes"),
    )


def replicated_transport(case: Case, progress: Listener | None) -> Replication:
    return replicate(transport_alone(case), progress)


def daily_transport(case: Case, model: PriceModel | None = None) -> float:
    """The sum over days and pipelines of capacity x E[(cash of shipping one unit)+].

    With no price model that is on today's curve. With one, each is a spread option, priced exactly.
    """
    routes, market = Routes(transport_alone(case)), case.market
    days = np.arange(len(case.contract.days))
    capacity, cash = routes.capacity @ routes.edge_use.T, routes.cash(days, market.forwards)
    if model is None:
        return float((capacity * np.maximum(cash, 0)).sum())
    terms = routes.weight(days) * (market.forwards - market.price_floor)[:, None, :]
    loadings = [model.loadings(day, slice(day, day + 1))[0] for day in days.tolist()]
    covariance = np.array(
        [each @ model.covariance(day) @ each.T for day, each in enumerate(loadings)]
    )
    value = 0.0
    for route, path in enumerate(routes.paths):
        ends = [market.hubs.index(hub) for hub in path]
        pair = terms[:, route, ends]
        prices = exact_price(
            pair, cash[:, route] - pair.sum(axis=1), covariance[:, ends][..., ends]
        )
        value += float(capacity[:, route] @ prices)
    return value
