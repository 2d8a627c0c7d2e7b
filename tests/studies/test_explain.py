"""Explain against steps worked by hand, or retyped one at a time into the inputs."""

import json
from math import exp

import pytest
from openpyxl import load_workbook

import xladdin
from tests.support.small_storage import save, small_storage
from xladdin.cli.main import main
from xladdin.errors import CancelledError, InputError
from xladdin.inputs.reader import build_case
from xladdin.studies.explain import End, explanation
from xladdin.studies.snapshot import snapshot

TWO_HUBS = {"TTF": (20, 23, 24), "THE": (21, 22, 25)}


def value(tables):
    return xladdin.value(build_case(tables))


def explain(before, after):
    """The table by step, once it is seen to run from one total to the other."""
    first, last = value(before), value(after)
    frame = explanation(End(first), End(last))
    assert list(frame.value.iloc[[0, -2, -1]]) == [first.total, last.total, last.total]
    assert first.total + frame.change.sum() == pytest.approx(last.total, rel=1e-12)
    return frame.set_index("step")


def changes(frame):
    return {step: change for step, change in frame.change.items() if abs(change) > 1e-6}


def test_every_cause_at_once_equals_retyping_them_one_after_another():
    edits = {
        "Time": ({"Valuation date": "2027-02-01"}, {}),
        "TTF curve": ({}, {"TTF": (19, 23, 26)}),
        "THE curve": ({}, {"THE": (20, 21, 27)}),
        "Volatility": ({}, {"volatility": 0.6}),
        "Correlation": ({"Hub correlation": 0.8, "Correlation decay": 1}, {}),
        "Rates": ({"Interest rate": 0.06}, {}),
        "Inventory": ({"Initial inventory": 30}, {}),
        "Terms": ({"Capacity": 120, "Injection cost": 0.1, "Bid-ask": 0.05}, {}),
        "Settings": ({"Granularity": "Weekly"}, {}),
    }
    terms, market = {"Interest rate": 0.03}, {"volatility": 0.5, **TWO_HUBS}
    cases = [small_storage(terms, **market)]
    for new_terms, new_market in edits.values():
        terms, market = terms | new_terms, market | new_market
        cases.append(small_storage(terms, **market))
    frame = explain(cases[0], cases[-1])
    assert list(frame.index) == ["Before", *edits, "After"]
    assert list(frame.value[:-1]) == pytest.approx([value(case).total for case in cases], rel=1e-8)
    assert list(changes(frame)) == list(edits)


def test_time_alone_unwinds_the_discounting():
    terms = {"Interest rate": 0.05}
    frame = explain(small_storage(terms), small_storage(terms | {"Valuation date": "2027-03-15"}))
    growth = exp(0.05 * 73 / 365) - 1
    assert changes(frame) == pytest.approx({"Time": frame.value["Before"] * growth})
    assert set(frame.note["TTF curve":"Terms"]) == {"Unchanged."}


def test_equal_cases_need_no_valuation():
    def fail(progress):
        pytest.fail(f"valued {progress.stage}")

    ends = [End(value(small_storage(volatility=0.5))) for _ in range(2)]
    assert ends[0].result.total == ends[1].result.total
    assert list(explanation(*ends, fail).change[1:-1]) == [0] * 7


def test_inside_the_term_time_loses_the_cheap_days_and_inventory_brings_the_gas():
    later = {"Valuation date": "2027-05-01", "Initial inventory": 100}
    frame = explain(small_storage(), small_storage(later, TTF=(None, 23, 31)))
    assert changes(frame) == pytest.approx({"Time": -300, "TTF curve": 100, "Inventory": 2300})
    assert frame.note["Time"] == "30 gas days have passed."
    assert "from 0 to 100; the cash for that gas is in neither total" in frame.note["Inventory"]


