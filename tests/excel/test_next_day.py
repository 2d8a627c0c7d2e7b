"""The Next day button, with the VBA unchanged in pyOpenVBA's model of Excel."""

from datetime import date
from functools import partial
from itertools import pairwise

import pytest

from tests.support.input_workbook import write_inputs
from xladdin.addin.wire import serial
from xladdin.excel import next_day, tasks
from xladdin.inputs.files.load import load

YES, NO = 6, 7
TERMS = {
    "Valuation date": "2027-04-02",  # A Friday.
    "Start date": "2027-04-01",
    "End date": "2027-05-31",
    "Capacity": 1000,
    "Initial inventory": 50,
    "Injection rate": 10,
    "Withdrawal rate": 100,
    "Injection cost": 0.5,
    "Max final inventory": 0,
    "Mark": "Intrinsic",
    "Energy unit": "MWh",
}
"""While May is dearer, it injects 10 on each day of April and sells it all in May."""
HEADERS = ["Date", "Flow", "Price"]


def april(day):
    return serial(date(2027, 4, day), False)


WEEKEND = [[april(day), 10, 20] for day in (2, 3, 4)]


class Desk:
    def __init__(self, excel, folder, terms=None, **tables):
        self.excel, self.folder = excel, folder
        tables = {
            "terms": [*(TERMS | (terms or {})).items()],
            "curves": [["Delivery", "TTF"], ["2027-04-01", 20], ["2027-05-01", 25]],
        } | tables
        self.path = write_inputs(folder / "Rehden.xlsx", tables)
        excel.open(self.path)

    def press(self, button, answer=YES):
        """What it said or asked."""
        self.excel.app.dialogs.clear()
        self.excel.app.interpreter.answers[:] = [answer]
        self.excel.do(f"{button} Nothing")
        self.excel.idle()
        return "\n".join(self.excel.messages)

    def next_day(self, answer=YES):
        return self.press("XladdinOnNextDay", answer)

    def cells(self, sheet, address, member="Value2"):
        return self.excel.evaluate(f'Sheets("{sheet}").Range("{address}").{member}')

    def type_in(self, sheet, address, formula):
        self.excel.do(f'Sheets("{sheet}").Range("{address}").Formula = "{formula}"')

    def rows(self, sheet):
        return self.excel.evaluate(f'Sheets("{sheet}").UsedRange.Value2')

    def contents(self):
        sheets = {sheet.name: sheet.rows() for sheet in self.excel.app.sheets()}
        return sheets, sorted(self.folder.rglob("*"))


@pytest.fixture
def desk(excel, tmp_path, monkeypatch):
    """With a made-up snapshot: the week of mornings saves real ones."""
    monkeypatch.setattr(tasks, "_snapshot_bytes", lambda result, progress: b"{}")
    return partial(Desk, excel, tmp_path)


