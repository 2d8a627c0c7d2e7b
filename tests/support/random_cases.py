"""Small random storages with every kind of term. Some of them cannot be honoured."""

from datetime import date, timedelta

import numpy as np

HUBS = ["TTF", "THE", "ZTP"]


def random_tables(seed, **features):
    """Input tables for `build_case`. Any feature not given is drawn from the seed.

    hubs: 1 to 3. formulation, granularity, cycling: as in the terms. calendar: True or False.
    ratchets: None, "concave", "linear" (any shape) or "step". days: the length of the term.
    further: True for a mix of loss, fuel in kind, a throughput cap and a price floor. It is never
    drawn, and changes no other draw.
    """
    rng = np.random.default_rng(seed)

    def pick(name, *ways):
        drawn = ways[rng.integers(len(ways))]
        return features.get(name, drawn)

    def draw(low, high, places=3):
        return round(float(rng.uniform(low, high)), places)

    formulation = pick("formulation", "Routes", "Routes", "Routes", "Strategies")
    hubs = HUBS[: pick("hubs", *((2,) if formulation == "Strategies" else (1, 2, 2, 3)))]
    granularity = pick("granularity", "Monthly", "Monthly", "Weekly", "Daily")
    days = features.get("days", {"Monthly": 140, "Weekly": 45, "Daily": 9}[granularity])
    start = date(2027, 3, 28) - timedelta(int(rng.integers(0, 2 if granularity == "Daily" else 25)))
    capacity = 1000.0
    injection, withdrawal = (draw(1.5, 6) * capacity / days for _ in range(2))

    def day(offset):
        return (start + timedelta(int(offset))).isoformat()

    terms = {
        "Valuation date": day(-pick("lead", 0, 3, 90, 200)),
        "Start date": day(0),
        "End date": day(days - 1),
        "Capacity": capacity,
        "Initial inventory": pick("initial", 0, 300, 500),
        "Max final inventory": pick("final", 0, 400, 1000),
        "Injection rate": injection,
        "Withdrawal rate": withdrawal,
        "Injection cost": draw(0, 0.3),
        "Withdrawal cost": draw(0, 0.3),
        "Injection fuel": draw(0, 0.01),
        "Withdrawal fuel": draw(0, 0.01),
        "Interest rate": draw(0, 0.06),
        "Holding cost": pick("holding_cost", 0, 0.002),
        "Final price": pick("final_price", 0, 29),
        "Bid-ask": pick("bid_ask", 0, 0.1),
        "Settlement day": pick("settlement_day", None, 20),
        "Correlation decay": draw(0.1, 1.5),
        "Hub correlation": draw(0.8, 0.99),
        "Granularity": granularity,
        "Formulation": formulation,
        "Same-day cycling": pick("cycling", "No", "Yes"),
    }
    months = sorted({day(offset)[:8] + "01" for offset in range(days)})
    quoted = [day(offset) for offset in range(days)] if granularity == "Daily" else months
    levels = [draw(27, 33) for _ in quoted]
    tables = {
        "curves": [
            ["Delivery", *hubs],
            *(
                [when, *(level + draw(-1, 1) for _ in hubs)]
                for when, level in zip(quoted, levels, strict=True)
            ),
        ],
        "volatility": [
            ["Month", "Hub", "Volatility", "Forward volatility"],
            *([month, hub, draw(0.3, 0.6), draw(0.5, 0.9)] for month in months for hub in hubs),
        ],
        "swaption": [["Days early", "Coefficient"], [0, 1], [90, 0.9]],
    }
    if len(hubs) > 1 or rng.random() < 0.5:
        ends = [(a, b) for a in ["Storage", *hubs] for b in ["Storage", *hubs] if a != b]
        tables["network"] = [
            ["From", "To", "Capacity", "Cost", "Fuel"],
            *(
                [a, b, draw(0.3, 1.3) * max(injection, withdrawal), draw(0, 0.2), draw(0, 0.003)]
                for a, b in ends
                if {a, b} == {"Storage", "TTF"} or rng.random() < 0.85
            ),
        ]
    shape = pick("ratchets", None, "concave", "linear", "step")
    if shape == "concave":
        rows = [[0, 1, 0.4], [0.3, 1, 0.85], [0.6, 0.9, 1], [1, 0.5, 1]]
        tables["ratchets"] = [["Fill", "Injection", "Withdrawal"], *rows]
    elif shape:
        terms["Ratchet shape"] = shape.capitalize()
        rows = [[fill, draw(0.3, 1.1, 2), draw(0.3, 1.1, 2)] for fill in (0, 0.3, 0.5, 0.8)]
        tables["ratchets"] = [["Fill", "Injection", "Withdrawal"], *rows]
    if pick("calendar", False, True):
        a, b, c, d, e = (day(offset) for offset in sorted(rng.choice(days - 2, 5, replace=False)))
        tables["calendar"] = [
            [
                "Start",
                "End",
                "Injection rate",
                "Min inventory",
                "Max inventory",
                "Min injection",
                "Delivery",
            ],
            [a, a, None, None, None, injection / 5, None],
            [b, b, 0, None, None, None, 40],
            [c, d, None, None, 750, None, None],
            [e, e, None, 150, None, None, None],
        ]
    if features.get("further"):
        terms["Inventory loss"] = pick("loss", 0, f"{draw(1, 30) / days:.4f}%")
        terms["Fuel in kind"] = pick("fuel_in_kind", "No", "Yes")
        terms["Max cycles"] = pick("cycles", None, draw(0.3, 1.2))
        terms["Price floor"] = floor = pick("floor", 0, -20)
        for row in tables["curves"][1:] if floor else ():
            row[1:] = [price - 31 for price in row[1:]]
    tables["terms"] = [[name, figure] for name, figure in terms.items() if figure is not None]
    return tables
