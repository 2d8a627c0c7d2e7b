from functools import cache

import pytest

from tests.support.needs import ROOT
from tests.workbooks.contents import contents, differences
from tests.workbooks.noise import HEADING_ROWS, is_number, simulation_noise
from workbooks.source.catalogue import WORKBOOKS, build

FOLDER = ROOT / "workbooks"
ANOTHER_SCHEDULE = {("Schedule", "value", 6, 8): 1.0}


@cache
def committed(name):
    return contents((FOLDER / name).read_bytes())


@pytest.mark.parametrize("name", WORKBOOKS)
def test_the_committed_workbook_is_what_the_script_writes(name):
    assert differences(committed(name), contents(build(name))) == [], (
        "Run python workbooks/build.py"
    )


def test_the_script_writes_every_workbook_in_the_folder():
    assert {path.name for path in FOLDER.glob("[!~]*.xls?")} == set(WORKBOOKS)


@pytest.mark.parametrize(
    "key",
    [
        ("", "vba", 0, 0),
        ("", "buttons", 0, 0),
        ("Start", "formula", 15, 2),
        ("Start", "value", 15, 2),
        ("Terms", "look", 8, 2),
        ("Settings", "lists", 0, 0),
        ("Summary", "value", 8, 2),
        ("Summary", "charts", 0, 0),
        ("Schedule", "value", 5, 8),
        ("Hubs", "value", 8, 5),
    ],
    ids=str,
)
def test_a_change_is_noticed_even_when_the_schedule_differs_too(key):
    saved = committed("two_hubs.xlsm")
    assert saved[key]
    assert differences(saved, saved | ANOTHER_SCHEDULE | {key: "changed"}) == [key]


def test_a_hedge_may_differ_only_when_the_schedule_does():
    saved, key = committed("two_hubs.xlsm"), ("Hedges", "value", 6, 3)
    fresh = saved | {key: saved[key] * 1.001}
    assert differences(saved, fresh) == [key]
    assert differences(saved, fresh | ANOTHER_SCHEDULE) == []


def test_a_simulated_figure_may_move_within_its_own_error_and_no_further():
    saved, value, error = committed("henry_hub.xlsm"), *(("Dynamic", "value", 7, c) for c in (2, 3))
    assert differences(saved, saved | {value: saved[value] + saved[error]}) == []
    assert differences(saved, saved | {value: saved[value] + 2 * saved[error]}) == [value]


def test_figures_multiplied_by_ten_are_seen_though_the_dynamic_value_has_moved():
    """All but those so small that their own tolerance covers it."""
    saved, value = committed("henry_hub.xlsm"), ("Dynamic", "value", 7, 2)
    noise = simulation_noise(saved)
    sheets = {sheet for sheet, *_ in noise}
    wrong = {
        key: 10 * cell
        for key, cell in saved.items()
        if key[0] in sheets and key[1] == "value" and key[2] > HEADING_ROWS
        if is_number(cell) and abs(cell) > 1e-5 and key != value
    }
    seen = differences(saved, saved | wrong | {value: saved[value] * (1 + 1e-5)})
    assert len(seen) > 0.95 * len(wrong) > 500
    unseen = wrong.keys() - set(seen)
    assert [key for key in unseen if 9 * abs(saved[key]) > noise[key[0], *key[2:]]] == []
