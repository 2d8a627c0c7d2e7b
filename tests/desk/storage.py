"""The small storage (100 of space, 10 a day; April 20, May 23, June 30), five days into April."""

from tests.support.needs import ROOT
from tests.support.small_storage import small_storage
from xladdin import load, value
from xladdin.inputs.reader import build_case

HEAD = ["Date", "Flow", "Price"]
LEDGER = [HEAD, ["2027-04-01", 10, 19], ["2027-04-02", 10, 21], ["2027-04-05", -4, 22]]


def running(terms=None, ledger=LEDGER, volatility=None, prices=None, **tables):
    """Tables, on Tuesday 6 April."""
    terms = {"Valuation date": "2027-04-06"} | (terms or {})
    base = small_storage(terms, volatility=volatility, **(prices or {}))
    return base | {"ledger": ledger} | tables


def valued(*arguments, **tables):
    return value(build_case(running(*arguments, **tables)))


def desk_case(name, settings=None):
    return value(load(ROOT / "tests" / "cases" / "desk" / f"{name}.json", settings))


def items(table):
    return dict(zip(table["item"], table["value"], strict=True))
