"""What each input sheet is called and what it tells the person filling it in."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Guidance:
    sheet: str
    title: str
    about: str
    """A few words, for the list on the start sheet."""
    notes: tuple[str, ...]


GUIDANCE = {
    "terms": Guidance(
        "Terms",
        "Contract terms",
        "Dates, capacity, rates and costs.",
        ("Type in the yellow cells, in the prices' units. Or state a unit: Capacity (GWh).",),
    ),
    "settings": Guidance(
        "Settings",
        "Valuation settings",
        "How finely to value, and which extra results to make.",
        ("Pick from the drop-down lists. A value here overrides one of the same name in Terms.",),
    ),
    "curves": Guidance(
        "Curves",
        "Forward curves",
        "A forward price for every gas day, at each hub.",
        (
            "One price column per hub, headed by the hub's name. Add rows and columns freely.",
            "Use dates or products: DA, BOM, Apr-27, Q2-27, Win-27, Cal-28, NGJ27, M+1. "
            "Daily curve shows how they were read.",
        ),
    ),
    "volatility": Guidance(
        "Volatility",
        "Volatility by month and hub",
        "Without it there is no time value.",
        (
            "One row for each delivery month and hub. Left empty, only the intrinsic is valued.",
            "Forward volatility applies within the month itself; blank means the same figure.",
        ),
    ),
    "swaption": Guidance(
        "Swaption",
        "Swaption coefficients",
        "Optional: less volatility for options that expire early.",
        (
            "Optional. Scales a month's volatility for an option that expires this many days "
            "before the month.",
        ),
    ),
    "network": Guidance(
        "Network",
        "Pipelines",
        "Capacity, cost and fuel of each pipeline. Optional with one hub.",
        (
            "One row for each direction. Call the store Storage. Optional with one hub.",
            "Capacity is per day and Cost per unit. A later, dated row overrides an earlier one.",
        ),
    ),
    "ratchets": Guidance(
        "Ratchets",
        "Rates that depend on the stock",
        "Optional: rates that depend on the stock.",
        (
            "Optional. Give each level as Fill (a share of capacity) or as Inventory.",
            "Then give factors on the contract's rates (Injection, Withdrawal), or rates per day.",
            "Rows with a Start form a set that holds until the next. See Ratchet shape in Terms.",
        ),
    ),
    "calendar": Guidance(
        "Calendar",
        "Terms that change by date",
        "Optional: outages, fill targets, forced flows and deliveries.",
        (
            "Optional: outages (a rate of 0), fill targets, forced flows and deliveries into the "
            "store. Flows are per day.",
            "Both dates are included. Fill in only what changes. Later rows override earlier ones.",
        ),
    ),
    "rates": Guidance(
        "Rates",
        "Zero curve",
        "Optional: a zero curve in place of one interest rate.",
        ("Optional. Continuous zero rates, used in place of the Interest rate in Terms.",),
    ),
    "correlation": Guidance(
        "Correlation",
        "Correlation between months",
        "Optional: a matrix by month in place of the decay.",
        (
            "Optional, in place of Correlation decay in Terms. Put the months along the dark row "
            "and down the first column. One triangle is enough.",
        ),
    ),
    "hub_correlation": Guidance(
        "Hub correlation",
        "Correlation between hubs",
        "Optional: a matrix by hub in place of one figure.",
        (
            "Optional, in place of the one figure in Terms. Put the hubs along the dark row and "
            "down the first column. One triangle is enough.",
        ),
    ),
    "factors": Guidance(
        "Factors",
        "Price factors",
        "Optional: a factor model for the dynamic value, in place of the quotes.",
        (
            "Optional. The dynamic value then simulates these factors, not the Volatility sheet.",
            "A blank Hub moves every hub. Mean reversion is per year. A Peak date makes it the "
            "winter-summer spread.",
        ),
    ),
    "factor_correlation": Guidance(
        "Factor correlation",
        "Correlation between factors",
        "Optional: without it the factors are independent.",
        (
            "Optional. Put the factors' names along the dark row and down the first column. "
            "One triangle is enough.",
        ),
    ),
    "trades": Guidance(
        "Trades",
        "Forwards already done",
        "Optional: the hedges that you hold.",
        (
            "Optional. Give each a Delivery such as Jan-28 or Q1-28, or a Start and an End.",
            "Volume is for the whole delivery, or give Daily volume. Sales are negative, or have "
            "the Side Sell.",
        ),
    ),
    "ledger": Guidance(
        "Ledger",
        "Gas days gone by",
        "Optional: what flowed, and at what price.",
        (
            "Optional. A row for each past gas day and hub. Flow is positive when injected.",
            "With a ledger, Initial inventory is the stock before its first day.",
        ),
    ),
    "scenarios": Guidance(
        "Scenarios",
        "Scenarios",
        "Optional: shifts to revalue under.",
        (
            "Optional. To value them, add scenarios to Extra tables in Settings.",
            "Rows of one name act together. Hub, Start and End narrow a price or volatility shift.",
            "To change a term, name it under Term, and fill in Set to or Relative term shift.",
        ),
    ),
}
