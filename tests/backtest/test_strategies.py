"""What each strategy deals and earns, against figures worked out here."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.backtest.made_up import MARKET, hedge_gains, history, of, rows, run, storage
from tests.support.needs import CASES, peer_file
from tests.support.random_cases import HUBS, random_tables
from workbooks.source.history import MadeUpMarket
from xladdin import load, value
from xladdin.errors import XladdinError
from xladdin.inputs.history.quotes import TradeDates
from xladdin.inputs.history.reader import history_grids, read_history
from xladdin.inputs.reader import build_case
from xladdin.studies.backtest import locked
from xladdin.studies.backtest.running import run_backtest
from xladdin.studies.backtest.tables import by_year, share_earned
from xladdin.studies.backtest.years import STRATEGIES

COSTS = {
    "Injection cost": 0.02,
    "Withdrawal cost": 0.01,
    "Injection fuel": 0.015,
    "Holding cost": 0.0002,
    "Max final inventory": 100,
    "Final price": 3.0,
    "Bid-ask": 0.01,
    "Forward bid-ask": 0.004,
    "Interest rate": 0.05,
    "Settlement day": 25,
}


@pytest.mark.parametrize("name", ["seasonal", "fast"])
def test_henry_hub_agrees_with_a_separate_linear_programme_in_every_year(name):
    past = read_history(history_grids(peer_file("henry_hub_history.csv")), TradeDates())
    case = load(CASES / "backtest" / f"{name}.json", {"Calibration years": 0})
    found = by_year(run_backtest(case, past, first=2010, last=2024, strategies=STRATEGIES[:2]))
    expected = pd.DataFrame(pd.read_json(CASES / "backtest" / "expected.json")[name].tolist())
    for strategy in STRATEGIES[:2]:
        earned = of(found, strategy)["earned"].tolist()
        assert earned == pytest.approx(expected[strategy.lower()].tolist(), rel=0.002)


@pytest.mark.parametrize("term", [{}, {"Start date": "2027-10-10", "End date": "2027-12-20"}])
def test_earned_is_rebuilt_from_the_published_days_and_trades_which_keep_the_limits(term):
    found = run(storage(COSTS | term))
    today, last = pd.Timestamp("2019-09-19"), date(2019, 12, 20 if term else 31)

    def discount(days):
        return np.exp(-0.05 * (pd.to_datetime(days) - today).dt.days / 365)

    def settled(days):
        return discount(pd.to_datetime(days) + pd.offsets.MonthBegin() + pd.Timedelta(days=24))

    assert found["backtest"]["strategy"].tolist() == list(STRATEGIES)
    for row in found["backtest"].itertuples():
        days, trades = of(found["days"], row.strategy), of(found["trades"], row.strategy)
        bought, sold = days["flow"].clip(lower=0), (-days["flow"]).clip(lower=0)
        gas = (sold - 1.015 * bought) * days["spot"] - 0.005 * (bought + sold)
        stock = days["inventory"] * (days["date"] <= last)
        other = 3.0 * stock * (days["date"] == last) - 0.02 * bought - 0.01 * sold - 0.0002 * stock
        unhedged = gas @ settled(days["date"]) + other @ discount(days["date"])
        gains, at_mid = (hedge_gains(days, trades, settled, width) for width in (0.004, 0))
        assert (row.unhedged, row.earned) == pytest.approx((unhedged, unhedged + gains))
        assert row.hedge_cost == pytest.approx(at_mid - gains)
        assert row.turnover == pytest.approx(trades["volume"].abs().sum() / 1000)
        assert row.turnover > 0.1
        assert days["inventory"].tolist() == pytest.approx(days["flow"].cumsum().tolist(), abs=1e-5)
        assert days["flow"].between(-40.00001, 25.00001).all()
        assert days["inventory"].between(0, 1000.00001).all()
        assert days["inventory"].iloc[-1] <= 100.00001
    assert found["year"]["profit"].iloc[-1] == pytest.approx(row.earned)
    assert found["year"]["profit"].iloc[0] == pytest.approx(row.forecast, rel=0.5)


def by_hand(*curves, spot=3.0):
    """Each curve is a trade date and its prices for October, November and December."""
    table = [["Trade date", "Delivery", "Price"]]
    table += [[day.date(), "Spot", spot] for day in pd.bdate_range("2019-09-02", "2020-01-03")]
    for day, *prices in curves:
        quotes = zip((10, 11, 12), prices, strict=True)
        table += [[day, date(2019, month, 1), price] for month, price in quotes if price]
    return table


ONE_MONTH_FILLS = {"Injection rate": 100, "Withdrawal rate": 100, "Rebalance": "Daily"}
FIRST = date(2019, 9, 19), 2.0, 2.9, 3.0


@pytest.mark.parametrize(("width", "gain"), [(0, 100), (0.06, 40), (0.12, 0)])
def test_rolling_moves_a_sale_only_if_that_gains_after_the_bid_ask(width, gain):
    table = by_hand(FIRST, (date(2019, 10, 8), None, 3.2, 3.1))
    case = storage(ONE_MONTH_FILLS | {"Forward bid-ask": width})
    earned = run(case, table, strategies=STRATEGIES[:2])["backtest"]
    locked_in = 1000 * (3.0 - 2.0 - width)
    assert earned["earned"].tolist() == pytest.approx([locked_in, locked_in + gain])
    assert earned["forecast"][0] == pytest.approx(locked_in)


def test_an_option_is_exercised_on_the_last_curve_that_quotes_both_its_sides():
    """The option is to sell in November instead of December."""
    table = by_hand(
        FIRST,
        (date(2019, 10, 8), None, 3.5, 3.1),
        (date(2019, 10, 29), None, 3.25, 3.1),
        (date(2019, 10, 31), None, None, 9.0),
    )
    found = run(storage(ONE_MONTH_FILLS), table, strategies=["Replication"])
    assert found["backtest"]["earned"][0] == pytest.approx(1000 * (3.0 - 2.0 + 0.15))
    assert set(found["trades"]["date"]) == {FIRST[0], date(2019, 10, 29)}
    curve = [["Delivery", "Henry Hub"], ["Oct-27", 2.0], ["Nov-27", 2.9], ["Dec-27", 3.0]]
    total = value(storage(ONE_MONTH_FILLS, curves=curve)).total
    assert found["backtest"]["forecast"][0] == pytest.approx(total)


@pytest.mark.parametrize("seed", [1, 2, 8, 13])
def test_random_contracts_on_one_hub_and_on_two_keep_every_limit(seed):
    """The checker replays each run, and `run` fails if it finds a fault."""
    hubs = tuple(HUBS[: 1 + seed % 2])
    formulation = "Strategies" if seed == 13 else "Routes"
    tables = random_tables(seed, hubs=len(hubs), days=50, further=True, formulation=formulation)
    case = build_case(
        tables, {"Calibration years": 0, "Paths": 100, "Valuation date": "2027-02-10"}
    )
    table = rows("2021-02-01", "2021-06-05", seed, MadeUpMarket(hubs, hub_correlation=0.7))
    found = run(case, table)
    assert found["backtest"]["strategy"].tolist() == list(STRATEGIES), found["notes"]["note"][0]


def test_on_two_hubs_earned_is_rebuilt_with_the_routes_costs():
    market = MadeUpMarket(("A", "B"), hub_correlation=0.8)
    pipes = [["A", "Storage"], ["Storage", "A"], ["Storage", "B"], ["A", "B"], ["B", "A"]]
    case = storage(
        {"End date": "2027-11-30", "Injection cost": 0.01, "Hub correlation": 0.8},
        curves=[["Delivery", "A", "B"], ["Cal-27", 3, 3]],
        volatility=market.volatility_table("2027-10", "2027-11"),
        network=[["From", "To", "Capacity", "Cost"], *([*pipe, 20, 0.02] for pipe in pipes)],
    )
    found = run(case, rows(market=market))
    for row in found["backtest"].itertuples():
        days, trades = of(found["days"], row.strategy), of(found["trades"], row.strategy)
        storage_cash = -(days["flow"] @ days["spot"]) - days["route_costs"].sum()
        assert row.earned == pytest.approx(storage_cash + hedge_gains(days, trades, lambda _: 1, 0))
        assert days["route_costs"].sum() >= 0.01 * days["flow"].abs().sum() > 0
    assert set(trades["hub"]) == {"A", "B"}


def test_a_flow_that_breaks_a_limit_is_caught_by_the_checker(monkeypatch):
    lock = locked._lock
    monkeypatch.setattr(locked, "_lock", lambda book, day, flows: lock(book, day, 1.01 * flows))
    with pytest.raises(XladdinError, match="Intrinsic limits failed"):
        run_backtest(storage(), history(by_hand(FIRST)), strategies=["Intrinsic"])


def test_the_true_terms_earn_their_forecast_and_the_hedge_lowers_the_risk():
    """The benchmark does this on whole years, and so with a smaller error."""
    market = MadeUpMarket()
    terms = market.terms() | {"Rebalance": "Daily", "End date": "2027-11-30"}
    case = storage(terms, volatility=market.volatility_table("2027-10", "2027-11"))
    table = rows("2008-09-01", "2020-01-05", market=market, months=3)
    backtest = run_backtest(case, history(table), strategies=["Intrinsic", "Dynamic"])
    share, runs = share_earned(backtest), of(by_year(backtest), "Dynamic")
    assert share.years == 12
    assert abs(share.share - 1) < 2 * share.error < 0.4
    hedged, bare = ((runs[name] - runs["forecast"]).std() for name in ("earned", "unhedged"))
    assert hedged < bare


def test_a_model_of_a_few_factors_is_fitted_again_when_it_cannot_match_the_curve():
    """December rises far above November, which two factors cannot show. The gas waits for it."""
    factors = [["Factor", "Volatility", "Mean reversion"], ["Level", 0.4, 0], ["Spot", 0.2, 80]]
    terms = ONE_MONTH_FILLS | {"Spot volatility": None, "Spot mean reversion": None}
    later = [(day, None, 3.0, 4.0) for day in pd.bdate_range("2019-10-01", "2019-10-29").date]
    table = by_hand((FIRST[0], 3.0, 3.5, 2.9), *later, (date(2019, 11, 1), None, None, 4.0))
    found = run(storage(terms, factors=factors), table, strategies=["Dynamic"])
    assert found["days"].set_index("date")["inventory"][date(2019, 11, 30)] == pytest.approx(1000)
    sold = -found["trades"].groupby("month")["volume"].sum()
    assert sold["2019-12"] == pytest.approx(1000, rel=0.1)


def test_with_no_price_model_every_forecast_is_the_intrinsic():
    terms = dict.fromkeys(MARKET.terms())
    found = run(storage(terms, volatility=None))["backtest"].set_index("strategy")
    assert found["forecast"]["Replication"] == pytest.approx(found["forecast"]["Intrinsic"])
    assert found["forecast"]["Dynamic"] == pytest.approx(found["forecast"]["Intrinsic"])
    assert found["turnover"]["Dynamic"] >= found["turnover"]["Intrinsic"] > 0