def test_a_start_date_that_rolls_with_the_valuation_date_is_time_not_terms():
    friday = {"Valuation date": "2027-04-23", "Start date": "2027-04-24"}
    monday = {"Valuation date": "2027-04-26", "Start date": "2027-04-27"}
    frame = explain(small_storage(friday), small_storage(monday))
    assert changes(frame) == pytest.approx({"Time": -30 * (23 - 20)})


def test_time_is_merged_with_inventory_when_the_old_stock_cannot_be_withdrawn_in_time():
    terms = {"Valuation date": "2027-06-21", "Initial inventory": 100, "Max final inventory": 0}
    later = terms | {"Valuation date": "2027-06-22", "Initial inventory": 90}
    frame = explain(small_storage(terms), small_storage(later, TTF=(20, 23, 32)))
    assert changes(frame) == pytest.approx({"Time and inventory": -300, "TTF curve": 180})
    assert "Time cannot be changed alone" in frame.note["Time and inventory"]
    assert "Max final inventory" in frame.note["Time and inventory"]
    assert "Inventory" not in frame.index


def test_a_stock_above_the_old_capacity_is_merged_with_the_terms():
    frame = explain(small_storage(), small_storage({"Capacity": 200, "Initial inventory": 150}))
    assert changes(frame) == pytest.approx({"Inventory and terms": 200 * 30 - 50 * 20 - 1000})


def test_a_longer_term_comes_in_last_at_the_later_prices():
    after = small_storage({"End date": "2027-07-31"}, TTF=(20, 23, 31, 35))
    assert changes(explain(small_storage(), after)) == pytest.approx(
        {"TTF curve": 100, "Terms": 400}
    )


def test_a_shorter_term_comes_before_the_curves_so_that_no_stale_price_makes_a_spread():
    frame = explain(small_storage(), small_storage({"End date": "2027-05-31"}, TTF=(30, 34)))
    assert list(changes(frame)) == ["Terms", "TTF curve"]
    assert changes(frame) == pytest.approx({"Terms": -700, "TTF curve": 100})


def test_a_term_that_moves_is_merged_with_the_prices_that_neither_case_has_in_full():
    later = {"Start date": "2027-05-01", "End date": "2027-07-31", "Granularity": "Weekly"}
    frame = explain(small_storage(), small_storage(later, TTF=(None, 23, 30, 38)))
    merged = "Terms, TTF curve, volatility and correlation"
    assert changes(frame) == pytest.approx({merged: 500})
    assert "no price for 1 Jul 2027" in frame.note[merged]


def test_a_contract_that_has_ended_leaves_one_step():
    later = {"Valuation date": "2027-07-01", "Start date": "2027-07-01", "End date": "2027-08-31"}
    frame = explain(small_storage(), small_storage(later, TTF=(None, None, None, 20, 22)))
    assert list(frame.change[1:-1]) == pytest.approx([-800])
    assert "has ended" in frame.note.iloc[1]


def test_an_added_or_dropped_hub_is_a_change_of_terms():
    one = small_storage(volatility=0.5, TTF=TWO_HUBS["TTF"])
    two = small_storage(volatility=0.5, **TWO_HUBS)
    assert list(changes(explain(one, two))) == list(changes(explain(two, one))) == ["Terms"]


def test_a_replaced_hub_is_never_priced_against_the_other_hubs_old_curve():
    after = small_storage(TTF=(30, 33, 34), NBP=(31, 32, 36))
    frame = explain(small_storage(**TWO_HUBS), after)
    assert list(changes(frame)) == ["Terms, TTF curve, volatility and correlation"]


def test_hubs_are_matched_by_name_in_any_order_and_case():
    after = small_storage(volatility=0.5, the=TWO_HUBS["THE"], TTF=(20, 23, 26))
    assert list(changes(explain(small_storage(volatility=0.5, **TWO_HUBS), after))) == ["TTF curve"]


def test_gaining_or_losing_the_volatility_table_is_the_whole_time_value():
    plain, with_options = small_storage(), small_storage(volatility=0.9)
    time_value = value(with_options).time_value
    assert changes(explain(plain, with_options)) == pytest.approx({"Volatility": time_value})
    assert changes(explain(with_options, plain)) == pytest.approx({"Volatility": -time_value})


