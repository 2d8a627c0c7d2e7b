from datetime import date

import pytest

from tests.desk.storage import HEAD, LEDGER, items, running, valued
from tests.inputs.forms import read_every_way, refusal
from tests.support.input_workbook import write_inputs
from tests.support.random_cases import random_tables
from xladdin import InputError, load, value
from xladdin.inputs.reader import build_case
from xladdin.results.desk.morning import next_morning
from xladdin.studies.snapshot import snapshot_bytes
from xladdin.studies.verify import verify

TRADES = [["Start", "End", "Daily volume", "Price"], ["2027-04-05", "2027-04-10", 2, 18]]
TWO_HUBS = {"TTF": (20, 23, 30), "THE": (22, 24, 31)}
ROUTED = ["Date", "Hub", "Flow", "Price", "Route"]


def two_hubs(ledger, terms=None):
    tables = running(terms, ledger, prices=TWO_HUBS)
    tables["network"][0] += ["Cost", "Fuel"]
    tables["network"].append(["TTF", "THE", 3, 0.1, 0.01])
    return tables


def test_profit_by_hand():
    terms = {"Injection cost": 0.5, "Withdrawal fuel": 0.02, "Holding cost": 0.01}
    # As dealt: neither the bid-ask nor interest touches past cash.
    result = valued(terms | {"Bid-ask": 0.2, "Interest rate": 0.1}, trades=TRADES)
    profit = items(result.pnl)
    assert list(profit.values())[:3] == pytest.approx(
        [
            -10 * 19 - 10 * 21 + 4 * 22,
            -20 * 0.5 - 4 * 0.02 * 22 - 0.01 * (10 + 20 + 20 + 20 + 16),
            2 * (22 - 18),
        ]
    )
    assert profit["Open trades"] == pytest.approx(5 * 2 * (20 - 18), rel=1e-3)
    assert profit["Storage"] == result.total
    assert profit.pop("Total") == pytest.approx(sum(profit.values()))


def test_the_storage_is_that_of_the_stock_and_throughput_left():
    terms = {"Fuel in kind": "Yes", "Injection fuel": 0.1, "Inventory loss": 0.01}
    calendar = [["Start", "End", "Delivery"], ["2027-04-03", "2027-04-03", 2]]
    result = valued(terms | {"Initial inventory": 5, "Max throughput": 60}, calendar=calendar)
    stock = ((((5 * 0.99 + 9) * 0.99 + 9) * 0.99 + 2) * 0.99) * 0.99 - 4
    assert result.case.contract.initial_inventory == pytest.approx(stock)
    plain = valued(terms | {"Initial inventory": stock, "Max throughput": 40}, ledger=None)
    assert result.total == pytest.approx(plain.total)


def test_a_stated_inventory_takes_the_place_of_the_stock():
    ledger = [[*HEAD, "Inventory"], LEDGER[1], [*LEDGER[2], 19.5], LEDGER[3]]
    case = read_every_way(running(ledger=ledger))
    assert case.contract.initial_inventory == 15.5
    assert any("0.5 less on 2 Apr 2027" in note for note in case.notes)
    assert not case.cautions


def test_shipping_between_hubs_may_be_entered_at_one_end_or_both():
    bought = [["2027-04-05", "TTF", 5, 20, None], ["2027-04-05", "ttf", 3, 20, "TTF -> THE"]]
    for sold in (["2027-04-05", "THE", -3, 22, "TTF > THE"], ["2027-04-05", "THE", 0, 22, None]):
        result = value(read_every_way(two_hubs([ROUTED, *bought, sold])))
        assert result.pnl["value"][:2].tolist() == pytest.approx(
            [-8 * 20 + 3 * 22, -3 * 0.1 - 3 * 0.01 * (20 + 22)]
        )
        assert result.case.contract.initial_inventory == 5


@pytest.mark.parametrize(
    ("terms", "rows", "words"),
    [
        ({}, [["2027-04-05", 12, 20]], "the injection rate by 2 on 5 Apr 2027 (row 2)"),
        ({"Initial inventory": 50}, [["2027-04-05", -11, 20]], "the withdrawal rate by 1"),
        ({"Max inventory": 8}, [["2027-04-05", 10, 20]], "Max inventory by 2"),
        ({"Max throughput": 15}, LEDGER[1:], "the cap on throughput by 5 on 2 Apr 2027 (row 3)."),
        ({}, [["2027-04-05", -3, 20]], "leaves -3 in store"),
        ({"Initial inventory": 95}, [["2027-04-05", 10, 20]], "valued with 100"),
    ],
)
def test_a_broken_limit_is_a_warning(terms, rows, words):
    case = build_case(running(terms, [HEAD, *rows]))
    assert words in " ".join(case.cautions)
    assert value(case).daily_intrinsic > 0


