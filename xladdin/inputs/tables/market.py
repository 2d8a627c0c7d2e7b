"""The curves, rates, volatilities and factors to a `Market`."""

from collections.abc import Mapping

import numpy as np

from xladdin.arrays import Dates, months_of
from xladdin.inputs.gather import Inputs
from xladdin.inputs.resolved_terms import Terms
from xladdin.inputs.tables.curves import read_forwards
from xladdin.inputs.tables.factors import read_factors, read_spot_factor
from xladdin.inputs.tables.matrices import CorrelationTable, read_matrix
from xladdin.inputs.tables.volatility import (
    hub_correlation,
    month_correlation,
    read_volatility,
)
from xladdin.model.case import PriceSources
from xladdin.model.market import Market, Volatility


def read_matrices(
    inputs: Inputs, hubs: tuple[str, ...], notes: list[str]
) -> dict[str, CorrelationTable | None]:
    matrices = {}
    for name, frame in sorted(inputs.frames.items()):
        table, names = inputs.tables[name], hubs
        if name == "factor_correlation":
            factors = inputs.tables.get("factors")
            names = tuple(factors.column("Factor")) if factors and factors.sound else ()
            if factors is None:
                table.refuse(None, "there is no factors table for it to apply to. Add one.")
        if names or name == "correlation":
            matrices[name] = read_matrix(table, frame, names, inputs.around, notes)
    return matrices


def read_market(
    inputs: Inputs,
    terms: Terms,
    hubs: tuple[str, ...],
    days: Dates | None,
    matrices: Mapping[str, CorrelationTable | None],
    notes: list[str],
) -> tuple[Market | None, PriceSources]:
    volatility = _volatility(inputs, terms, hubs, days, matrices, notes)
    factors = inputs.tables.get("factors")
    spot = read_spot_factor(terms, factors is not None, notes)
    if days is None or not hubs or not inputs.tables["curves"].sound:
        return None, ()
    lognormal = bool(factors or "volatility" in inputs.tables) and terms["Options"] == "All"
    forwards = read_forwards(inputs.tables["curves"], hubs, days, terms, lognormal, notes)
    today, rates = terms["Valuation date"], inputs.tables.get("rates")
    if rates and terms["Interest rate"]:
        notes.append("The rates table is used, and Interest rate is not.")
    market = Market(
        valuation_date=np.datetime64(today, "D"),
        hubs=hubs,
        forwards=forwards.prices,
        rate_dates=np.array(rates.column("Date") if rates else [today], dtype="datetime64[D]"),
        rates=np.array(rates.column("Rate") if rates else [terms["Interest rate"]]),
        settlement_day=int(terms["Settlement day"]) if terms["Settlement day"] else None,
        bid_ask=forwards.bid_ask,
        volatility=volatility,
        price_floor=terms["Price floor"],
        spot=spot,
        factors=read_factors(factors, matrices.get("factor_correlation")) if factors else None,
    )
    return market, forwards.sources


def _volatility(
    inputs: Inputs,
    terms: Terms,
    hubs: tuple[str, ...],
    days: Dates | None,
    matrices: Mapping[str, CorrelationTable | None],
    notes: list[str],
) -> Volatility | None:
    tables = inputs.tables
    if "volatility" not in tables:
        return None
    months = None if days is None else months_of(days)
    by_month = by_hub = None
    if "correlation" not in tables or matrices.get("correlation"):
        by_month = month_correlation(terms, matrices.get("correlation"), months, notes)
    if hubs and ("hub_correlation" not in tables or matrices.get("hub_correlation")):
        by_hub = hub_correlation(terms, matrices.get("hub_correlation"), hubs, notes)
    if months is None or not hubs or not tables["volatility"].sound:
        return None
    swaption = tables.get("swaption")
    today = terms["Valuation date"]
    return read_volatility(tables["volatility"], swaption, hubs, months, today, (by_month, by_hub))
