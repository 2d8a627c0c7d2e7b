"""A formula runs the engines that its figure needs, once, and gives no unfinished figure."""

import pytest

import xladdin
from tests.support.small_storage import small_storage
from xladdin.addin.wire import NotAvailableError
from xladdin.calibration import implied
from xladdin.errors import InputError
from xladdin.excel.functions import evaluate
from xladdin.inputs.reader import build_case

SPOT = {"End date": "2027-04-10", "Spot volatility": 0.9, "Spot mean reversion": 40, "Paths": 100}


def figure(what, terms):
    [[answer]] = evaluate("STORAGE_VALUE", what, *small_storage(terms).values())
    return answer


@pytest.fixture
def no_replication(monkeypatch):
    monkeypatch.delattr("xladdin.results.engines.replicate")


@pytest.mark.parametrize("what", ["dynamic", "upper bound error", "rolling intrinsic"])
def test_a_simulated_figure_runs_no_replication(no_replication, what):
    assert figure(what, SPOT | {"Rebalance": "Daily"}) > 0


@pytest.mark.parametrize(
    ("function", "what"),
    [
        ("STORAGE_VALUE", "dynamic"),
        ("STORAGE_VALUE", "marked value"),
        ("STORAGE_VALUE", "rolling intrinsic"),
        ("STORAGE_TABLE", "dynamic_hedges"),
    ],
)
def test_a_simulation_that_time_limit_cut_short_must_be_asked_for_as_such(function, what):
    terms = SPOT | {"Paths": 50_000, "Time limit": 1e-6}
    tables = small_storage(terms | ({"Mark": "Dynamic"} if "marked" in what else {})).values()
    with pytest.raises(NotAvailableError, match=f'all its paths.*"{what} so far"'):
        evaluate(function, what, *tables)
    assert evaluate(function, f"{what} so far", *tables)


def test_a_time_limit_that_is_not_reached_hides_nothing():
    assert figure("dynamic", SPOT | {"Time limit": 600}) == figure("dynamic", SPOT)


def test_the_marked_value_is_replications_if_mark_is_blank():
    assert (figure("marked value", {}), figure("marked value error", {})) == (1000, 0)


def test_an_intrinsic_mark_runs_only_the_daily_intrinsic(no_replication):
    assert figure("marked value", {"Mark": "Intrinsic"}) == pytest.approx(1000)


def test_a_dynamic_mark_is_the_dynamic_value_with_its_error(no_replication):
    run = xladdin.value(build_case(small_storage(SPOT))).dynamic.set_index("item")
    marked = [
        figure(what, SPOT | {"Mark": "Dynamic"}) for what in ("marked value", "marked value error")
    ]
    assert marked == list(run.loc["Dynamic value"])


@pytest.mark.parametrize("price", [30, 10**6], ids=["found", "out of reach"])
def test_an_edited_note_repeats_no_search_for_the_spot_volatility(monkeypatch, price):
    searches, solve = [], implied.solve
    monkeypatch.setattr(implied, "solve", lambda *given: searches.append(1) or solve(*given))
    answers = []
    for note in ("ask Ana", "asked Ana"):
        tables = small_storage(SPOT | {"# Note": note}).values()
        try:
            answers.append(evaluate("IMPLIED_SPOT_VOLATILITY", price, *tables))
        except InputError as error:
            answers.append(str(error))
    assert answers[0] == answers[1]
    assert isinstance(answers[0], str) == (price > 30)
    assert len(searches) == 1


def test_no_spot_volatility_is_implied_from_a_simulation_that_was_cut_short():
    tables = small_storage(SPOT | {"Paths": 50_000, "Time limit": 1e-6}).values()
    with pytest.raises(NotAvailableError, match="Time limit"):
        evaluate("IMPLIED_SPOT_VOLATILITY", 30, *tables)