def test_a_negative_price_never_meets_the_earlier_cases_options():
    frame = explain(small_storage(volatility=0.5), small_storage(TTF=(-1, 23, 30)))
    (step,) = changes(frame)
    assert step.startswith("TTF curve, volatility")
    assert "at or below the floor" in frame.note[step]


def test_going_back_in_time_undoes_the_same_steps():
    later = small_storage({"Valuation date": "2027-05-01", "Initial inventory": 100})
    frame = explain(later, small_storage())
    assert list(changes(frame)) == ["Inventory", "Time"]
    assert changes(frame) == pytest.approx({"Inventory": -2300, "Time": 300})
    assert "backwards" in frame.note["Time"]


def test_the_table_starts_from_compare_with_and_can_be_cancelled(tmp_path):
    def cancel(progress):
        if progress.stage.startswith("TTF curve: "):
            raise CancelledError

    save(tmp_path / "monday.json", small_storage())
    today = small_storage({"Compare with": "monday.json", "Capacity": 50}, TTF=(20, 23, 31))
    result = xladdin.value(xladdin.load(save(tmp_path / "tuesday.json", today)))
    frame = result.table("explain").set_index("step")
    assert changes(frame) == pytest.approx({"TTF curve": 100, "Terms": -550})
    with pytest.raises(CancelledError):
        result.table("explain", cancel)


def test_the_table_without_compare_with_is_refused():
    with pytest.raises(InputError, match="Compare with"):
        value(small_storage()).table("explain")


def saved(path, tables, total=None):
    record = snapshot(value(tables))
    record["results"]["total"] = total or record["results"]["total"]
    return str(save(path, record))


def test_snapshots_that_do_not_reproduce_get_lines_of_their_own(tmp_path, capsys):
    before = saved(tmp_path / "a.json", small_storage(), total=990)
    after = saved(tmp_path / "b.json", small_storage(TTF=(20, 23, 31)), total=1103)
    assert main(["explain", before, after, "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["before"], report["after"], report["change"]) == (990, 1103, 113)
    assert {row["step"]: row["change"] for row in report["explain"] if row["change"]} == (
        pytest.approx({"Before not reproduced": 10, "TTF curve": 100, "After not reproduced": 3})
    )


def test_the_command_prints_the_steps_and_writes_a_waterfall(tmp_path, capsys):
    before = saved(tmp_path / "a.json", small_storage())
    after = saved(tmp_path / "b.json", small_storage(TTF=(20, 23, 31)))
    assert main(["explain", before, after, "-o", str(tmp_path / "why.xlsx")]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["TTF", "curve", "+100", "1,100"] in lines
    assert not any("reproduced" in line for line in lines)
    sheet = load_workbook(tmp_path / "why.xlsx")["Explain"]
    assert ("TTF curve", 100, 1100) in [row[:3] for row in sheet.values]
    assert len(sheet._charts) == 1


@pytest.mark.parametrize(
    ("tables", "status"),
    [
        (small_storage({"Capacity": "lots"}), 2),
        (small_storage() | {"results": {"total": "n/a"}}, 2),
        (small_storage({"Injection rate": 1, "Min final inventory": 100}), 3),
    ],
)
def test_an_error_names_the_file_that_has_it(tmp_path, capsys, tables, status):
    good, bad = save(tmp_path / "good.json", small_storage()), save(tmp_path / "bad.json", tables)
    assert main(["explain", str(good), str(bad)]) == status
    message = capsys.readouterr().err
    assert "bad.json" in message
    assert "good.json" not in message


def test_the_command_never_writes_over_an_input(tmp_path, capsys):
    before = tmp_path / "before.xlsx"
    before.write_bytes(b"a trader's work")
    assert main(["explain", str(before), str(before), "-o", str(before)]) == 2
    assert "never overwritten" in capsys.readouterr().err
    assert before.read_bytes() == b"a trader's work"
