"""What a cell may hold, and the range outside which a figure is queried rather than used."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

Form = Literal[
    "volume",
    "money",
    "fraction",
    "number",
    "seconds",
    "whole",
    "day",
    "first day",
    "last day",
    "month",
    "delivery",
    "text",
    "choice",
    "choices",
]


@dataclass(frozen=True)
class Kind:
    form: Form
    low: float = 0.0
    high: float = 1e18
    choices: tuple[str, ...] = ()
    also: tuple[tuple[str, str], ...] = ()
    """Other names that a list of choices may hold, each with the choice that it means, if any."""
    advice: str = ""
    """Added to the message about a figure out of range."""
    doubtful: float = math.inf
    """From here up, a figure under a "%" label is as likely a percentage as a fraction."""
    per: str = ""
    """The time that it is counted over, "day" or "year", if any."""
    yearly: float = math.inf
    """From here up, a figure is likelier per year than per the shorter time that a label names."""
    stock: bool = False
    """True when a percentage is a share of Capacity."""
    large: bool = False
    """True for a sum of money that, unlike a price, may well have a thousands separator."""
    products: bool = False
    """True for a month that may also be given as a longer product."""

    @cached_property
    def is_number(self) -> bool:
        return self.form in ("volume", "money", "fraction", "number", "seconds", "whole")

    @cached_property
    def is_amount(self) -> bool:
        """Whether a percentage would be of something that the cell does not say."""
        return self.form in ("volume", "money", "whole")

    @cached_property
    def is_date(self) -> bool:
        return self.form in ("day", "first day", "last day", "month", "delivery")


VOLUME = Kind("volume")
STOCK = Kind("volume", stock=True)
FLOW = Kind("volume", per="day")
PRICE = Kind("money", -1e12, 1e12)
COST = Kind("money", 0, 1e12)
FUEL = Kind("fraction", 0, 0.2, doubtful=0.05)
INTEREST = Kind("fraction", -0.2, 0.5, doubtful=0.2, per="year", yearly=0.01)
VOLATILITY = Kind("fraction", 0, 5, per="year", yearly=0.2)
CORRELATION = Kind("fraction", -1, 1)
SHARE = Kind("fraction", 0, 1)
COEFFICIENT = Kind("fraction", 0, 3)
FACTOR = Kind(
    "fraction", 0, 3, advice='For rates per day, use "Injection rate" and "Withdrawal rate".'
)
DAY = Kind("day")
FIRST_DAY = Kind("first day")
LAST_DAY = Kind("last day")
MONTH = Kind("month")
DELIVERY = Kind("delivery")
TEXT = Kind("text")
