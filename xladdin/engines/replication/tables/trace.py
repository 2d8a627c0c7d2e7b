"""Every position with all that its price depends on, per unit of its published volume."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from xladdin.arrays import Floats, Ints
from xladdin.engines.replication.legs import given_stock_value
from xladdin.engines.replication.result import Replication
from xladdin.engines.replication.tables.options import options
from xladdin.model.wording import span_text

FIRM = "Firm"
"""The type of the rows that are not options."""
ASSET_COLUMNS = ("asset", "quantity", "forward", "discount", "volatility")


@dataclass(frozen=True, eq=False)
class _Assets:
    """[position, asset]."""

    period: Ints
    hub: Ints
    quantity: Floats


def trace(replication: Replication) -> pd.DataFrame:
    """The options in the order of their table, then the firm positions. Values add to the total."""
    parts = [_options(replication), _firm(replication), _stock(replication)]
    held = [table for table in map(pd.DataFrame, parts) if len(table)]
    assets = range(1, max((_width(part) for part in held), default=1) + 1)
    columns = [
        *("description", "type", "volume", "price", "value", "expiry", "years", "strike"),
        *(f"{column}_{asset}" for asset in assets for column in ASSET_COLUMNS),
        *(f"correlation_{one}_{other}" for one, other in combinations(assets, 2)),
    ]
    table = (pd.concat(held, ignore_index=True) if held else pd.DataFrame()).reindex(
        columns=columns
    )
    floor = replication.case.market.price_floor
    return table.assign(price_floor=floor) if floor else table


def _width(part: pd.DataFrame) -> int:
    return max(1, sum(column.startswith("asset_") for column in part.columns))


def _options(replication: Replication) -> dict[str, object]:
    table = options(replication)
    if (payoffs := replication.payoffs()) is None:
        return {}
    size = _size(replication, replication.portfolio.options.in_leg)
    used = payoffs.weight != 0
    columns = {name: table[name] for name in ("description", "type", "volume", "price", "value")}
    terms = {"expiry": table["expiry"], "years": payoffs.years, "strike": payoffs.strike / size}
    assets = _Assets(payoffs.period, payoffs.hub, payoffs.weight / size[:, None])
    volatilities = {
        f"volatility_{k + 1}": np.where(used[:, k], payoffs.volatility[:, k], np.nan)
        for k in range(used.shape[1])
    }
    correlations = {
        f"correlation_{i + 1}_{j + 1}": np.where(used[:, j], payoffs.correlation[:, i, j], np.nan)
        for i, j in combinations(range(used.shape[1]), 2)
    }
    return columns | terms | _asset_columns(replication, assets) | volatilities | correlations


def _firm(replication: Replication) -> dict[str, object]:
    held = np.flatnonzero(replication.portfolio.firm)
    legs, position = replication.legs.take(held), replication.portfolio.firm[held]
    size = _size(replication, held)
    width = np.count_nonzero(legs.weight, axis=1).max(initial=1)
    hub = np.argsort(legs.weight == 0, axis=1, kind="stable")[:, :width]
    quantity = np.take_along_axis(legs.weight, hub, axis=1) / size[:, None]
    spans = _spans(replication)
    return {
        "description": [f"{n} {spans[p]}" for n, p in zip(legs.name, legs.period, strict=True)],
        "type": FIRM,
        "volume": position * size,
        "price": legs.value / size,
        "value": position * legs.value,
        "strike": (legs.bid_ask - legs.constant) / size,
        **_asset_columns(
            replication, _Assets(legs.period[:, None].repeat(width, 1), hub, quantity)
        ),
    }


def _stock(replication: Replication) -> dict[str, object]:
    contract, value = replication.case.contract, given_stock_value(replication.case)
    if not value:
        return {}
    volume = contract.initial_inventory + contract.delivery.sum()
    return {
        "description": "Holding cost and final price of the opening stock and deliveries",
        "type": FIRM,
        "volume": [volume],
        "price": value / volume,
        "value": value,
        "strike": -value / volume,
    }


def _asset_columns(replication: Replication, assets: _Assets) -> dict[str, object]:
    """The forward is the period's mean weighted by discount, so a flat quote shows as it is."""
    periods, hubs, spans = replication.periods, replication.case.market.hubs, _spans(replication)
    names = np.array([[f"{hub} {span}" for hub in hubs] for span in spans], dtype=object)
    columns: dict[str, object] = {}
    for k, (period, hub, quantity) in enumerate(
        zip(assets.period.T, assets.hub.T, assets.quantity.T, strict=True), 1
    ):
        discount = np.where(quantity != 0, periods.gas_discount[period], np.nan)
        columns[f"asset_{k}"] = np.where(quantity != 0, names[period, hub], np.nan)
        columns[f"quantity_{k}"] = np.where(quantity != 0, quantity, np.nan)
        columns[f"forward_{k}"] = periods.price[period, hub] / discount
        columns[f"discount_{k}"] = discount
    return columns


def _size(replication: Replication, legs: Ints) -> Floats:
    """The published volume of one unit of each leg."""
    energy = np.abs(replication.legs.energy[legs])
    return np.where(energy > 0, energy, 1.0)


def _spans(replication: Replication) -> list[str]:
    return list(
        map(span_text, replication.periods.start.tolist(), replication.periods.end.tolist())
    )
