"""A case is known by its content."""

from dataclasses import replace

import pytest

from tests.support.needs import case_tables
from xladdin import value
from xladdin.engines.replication.lp import constraints
from xladdin.engines.replication.lp.loads import OptionLoads
from xladdin.inputs.reader import build_case
from xladdin.inputs.terms import TERMS
from xladdin.model.contract import MARKS
from xladdin.studies.result import cached_value


def test_a_changed_case_is_not_served_the_result_of_the_original():
    case = build_case(case_tables("two_hubs"))
    dearer = replace(case, market=replace(case.market, forwards=2 * case.market.forwards))
    assert cached_value(case).total == pytest.approx(8_681_090.70)
    assert cached_value(dearer).total == value(dearer).total > 2 * cached_value(case).total


@pytest.mark.parametrize("name", MARKS)
def test_every_contract_term_is_part_of_the_fingerprint(name):
    case = build_case(case_tables("one_hub"))
    term = getattr(case.contract, name)
    changed = replace(case, contract=replace(case.contract, **{name: 0 * (term != 0) + 0.0123}))
    assert changed.fingerprint != case.fingerprint
    assert not changed.tables
    assert replace(changed, contract=case.contract).fingerprint == case.fingerprint


def test_a_constraint_that_says_nothing_of_options_is_an_error(monkeypatch):
    stated = constraints.inventory_bounds

    def with_a_cap(model):
        model.require("cap", model.firm_total(0, model.energy) <= 1)
        stated(model)
        return OptionLoads()

    monkeypatch.setattr(constraints, "inventory_bounds", with_a_cap)
    with pytest.raises(AssertionError, match="what options load on cap"):
        value(build_case(case_tables("one_hub"))).table("schedule")


def another_value(term):
    samples = {"Solver": "CBC", "Start date": "2027-04-02", "End date": "2028-03-30"}
    samples |= {"Valuation date": "2026-12-17", "Capacity": 2e6, "Price floor": -1}
    by_form = {"text": "Other", "volume": 1234, "whole": max(term.kind.low, 7)}
    if term.kind.choices:
        return term.kind.choices[-1]
    return samples.get(term.name, by_form.get(term.kind.form, 0.0123))


@pytest.mark.parametrize("term", TERMS, ids=lambda term: term.name)
def test_every_declared_term_reaches_the_case(term):
    tables, spot = case_tables("two_hubs"), {"Spot volatility": 1, "Spot mean reversion": 9}
    tables["ratchets"] = [["Fill", "Injection"], [0, 1], [1, 0.5]]
    changed = build_case(tables, spot | {term.name: another_value(term)})
    assert changed.digest != build_case(tables, spot).digest
