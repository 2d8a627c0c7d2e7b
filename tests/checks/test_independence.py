"""A fault planted in the model that the engines share must fail a check."""

import re
from dataclasses import replace

import numpy as np
import pytest

import xladdin
from tests.support.needs import ROOT, case_tables
from xladdin.inputs.reader import build_case
from xladdin.model import surface
from xladdin.model.market import Market
from xladdin.model.surface import Surface
from xladdin.pricing import moment

SHORT = {"End date": "2027-08-31", "Same-day cycling": "Yes", "Settlement day": 20}


def storage():
    return build_case(case_tables("two_hubs"), SHORT)


def changed_storage():
    """It has no input tables any more."""
    case = storage()
    quoted = replace(case.market.volatility, standard=case.market.volatility.standard + 0.05)
    return replace(case, market=replace(case.market, volatility=quoted))


def alter(monkeypatch, owner, name, change):
    true = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given, **named: change(true(*given, **named)))


def expire_late(monkeypatch, column, by):
    true = Surface.__init__

    def late(self, *given):
        true(self, *given)
        setattr(self, column, getattr(self, column) + by)

    monkeypatch.setattr(Surface, "__init__", late)


FAULTS = {
    "volatility x 1.3": lambda m: alter(m, Surface, "volatility", lambda v: v * 1.3),
    "volatility x 1.001": lambda m: alter(m, Surface, "volatility", lambda v: v * 1.001),
    "correlation": lambda m: alter(m, Surface, "correlation", lambda c: c**1.01),
    "swaption": lambda m: alter(m, Surface, "swaption_coefficient", np.ones_like),
    "prompt rule": lambda m: alter(m, Surface, "is_prompt", np.zeros_like),
    "days in delivery": lambda m: m.setattr(surface, "IN_MONTH_DAYS", 14),
    "time to expiry": lambda m: expire_late(m, "years", 1 / 365),
    "expiry date": lambda m: expire_late(m, "expiry", np.timedelta64(1, "D")),
    "discounting": lambda m: alter(m, Market, "discount", lambda factor: factor ** (365 / 360)),
    "settlement": lambda m: m.setattr(Market, "gas_discount", Market.discount),
    "formula": lambda m: alter(m, moment, "_ratio_variance", lambda variance: variance * 1.01),
}


@pytest.mark.parametrize("make", [storage, changed_storage])
def test_with_no_fault_every_check_passes(make):
    case = make()
    assert bool(case.tables) == (make is storage)
    assert xladdin.value(case).failed_checks == {}


@pytest.mark.parametrize("make", [storage, changed_storage])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_the_model_fails_a_check_of_the_options(fault, make, monkeypatch):
    FAULTS[fault](monkeypatch)
    assert {"Option prices", "Option terms"} & set(xladdin.value(make()).failed_checks)


@pytest.mark.parametrize(
    "name", ["standard", "forward", "swaption_days", "month_correlation", "hub_correlation"]
)
def test_a_quote_misread_from_its_table_fails_option_prices(name):
    case = storage()
    quoted = case.market.volatility
    misread = replace(quoted, **{name: getattr(quoted, name) ** 1.01})
    wrong = replace(case, market=replace(case.market, volatility=misread)).read_from(case.tables)
    assert "Option prices" in xladdin.value(wrong).failed_checks


def test_tables_of_rates_and_correlations_are_followed():
    tables = case_tables("two_hubs")
    months = [f"2027-{month:02}-01" for month in range(3, 9)]
    matrix = [
        [month, *(0.99 - 0.02 * max(i, j) if i != j else 1 for j in range(6))]
        for i, month in enumerate(months)
    ]
    tables["correlation"] = [["Month", *months], *matrix]
    tables["hub_correlation"] = [["Hub", "THE", "TTF"], ["THE", 1, 0.9], ["TTF", 0.9, 1]]
    tables["rates"] = [["Date", "Rate"], ["2027-05-01", 0.01], ["2027-07-15", 0.06]]
    del tables["swaption"]
    result = xladdin.value(build_case(tables, SHORT | {"Settlement day": 31}))
    assert result.time_value > 0
    assert result.failed_checks == {}


def test_the_checks_take_only_plain_data_from_the_model():
    source = "".join(file.read_text("utf-8") for file in (ROOT / "xladdin/checks").glob("*.py"))
    assert set(re.findall(r"(?:from|import) xladdin\.(?!checks)(\S*)", source)) == {
        *("arrays", "estimate", "pricing.exact", "model.gap", "model.wording"),
        *("model.case", "model.contract", "model.market", "model.network"),
    }
    methods = r"\.(?:discount|gas_discount|stock_per_unit|closing_stock)\("
    assert re.findall(methods, source) == []