def test_a_week_of_mornings_adds_up_to_the_profit_by_hand(excel, tmp_path, monkeypatch):
    sheets = partial(tasks.result_sheets, names=["explain", "pnl"])
    monkeypatch.setattr(tasks, "result_sheets", sheets)
    trades = [["Delivery", "Daily volume", "Price"], ["Apr-27", 4, 20.2], ["May-27", -5, 25.5]]
    desk = Desk(excel, tmp_path, {"Valuation date": "2027-04-01"}, trades=trades)
    mornings = {  # The day of April, its curve for April and May, and what was then corrected.
        2: (20.5, 25.2, {}),
        5: (19.8, 24.6, {"D7": 20.1, "D8": 19.9, "C8": 8}),  # On Saturday only 8 flowed.
        6: (20.4, 25.9, {}),
        7: (21.0, 25.4, {"D11": 20.7}),
        8: (20.9, 26.0, {}),
    }
    profits = []
    for day, (front, back, corrections) in mornings.items():
        asked = desk.next_day()
        assert ("not been valued" in asked) == ("Initial inventory" in asked) == (day == 2)
        assert desk.cells("Terms", "B1") == april(day)
        for address, figure in corrections.items():
            desk.type_in("Ledger", address, figure)
        desk.type_in("Curves", "B2", front)
        desk.type_in("Curves", "B3", back)
        assert desk.press("XladdinOnValue") == ""
        header, before, *steps, after = desk.rows("Explain")[4:]
        value, change = header.index("Value"), header.index("Change")
        profits.append(after[value] - before[value])
        assert sum(step[change] or 0 for step in steps) == pytest.approx(profits[-1])

    flows, paid = [10, 10, 8, 10, 10, 10, 10], [20, 20.1, 19.9, 20.5, 19.8, 20.7, 21.0]

    def by_hand(day, front, back):
        past, days_left = list(zip(flows, paid, strict=True))[: day - 1], 31 - day
        cash = sum(-flow * (price + 0.5) + 4 * (price - 20.2) for flow, price in past)
        open_trades = 4 * days_left * (front - 20.2) - 5 * 31 * (back - 25.5)
        stock = 50 + sum(flow for flow, _ in past)
        return cash + open_trades + stock * back + 10 * days_left * (back - front - 0.5)

    totals = [by_hand(1, 20, 25), *(by_hand(day, *m[:2]) for day, m in mornings.items())]
    assert profits == pytest.approx([b - a for a, b in pairwise(totals)])
    # On 1 April: -24 + 77.5 + 1,250 + 1,350.
    # On the 8th: -1,414.2 + 2.4 + 64.4 - 77.5 + 3,068 + 1,058.
    assert sum(profits) == pytest.approx(2701.1 - 2653.5)
    assert ["Total", pytest.approx(2701.1)] in [row[:2] for row in desk.rows("Profit and loss")]
    saved = sorted((tmp_path / "snapshots").iterdir())
    assert [file.name for file in saved] == [f"Rehden 2027-04-0{d}.json" for d in (1, 2, 5, 6, 7)]
    assert load(saved[0]).fingerprint == load(desk.path).fingerprint


def test_it_asks_first_and_no_changes_nothing(desk):
    desk = desk()
    before = desk.contents()
    asked = desk.next_day(NO)
    assert asked.startswith("Move on from 2 Apr 2027 to 5 Apr 2027?")
    assert "4 Apr 2027: buy 10 at 20" in asked
    assert "Add Ledger!A:F to any STORAGE_VALUE" in asked
    assert desk.contents() == before
    assert desk.excel.evaluate("Application.StatusBar") is False


def test_it_ends_on_the_new_rows_of_a_new_ledger_and_leaves_initial_inventory(desk):
    desk = desk()
    desk.next_day()
    selected = desk.excel.evaluate("Selection.Value2")
    assert [[row[0], *row[2:]] for row in selected] == WEEKEND
    assert dict(desk.rows("Terms"))["Initial inventory"] == 50
    assert desk.cells("Terms", "B1", "Text") == "5 Apr 2027"


def test_no_formula_is_overwritten(desk):
    desk = desk({"Compare with": "none"}, ledger=[HEADERS])
    formulas = {
        ("Terms", "B1"): "=DATE(2027,4,2)",
        ("Terms", "B12"): '=""',
        ("Ledger", "C3"): '=""',
    }
    for place, formula in formulas.items():
        desk.type_in(*place, formula.replace('"', '""'))
    asked = desk.next_day()
    assert {place: desk.cells(*place, "Formula") for place in formulas} == formulas
    assert "Leaves Valuation date (Terms!B1), which is a formula" in asked
    assert "Leaves its formulas, from C3." in asked
    assert desk.cells("Ledger", "A4:C4") == WEEKEND[2:]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ([HEADERS, [april(2)], [april(3)]], [HEADERS, *WEEKEND]),
        (
            [["Spot price", "Note", "Gas day", "Flow (GWh/d)"], [19, "mine", april(1), 0.002]],
            [[19, "mine", april(1), 0.002], *([20, None, day, 0.01] for day, *_ in WEEKEND)],
        ),
        ([["Date", "Flow"], [april(1), 0]], [HEADERS, [april(1), 0, None], *WEEKEND]),
        ([], [HEADERS, *WEEKEND]),
    ],
    ids=["dates filled in ahead", "other order and units", "no Price yet", "a blank sheet"],
)
def test_rows_go_into_the_ledger_as_it_is_laid_out(desk, typed, expected):
    desk = desk(ledger=typed)
    desk.excel.do('Sheets("Ledger").Visible = xlSheetHidden')
    desk.next_day()
    assert desk.excel.evaluate("ActiveSheet.Name & ActiveSheet.Visible") == "Ledger-1"
    assert desk.rows("Ledger")[-len(expected) :] == expected


