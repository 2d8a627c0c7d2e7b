from functools import cache

import pytest

from tests.support.needs import ROOT
from tests.workbooks.contents import DYNAMIC_VALUE, ITS_ERROR, contents, differences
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


def test_simulated_figures_may_differ_only_within_the_error_of_the_value():
    saved, key = committed("henry_hub.xlsm"), ("Outcomes", "value", 6, 2)
    fresh, error = saved | {key: saved[key] * 1.001}, saved[ITS_ERROR]
    assert differences(saved, fresh) == [key]
    assert differences(saved, fresh | {DYNAMIC_VALUE: saved[DYNAMIC_VALUE] + error / 2}) == []
    assert key in differences(saved, fresh | {DYNAMIC_VALUE: saved[DYNAMIC_VALUE] + 2 * error})
