"""What each chart shows."""

import math

import numpy as np
import pandas as pd

from xladdin.arrays import Dates, Floats
from xladdin.model.case import Case
from xladdin.report import theme
from xladdin.report.plots import Line, Plot


def curves(case: Case) -> Plot:
    forwards = case.market.forwards
    lines = [
        Line(hub, forwards[:, index].tolist(), theme.hub_colour(index))
        for index, hub in enumerate(case.market.hubs)
    ]
    days = case.contract.days.tolist()
    return Plot("line", "Forward curves", days, lines, value_floor=_floor(forwards))


def flows(case: Case, daily: Floats) -> Plot:
    """Per gas day and hub, so that periods of unequal length are drawn to scale."""
    lines = [
        Line(hub, daily[:, index].tolist(), theme.hub_colour(index))
        for index, hub in enumerate(case.market.hubs)
    ]
    title = "Net firm flows per day: bought (+), sold (-)"
    return Plot("stacked column", title, case.contract.days.tolist(), lines)


def envelope(case: Case, inventory: pd.DataFrame) -> Plot:
    """The stock at the end of each gas day. Flow is level within a period, so this is exact."""
    contract = case.contract
    ends = np.append(-1, _positions(contract.days, inventory["end"]))

    def path(column: str) -> list[float]:
        stocks = np.append(contract.initial_inventory, inventory[column].to_numpy(float))
        return np.interp(np.arange(len(contract.days)), ends, stocks).tolist()

    lines = [
        Line("Max", contract.max_inventory.tolist(), theme.GREY, dashed=True),
        Line("Min", contract.min_inventory.tolist(), theme.GREY, dashed=True),
    ]
    if case.has_options:
        lines += [
            Line("Intrinsic", path("intrinsic_inventory"), theme.RED, dashed=True),
            Line("Upper path", path("upper_inventory"), theme.TEAL),
            Line("Lower path", path("lower_inventory"), theme.PURPLE),
        ]
    lines.append(Line("Firm", path("firm_inventory"), theme.NAVY))
    title = "Inventory, and how far the options can move it" if case.has_options else "Inventory"
    return Plot("line", title, contract.days.tolist(), lines, value_floor=0.0)


def hedges(frame: pd.DataFrame) -> list[Plot]:
    months = sorted(set(frame["month"]))
    labels = [pd.Timestamp(month).strftime("%b %y") for month in months]
    hubs = list(dict.fromkeys(frame["hub"]))

    def plot(column: str, title: str) -> Plot:
        table = frame.groupby(["hub", "month"])[column].sum()
        lines = [
            Line(hub, [float(table.get((hub, m), 0.0)) for m in months], theme.hub_colour(index))
            for index, hub in enumerate(hubs)
        ]
        return Plot("column", title, labels, lines)

    titles = {"delta": "Delta by month and hub", "vega": "Vega by month and hub, per point"}
    return [plot(c, title) for c, title in titles.items() if c in frame and frame[c].any()]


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
        ("Gain", theme.TEAL, is_step & (after >= before)),
        ("Loss", theme.RED, is_step & (after < before)),
        ("Net", theme.NAVY, ~is_step),
    ):
        lines.append(Line(f"{name} above 0", np.where(chosen, above, 0.0).tolist(), colour))
        lines.append(Line(f"{name} below 0", np.where(chosen, below, 0.0).tolist(), colour))
    labels = [*map(str, frame["step"].iloc[1:-1]), "Net change"]
    title = f"Change in total value, from {_figure(totals[0])} to {_figure(totals[-1])}"
    return [Plot("stacked column", title, labels, lines, legend=False)]


def hubs(frame: pd.DataFrame) -> list[Plot]:
    """A hub that cannot honour the contract alone has words for figures, and is left out."""
    figures = frame.set_index("item").apply(pd.to_numeric, errors="coerce")
    figures = figures.loc[["Intrinsic", "Time value"]].dropna(axis="columns")
    lines = [
        Line(item, values.tolist(), colour)
        for item, values, colour in zip(
            figures.index, figures.to_numpy(float), (theme.NAVY, theme.TEAL), strict=True
        )
    ]
    return [Plot("stacked column", "Value by connection", list(figures.columns), lines)]


def scenarios(frame: pd.DataFrame) -> list[Plot]:
    valued = frame.dropna(subset="change")
    line = Line("Change", valued["change"].astype(float).tolist(), theme.NAVY)
    title = "Change in total value"
    return [Plot("column", title, valued["scenario"].tolist(), [line], legend=False)]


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