@pytest.mark.parametrize("kind", ["name", "table"])
def test_a_defined_name_or_an_excel_table_grows_with_its_rows(desk, kind):
    desk = desk(flows=[HEADERS, [april(1), 0, 19]])
    area = 'Sheets("Flows").Range("A1:C2")'
    desk.excel.do(
        f'Sheets("Flows").ListObjects.Add(xlSrcRange, {area}, , xlYes).Name = "ledger"'
        if kind == "table"
        else 'ActiveWorkbook.Names.Add "ledger", "=Flows!$A$1:$C$2"',
        'ActiveWorkbook.Names.Add "terms", "=Terms!$A$1:$B$11"',
    )
    desk.next_day()
    assert desk.excel.evaluate('Range("ledger").Value2')[-3:] == WEEKEND
    assert desk.excel.evaluate('Range("terms").Value2')[-1][0] == "Compare with"


@pytest.mark.parametrize(
    ("given", "arrange", "told"),
    [
        ({"ledger": [["Invoice", "Amount"], ["A-17", 5000]]}, "", '"Ledger" is your own'),
        ({"ledger": [HEADERS, [april(1), 0, 19], [], ["Total", 0]]}, "", "(Ledger!A4): this is in"),
        ({}, 'Sheets("Terms").Protect', "(Terms!A12): this cell is locked"),
        ({}, "ActiveWorkbook.Protect , True", "Ledger cannot be added"),
        (
            {},
            'Names.Add "terms", "=Terms!$A$1:$B$11": Sheets("Terms").Range("B12").Value = "mine"',
            "(Terms!B12): this cell is in the way",
        ),
        ({"terms": {"End date": "2027-04-04"}}, "", "no gas day is left"),
        ({"terms": {"Capacity": "plenty"}}, "", "Terms!B4"),
    ],
)
def test_a_change_that_cannot_be_made_whole_is_not_begun(desk, given, arrange, told):
    desk = desk(**given)
    desk.excel.do(arrange)
    before = desk.contents()
    assert told in desk.next_day()
    assert desk.contents() == before


def test_before_the_contract_starts_only_the_date_moves_and_no_snapshot_is_replaced(desk, tmp_path):
    desk = desk({"Valuation date": "2027-03-01"})
    (tmp_path / next_day.SNAPSHOTS).mkdir()
    (earlier := tmp_path / next_day.SNAPSHOTS / "Rehden 2027-03-01.json").write_text("earlier")
    desk.next_day()
    terms = dict(desk.rows("Terms"))
    assert terms["Valuation date"] == serial(date(2027, 3, 2), False)
    assert (tmp_path / terms["Compare with"]).read_text() == "{}"
    assert earlier.read_text() == "earlier"
    assert "Ledger" not in desk.contents()[0]


def test_a_workbook_at_a_web_address_is_asked_where_its_snapshot_goes(desk, tmp_path):
    desk = desk()
    desk.excel.app.application.vba_get("ActiveWorkbook").path = "https://example.com/desk"
    desk.excel.chosen_file = str(tmp_path / "friday.json")
    desk.next_day()
    assert dict(desk.rows("Terms"))["Compare with"] == desk.excel.chosen_file
    assert (tmp_path / "friday.json").exists()


def test_on_two_hubs_each_row_names_its_hub(desk):
    curves = [["Delivery", "TTF", "THE"], ["2027-04-01", 21, 20], ["2027-05-01", 25, 24]]
    edges = [edge for hub in ("TTF", "THE") for edge in ([hub, "Storage"], ["Storage", hub])]
    network = [["From", "To", "Capacity"], *([*edge, 100] for edge in edges)]
    desk = desk(curves=curves, network=network, ledger=[HEADERS])
    desk.next_day()
    header, *rows = desk.rows("Ledger")
    assert header == [*HEADERS, "Hub"]
    assert [row for row in rows if row[1]] == [[*row, "THE"] for row in WEEKEND]