def test_a_ratchet_is_judged_at_each_mornings_stock_and_the_checks_show_it():
    ratchets = [["Inventory", "Injection rate"], [0, 10], [10, 6]]
    result = valued({"Ratchet shape": "Step"}, ratchets=ratchets)
    assert "injection rate by 4 on 2 Apr" in " ".join(result.checks_that("warning").values())


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (running(ledger=[HEAD, ["2027-04-05", 1, None]]), "row 2, column 3: there is no TTF Price"),
        (running(ledger=[*LEDGER, ["2027-04-05", -4, 22]]), "row 5, column 1: 5 Apr 2027 appears"),
        (running(ledger=LEDGER[:3]), "row 3, column 1: the ledger stops on 2 Apr 2027"),
        (running(ledger=[*LEDGER, ["2027-05-06", 1, 20]]), "30 days after Valuation date"),
        (running(ledger=[*LEDGER, ["2027-03-31", 1, 20]]), "before Start date"),
        (running({"End date": "2027-04-06"}, [*LEDGER, ["2027-04-06", 1, 20]]), "no gas day"),
        (
            running(trades=[["Delivery", "Daily volume", "Price"], ["Apr-27", 1, 20]]),
            "row 3, column 1: there is no TTF Price for 3 Apr 2027 to 4 Apr 2027, when a trade",
        ),
        (two_hubs(LEDGER), "names no hub"),
        (two_hubs([ROUTED, ["2027-04-05", "THE", 1, 20, "TTF > THE"]]), "not a route for gas bou"),
        (two_hubs([ROUTED, ["2027-04-05", "TTF", 1, 20, "TTF > THE"]]), "no THE Price"),
        (
            two_hubs(
                [
                    ROUTED,
                    ["2027-04-05", "TTF", 1, 20, "TTF > THE"],
                    ["2027-04-05", "THE", -2, 22, "TTF > THE"],
                ]
            ),
            "1 at this end and 2 at the other",
        ),
    ],
)
def test_what_cannot_be_counted_is_refused_at_its_cell(tables, words):
    assert words in refusal(tables)


def test_dates_filled_in_ahead_are_not_yet_entries():
    ahead = [*LEDGER, *([f"2027-04-{day:02}", None, None] for day in range(6, 30))]
    assert build_case(running(ledger=ahead)).fingerprint == build_case(running()).fingerprint
    unused = build_case(running(ledger=[HEAD, *ahead[4:]]))
    assert unused.fingerprint == build_case(running(ledger=None)).fingerprint


@pytest.mark.parametrize(
    "own",
    [
        [["Date", "Account", "Debit", "Credit"], ["2027-01-04", "Fees", 100, None]],
        [["Date", "Price"], ["2027-04-05", 20]],
        [["Date", "Flow", "Cost centre"], ["2026-01-05", 20, 4711]],
        [["Invoices are kept by accounts."]],
    ],
)
def test_a_users_own_ledger_sheet_changes_nothing(tmp_path, own):
    tables = running(ledger=own)
    case = load(write_inputs(tmp_path / "own.xlsx", tables))
    assert case.fingerprint == build_case(tables | {"ledger": None}).fingerprint


def test_a_snapshot_reproduces_the_profit(tmp_path):
    result, path = valued(trades=TRADES), tmp_path / "snapshot.json"
    path.write_bytes(snapshot_bytes(result))
    assert value(load(path)).pnl.equals(result.pnl)
    assert not verify(path).differences
    assert result.case.fingerprint != valued(ledger=LEDGER[::3], trades=TRADES).case.fingerprint


@pytest.mark.parametrize(
    ("today", "entered", "told", "following"),
    [(6, 5, [6], 7), (6, 6, [7], 7), (9, 8, [9, 10, 11], 12), (9, 9, [10, 11, 12], 12)],
)
def test_the_days_to_nominate_follow_the_ledger_and_cover_a_weekend(
    today, entered, told, following
):
    terms = {"Valuation date": f"2027-04-{today:02}", "Injection rate": 1}
    result = valued(terms, [HEAD, [f"2027-04-{entered:02}", 1, 20]])
    rows = [{"Date": date(2027, 4, day), "Flow": 1, "Price": 20} for day in told]
    assert next_morning(result) == (date(2027, 4, following), rows)
    worded = [text for item, text in items(result.summary).items() if item.startswith("Nominati")]
    assert worded == ["Inject 1 from TTF"] * len(told)


def test_on_a_still_curve_the_total_holds_from_morning_to_morning():
    terms = {"Mark": "Intrinsic", "Injection fuel": 0.02, "Fuel in kind": "Yes"}
    terms |= {"Holding cost": 0.001, "Inventory loss": 0.0005, "Max throughput": 90}
    today, ledger, totals = "2027-04-22", [ROUTED], []
    for _ in range(6):
        tables = two_hubs(ledger, terms | {"Valuation date": today})
        tables["trades"] = [["Hub", "Delivery", "Daily volume", "Price"], ["THE", "Q2-27", 1, 18]]
        result = value(build_case(tables))
        assert not result.case.cautions
        totals.append(items(result.pnl)["Total"])
        today, rows = next_morning(result)
        ledger = ledger + [[row.get(name) for name in ROUTED] for row in rows]
    assert result.case.contract.initial_inventory > 0
    assert totals == pytest.approx([totals[0]] * 6, rel=1e-9)


def test_there_is_no_morning_after_the_last_gas_day():
    with pytest.raises(InputError, match="ends on 30 Jun 2027"):
        next_morning(valued({"Valuation date": "2027-06-30"}, ledger=None))


@pytest.mark.parametrize("seed", [*range(7), 13])  # 13 stops on a ratchet's step.
def test_following_the_nomination_keeps_every_limit_and_earns_the_value(seed):
    tables = random_tables(seed, days=12, lead=0, formulation="Routes", further=True)
    still = {"Interest rate": 0, "Bid-ask": 0, "Mark": "Intrinsic"}
    first = result = value(build_case(tables, still))
    ledger = [ROUTED]
    for _ in range(3):
        today, rows = next_morning(result)
        ledger += [[row.get(name) for name in ROUTED] for row in rows]
        result = value(build_case(tables | {"ledger": ledger}, still | {"Valuation date": today}))
        assert not [note for note in result.case.cautions if "ledger" in note]
        assert items(result.pnl)["Total"] == pytest.approx(first.marked_value, rel=2e-3)
