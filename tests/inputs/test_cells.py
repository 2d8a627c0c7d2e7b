import subprocess
import sys
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pytest

from tests.inputs.forms import refusal
from xladdin.inputs.cells import kinds
from xladdin.inputs.cells.dates import day_comes_first
from xladdin.inputs.cells.grid import BadCell, Grid
from xladdin.inputs.cells.values import Habits, parse, plain, read_dates, read_numbers
from xladdin.inputs.cells.words import UnreadableError


def read(value, kind, **habits):
    return parse(plain(value), kind, Habits(**habits))


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        (" 31.38\u00a0", 31.38),
        ("31,38", 31.38),
        ("0,466", 0.466),
        ("1,000,000", 1e6),
        ("1.000.000", 1e6),
        ("1\u202f000\u202f000,5", 1_000_000.5),
        ("1'000", 1000),
        ("10,00,000", 1e6),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1E+06", 1e6),
        ("1,5e3", 1500),
        ("\u22122.5", -2.5),
        ("(2.5)", -2.5),
        ("2.5-", -2.5),
        ("€ 31.38", 31.38),
        ("31,38 €", 31.38),
        ("6.733", 6.733),
        (Decimal("31.38"), 31.38),
        (np.int32(7), 7),
        (0.1 + 0.2, 0.3),
    ],
)
def test_a_price_is_read_however_it_is_typed(typed, number):
    assert read(typed, kinds.PRICE) == number


@pytest.mark.parametrize(
    "typed",
    ["1,23,4", "1.2.3", "12 34", "--1", "nan", "inf", "1e999", "1_000", "5%", "1 mio", "-", True],
)
def test_what_is_no_price_is_refused(typed):
    with pytest.raises(UnreadableError):
        read(typed, kinds.PRICE)


@pytest.mark.parametrize("typed", ["46.6%", "46,6 %", "0.466", 0.466])
def test_a_percentage_equals_its_fraction_exactly(typed):
    assert read(typed, kinds.VOLATILITY) == 0.466


@pytest.mark.parametrize(("typed", "point", "comma"), [("1,500", 1500, 1.5), ("1.500", 1.5, 1500)])
def test_a_volume_that_reads_both_ways_needs_the_decimal_mark(typed, point, comma):
    assert read(typed, kinds.VOLUME, decimal=".") == point
    assert read(typed, kinds.VOLUME, decimal=",") == comma
    with pytest.raises(UnreadableError, match=r"could be 1\.5 or 1500"):
        read(typed, kinds.VOLUME)


@pytest.mark.parametrize(
    "typed",
    [
        46478,
        46478.25,
        46477.9999999,
        "46478",
        20270401,
        "2027-04-01",
        "2027/4/1",
        "2027-04-01T06:00:00+02:00",
        "2027-04-01 06:00",
        "01.04.2027",
        "1.4.27",
        "01.04.2027 06:00:00",
        "1 Apr 2027",
        "01-APR-27",
        "1. April 2027",
        "Thursday, April 1, 2027",
        "April 1st 2027 6:00 AM",
        datetime(2027, 4, 1, 6),
        np.datetime64("2027-04-01T06:00"),
    ],
)
def test_a_day_is_read_however_it_is_typed(typed):
    assert read(typed, kinds.DAY) == date(2027, 4, 1)


def test_a_serial_follows_the_1904_system_when_told():
    assert read(46478 - 1462, kinds.DAY, date1904=True) == date(2027, 4, 1)


@pytest.mark.parametrize(
    "typed", ["2027-02-30", "01/04/2027", 2027, "27-Apr", "Apr-27", "2027-03-31T22:00:00Z", True]
)
def test_what_is_not_surely_one_day_is_refused(typed):
    with pytest.raises(UnreadableError):
        read(typed, kinds.DAY)


@pytest.mark.parametrize(
    ("typed", "first", "last"),
    [
        ("Feb-28", "2028-02-01", "2028-02-29"),
        ("february 2028", "2028-02-01", "2028-02-29"),
        ("Mrz 28", "2028-03-01", "2028-03-31"),
        ("2028-02", "2028-02-01", "2028-02-29"),
        ("02/2028", "2028-02-01", "2028-02-29"),
        ("Dec27", "2027-12-01", "2027-12-31"),
        ("Q2-27", "2027-04-01", "2027-06-30"),
        ("2Q27", "2027-04-01", "2027-06-30"),
        ("2027 Q4", "2027-10-01", "2027-12-31"),
        ("Sum-27", "2027-04-01", "2027-09-30"),
        ("Win-27", "2027-10-01", "2028-03-31"),
        ("Winter 2027/28", "2027-10-01", "2028-03-31"),
        ("Cal-28", "2028-01-01", "2028-12-31"),
    ],
)
def test_a_product_starts_on_its_first_day_and_ends_on_its_last(typed, first, last):
    assert str(read(typed, kinds.FIRST_DAY)) == first
    assert str(read(typed, kinds.LAST_DAY)) == last


@pytest.mark.parametrize(
    ("column", "day_first"),
    [
        (["01/04/2027", "31/03/2028"], True),
        (["04/01/2027", "03/31/2028"], False),
        (["31/03/2028", "03/31/2028"], None),
        (["01/04/2027", "02/05/2027"], None),
        (["01/11/2027", "01/12/2027", "01/01/2028"], True),
        (["11/1/2027", "12/1/2027", "1/1/2028"], False),
        (["01/01/2027", "01/02/2027", "01/03/2027"], None),
    ],
)
def test_a_column_settles_the_order_of_day_and_month_or_leaves_it_open(column, day_first):
    assert day_comes_first(column) is day_first


def test_arguments_keep_their_shape():
    assert read_numbers(Grid([[1, "2,5"], ["45%", 4.0]])).tolist() == [[1, 2.5], [0.45, 4]]
    days = read_dates(Grid([[46478], ["13/04/2027"], ["02/04/2027"]]))
    assert days.astype(str).tolist() == [["2027-04-01"], ["2027-04-13"], ["2027-04-02"]]


@pytest.mark.parametrize("bad", [None, "x", True, BadCell("#N/A"), float("nan"), -2146826243])
def test_a_bad_argument_is_refused_with_its_cell(bad):
    grid = Grid([[1.0], [bad]], source="strike", sheet="My deals", top=4, left=28)
    assert refusal(grid, read=read_numbers).startswith("strike, row 2, column 1 ('My deals'!AB5)")


def test_reading_a_case_imports_nothing_heavy():
    script = (
        "import sys, xladdin.inputs.cells.values, xladdin.inputs.files.load;"
        "print({'pandas', 'pulp', 'openpyxl', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
