"""The optimiser works on a copy of the case in which a fast day's flow is 10.

So the solver's tolerances mean the same for any size of storage. The copy's volumes are rounded,
so a contract stated in other units gives the very same programme, and the same search.
"""

from dataclasses import replace

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.daily.reach import daily_flows
from xladdin.engines.replication.result import Portfolio
from xladdin.model.case import Case
from xladdin.model.contract import VOLUME, RatchetSet

FIGURES = 12


def volume_unit(case: Case) -> float:
    fastest = max(map(max, daily_flows(case).ceilings.values()))
    return (min(fastest, case.contract.capacity) or case.contract.capacity) / 10


def in_units(case: Case, unit: float) -> Case:
    def one(volume: float) -> float:
        return float(f"{volume / unit:.{FIGURES}g}")

    def daily(volumes: Floats) -> Floats:
        distinct, which = np.unique(volumes, return_inverse=True)
        return np.array([one(volume) for volume in distinct])[which]

    def ratchet(rows: RatchetSet) -> RatchetSet:
        def rates(figures: tuple[float, ...] | None, absolute: bool) -> tuple[float, ...] | None:
            return tuple(map(one, figures)) if figures and absolute else figures

        return replace(
            rows,
            levels=tuple(map(one, rows.levels)),
            injection=rates(rows.injection, rows.absolute_injection),
            withdrawal=rates(rows.withdrawal, rows.absolute_withdrawal),
        )

    contract = case.contract
    volumes = {
        name: daily(term) if np.ndim(term) else one(term)
        for name, term in contract.terms(VOLUME).items()
    }
    return replace(
        case,
        contract=replace(contract, ratchets=tuple(map(ratchet, contract.ratchets)), **volumes),  # type: ignore[arg-type]
        network=tuple(replace(edge, capacity=daily(edge.capacity)) for edge in case.network),
    )


def scaled(portfolio: Portfolio, case: Case, factor: float) -> Portfolio:
    """The portfolio of a storage `factor` times as large.

    Positions in routes are volumes. Those in strategies are shares, and their prices grow instead.
    """
    position, price = (factor, 1) if case.settings.formulation == "Routes" else (1, factor)
    return Portfolio(
        firm=portfolio.firm * position,
        options=replace(portfolio.options, price=portfolio.options.price * price),
        held=portfolio.held * position,
        lower_inventory=portfolio.lower_inventory * factor,
        upper_inventory=portfolio.upper_inventory * factor,
        value=portfolio.value * factor,
    )
