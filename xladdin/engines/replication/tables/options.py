"""The options held, each in a trader's words."""

import numpy as np
import pandas as pd

from xladdin.engines.replication.options import NO_LEG
from xladdin.engines.replication.result import Replication
from xladdin.model.network import STORAGE
from xladdin.model.wording import span_text

COLUMNS = (
    *("type", "description", "expiry", "volume", "price", "value"),
    *("in_start", "in_end", "in_route", "in_energy"),
    *("out_start", "out_end", "out_route", "out_energy"),
)


def options(replication: Replication) -> pd.DataFrame:
    """The volume is the in side's energy, and the price is per unit of it."""
    legs, periods, total = replication.legs, replication.periods, replication.portfolio

    def side(leg: int, held: float) -> tuple[object, ...]:
        if leg == NO_LEG:
            return None, None, None, np.nan
        start, end = periods.start[legs.period[leg]], periods.end[legs.period[leg]]
        return start.item(), end.item(), legs.name[leg], held * (abs(legs.energy[leg]) or 1)

    rows = []
    if terms := replication.payoffs():
        chosen = total.options
        for in_leg, out_leg, price, held, expiry in zip(
            chosen.in_leg, chosen.out_leg, chosen.price, total.held, terms.expiry, strict=True
        ):
            size = abs(legs.energy[in_leg]) or 1
            figures = expiry.item(), held * size, price / size, held * price
            words = _describe(replication, in_leg, out_leg)
            out_held = held * legs.out_per_in(in_leg, out_leg)
            rows.append((*words, *figures, *side(in_leg, held), *side(out_leg, out_held)))
    return pd.DataFrame(rows, columns=COLUMNS)


def _describe(replication: Replication, in_leg: int, out_leg: int) -> tuple[str, str]:
    legs = replication.legs
    if out_leg == NO_LEG:
        source, target = _hubs(replication, in_leg)
        return "Transfer", f"Ship from {source} to {target} {_when(replication, in_leg)}"
    gas_in, gas_out = (
        f"{_where(replication, leg)} {_when(replication, leg)}" for leg in (in_leg, out_leg)
    )
    cancels_in, cancels_out = legs.energy[in_leg] < 0, legs.energy[out_leg] > 0
    if cancels_in and not cancels_out:
        return "Move withdrawal", f"Withdraw {gas_out} instead of {gas_in}"
    if cancels_out and not cancels_in:
        return "Move injection", f"Inject {gas_in} instead of {gas_out}"
    if cancels_in:
        sides = [f"the withdrawal {gas_in}", f"the injection {gas_out}"]
    else:
        sides = [f"inject {gas_in}", f"withdraw {gas_out}"]
    both = " and ".join(sides if legs.period[in_leg] < legs.period[out_leg] else sides[::-1])
    return (
        ("Cancel cycle", f"Cancel {both}") if cancels_in else ("Cycle", both[0].upper() + both[1:])
    )


def _when(replication: Replication, leg: int) -> str:
    period = replication.legs.period[leg]
    return span_text(
        replication.periods.start[period].item(), replication.periods.end[period].item()
    )


def _where(replication: Replication, leg: int) -> str:
    """ "from TTF", "to TTF via THE" or "by W2"."""
    legs = replication.legs
    if replication.case.settings.formulation == "Strategies":
        return f"by {legs.name[leg]}"
    hubs = _hubs(replication, leg)
    return (
        f"from {' via '.join(hubs)}" if legs.energy[leg] > 0 else f"to {' via '.join(hubs[::-1])}"
    )


def _hubs(replication: Replication, leg: int) -> list[str]:
    """A route's hubs, in the order that the gas passes them."""
    network = replication.case.network
    edges = [network[number] for number in np.flatnonzero(replication.legs.edge_use[leg])]
    between = [edge for edge in edges if STORAGE not in (edge.source, edge.target)]
    edge = (between or edges)[0]
    return [node for node in (edge.source, edge.target) if node != STORAGE]
