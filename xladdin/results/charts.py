"""What each chart shows."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from xladdin.arrays import Dates, Floats
from xladdin.model.case import Case
from xladdin.results.plot import BLUE, GREY, NAVY, ORANGE, PURPLE, RED, TEAL, Line, Plot, hub_colour
from xladdin.results.units import Measure

_CHANGES = {
    "change": ("Total", NAVY),
    "with_trades_change": ("Total with trades", TEAL),
    "rolling_change": ("Rolling intrinsic", PURPLE),
    "dynamic_change": ("Dynamic value", ORANGE),
    "marked_change": ("Marked value", BLUE),
    "marked_with_trades_change": ("Marked value with trades", GREY),
}


def curves(case: Case) -> Plot:
    forwards = case.market.forwards
    lines = [
        Line(hub, forwards[:, index].tolist(), hub_colour(index))
        for index, hub in enumerate(case.market.hubs)
    ]
    days = case.contract.days.tolist()
    return Plot(
        "line", "Forward curves", days, lines, value_floor=_floor(forwards), measure="price"
    )


def flows(case: Case, daily: Floats) -> Plot:
    """Per gas day and hub, so that periods of unequal length are drawn to scale."""
    lines = [
        Line(hub, daily[:, index].tolist(), hub_colour(index))
        for index, hub in enumerate(case.market.hubs)
    ]
    title = "Net firm flows per day: bought (+), sold (-)"
    return Plot("stacked column", title, case.contract.days.tolist(), lines, measure="flow")


def envelope(case: Case, inventory: pd.DataFrame) -> Plot:
    """The stock at the end of each gas day. It is drawn straight within a period."""
    contract = case.contract
    ends = np.append(-1, _positions(contract.days, inventory["end"]))

    def path(column: str) -> list[float]:
        stocks = np.append(contract.initial_inventory, inventory[column].to_numpy(float))
        return np.interp(np.arange(len(contract.days)), ends, stocks).tolist()

    lines = [
        Line("Max", contract.max_inventory.tolist(), GREY, dashed=True),
        Line("Min", contract.min_inventory.tolist(), GREY, dashed=True),
    ]
    if case.has_options:
        lines += [
            Line("Intrinsic", path("intrinsic_inventory"), RED, dashed=True),
            Line("Upper path", path("upper_inventory"), TEAL),
            Line("Lower path", path("lower_inventory"), PURPLE),
        ]
    lines.append(Line("Firm", path("firm_inventory"), NAVY))
    title = "Inventory, and how far the options can move it" if case.has_options else "Inventory"
    return Plot("line", title, contract.days.tolist(), lines, value_floor=0.0, measure="energy")


def ladder(frame: pd.DataFrame) -> Plot:
    """On several hubs, each column stands on the part that is transport alone."""
    value, transport = frame["value"], frame["transport"]
    lines = [Line("Value", value.tolist(), NAVY)]
    if (transport > 0).any():
        parts = pd.concat([transport, value - transport, value.where(transport.isna())], axis=1)
        names = "Transport alone", "Storage", "Storage and transport"
        lines = _lines(parts, names, (ORANGE, NAVY, GREY))
        lines = lines if transport.isna().any() else lines[:2]
    items, legend = frame["item"].tolist(), len(lines) > 1
    floor = 0.0 if all((x or 0) >= 0 for line in lines for x in line.values) else None
    return Plot("stacked column", "The ladder of values", items, lines, legend, floor, "money")


def by_month_and_hub(
    frame: pd.DataFrame, column: str, title: str, measure: Measure = "energy"
) -> list[Plot]:
    """Nothing if the column is missing or all 0."""
    frame = frame.dropna(subset="hub")
    if column not in frame or not frame[column].any():
        return []
    months, table = sorted(set(frame["month"])), frame.groupby(["hub", "month"])[column].sum()
    lines = [
        Line(hub, [float(table.get((hub, m), 0.0)) for m in months], hub_colour(index))
        for index, hub in enumerate(dict.fromkeys(frame["hub"]))
    ]
    labels = [pd.Timestamp(month).strftime("%b %y") for month in months]
    return [Plot("column", title, labels, lines, measure=measure)]


def hedges(frame: pd.DataFrame) -> list[Plot]:
    return [
        *by_month_and_hub(frame, "delta", "Delta by month and hub"),
        *by_month_and_hub(frame, "net_delta", "Net delta of storage and trades"),
        *by_month_and_hub(frame, "vega", "Vega by month and hub, per point", "money"),
    ]


def position(frame: pd.DataFrame) -> list[Plot]:
    return by_month_and_hub(frame, "flatten", "To flatten: buy (+) or sell (-)")


def lock_in(frame: pd.DataFrame) -> list[Plot]:
    return by_month_and_hub(
        frame, "to_trade", "To hold the intrinsic schedule: buy (+) or sell (-)"
    )


def triggers(frame: pd.DataFrame) -> list[Plot]:
    """A chart for each hub. Between its two lines the store does nothing."""
    plots = []
    for hub, rows in frame.groupby("hub", sort=False):
        prices = rows[["withdraw_above", "inject_below"]]
        if not (known := prices.stack().dropna()).empty:
            lines = _lines(prices, ("Withdraw above", "Inject below"), (ORANGE, BLUE))
            stocks = rows["inventory"].tolist()
            title, floor = f"{hub} trigger prices, by the stock held", _floor(known.to_numpy(float))
            plots.append(Plot("scatter", title, stocks, lines, value_floor=floor, measure="price"))
    return plots


def outcomes(frame: pd.DataFrame) -> list[Plot]:
    names = "Unhedged", "Hedged once", "Hedged at each Rebalance"
    lines = _lines(frame[["unhedged", "hedged", "rehedged"]], names, (ORANGE, GREY, NAVY))
    labels = [f"P{percentile:g}" for percentile in frame["percentile"]]
    return [Plot("column", "The policy's cash, by percentile", labels, lines, measure="money")]


def fan(frame: pd.DataFrame) -> list[Plot]:
    names = "90th percentile", "Median", "10th percentile", "Mean"
    colours = TEAL, NAVY, PURPLE, RED
    *band, mean = _lines(frame[["p90", "p50", "p10", "mean"]], names, colours)
    lines, days = [*band, replace(mean, dashed=True)], frame["date"].tolist()
    return [Plot("line", "The fan of the stock", days, lines, value_floor=0.0, measure="energy")]


def model_volatility(frame: pd.DataFrame) -> list[Plot]:
    return [
        Plot(
            "column",
            f"{hub} volatility by month",
            [pd.Timestamp(month).strftime("%b %y") for month in rows["month"]],
            _lines(rows[["quoted", "model"]], ("Quoted", "Model"), (NAVY, TEAL)),
        )
        for hub, rows in frame.groupby("hub", sort=False)
    ]


def waterfall(frame: pd.DataFrame) -> list[Plot]:
    """The steps from the earlier total, drawn from zero: beside the totals they would vanish."""
    frame = frame.dropna(subset="value")
    totals = frame["value"].to_numpy(float)
    levels = totals[:-1] - totals[0]
    before, after = np.append(levels[:-1], 0.0), np.append(levels[1:], totals[-1] - totals[0])
    low, high = np.minimum(before, after), np.maximum(before, after)
    base = np.maximum(low, 0) + np.minimum(high, 0)
    # A stacked column cannot cross zero, so a step that does is drawn in two parts.
    above, below = (
        np.maximum(high, 0) - np.maximum(low, 0),
        np.minimum(low, 0) - np.minimum(high, 0),
    )
    is_step = np.arange(len(after)) < len(after) - 1
    lines = [Line("Base", base.tolist(), None)]
    for name, colour, chosen in (
        ("Gain", TEAL, is_step & (after >= before)),
        ("Loss", RED, is_step & (after < before)),
        ("Net", NAVY, ~is_step),
    ):
        lines.append(Line(f"{name} above 0", np.where(chosen, above, 0.0).tolist(), colour))
        lines.append(Line(f"{name} below 0", np.where(chosen, below, 0.0).tolist(), colour))
    labels = [*map(str, frame["step"].iloc[1:-1]), "Net change"]
    title = f"Change, from {_figure(totals[0])} to {_figure(totals[-1])}"
    return [Plot("stacked column", title, labels, lines, legend=False, measure="money")]


def hubs(frame: pd.DataFrame) -> list[Plot]:
    """A hub that cannot honour the contract alone has words for figures, and is left out."""
    figures = frame.set_index("item").apply(pd.to_numeric, errors="coerce")
    figures = figures.loc[["Intrinsic", "Time value"]].dropna(axis="columns")
    lines = [
        Line(item, values.tolist(), colour)
        for item, values, colour in zip(
            figures.index, figures.to_numpy(float), (NAVY, TEAL), strict=True
        )
    ]
    return [
        Plot("stacked column", "Value by connection", list(figures.columns), lines, measure="money")
    ]


def scenarios(frame: pd.DataFrame, title: str = "Change in value") -> list[Plot]:
    """The change in the mark, or else in each value. A scenario with no figures is left out."""
    valued = frame.dropna(subset="change")
    names = [name for name in _CHANGES if name in frame]
    shown = {n: _CHANGES[n] for n in [n for n in names if n.startswith("marked")] or names}
    lines = _lines(valued[list(shown)], *zip(*shown.values(), strict=True))
    labels = valued["scenario"].tolist()
    return [Plot("column", title, labels, lines, legend=len(lines) > 1, measure="money")]


def _lines(frame: pd.DataFrame, names: Sequence[str], colours: Sequence[str]) -> list[Line]:
    return [
        Line(name, [None if pd.isna(cell) else float(cell) for cell in cells], colour)
        for (_, cells), name, colour in zip(frame.items(), names, colours, strict=True)
    ]


def _positions(days: Dates, dates: pd.Series) -> list[int]:
    return (np.array(dates.tolist(), "datetime64[D]") - days[0]).astype(int).tolist()


def _floor(prices: Floats) -> float | None:
    """A round figure under the lowest price: from zero, the seasonal spread would look flat."""
    low, spread = float(prices.min()), float(np.ptp(prices))
    if spread == 0 or low <= 0:
        return None
    unit = 10.0 ** math.floor(math.log10(spread))
    return round(math.floor((low - spread / 20) / unit) * unit, 12)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
