"""The same case in the forms that people type and save it in."""

import contextlib
import csv
import dataclasses
import io
import re
from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pytest

from tests.support.needs import case_tables
from xladdin.errors import InputError
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.reader import build_case, read_case
from xladdin.model.case import Case


def small(terms=None, **tables):
    """A one-hub storage for the first quarter of 2027."""
    given = {
        "Valuation date": "2026-12-18",
        "Start date": "2027-01-01",
        "End date": "2027-03-31",
        "Capacity": 1000,
        "Injection rate": 10,
        "Withdrawal rate": 20,
    } | (terms or {})
    curves = [["Delivery", "TTF"], ["2027-01-01", 40], ["2027-02-01", 42], ["2027-03-01", 41]]
    return {"terms": [list(pair) for pair in given.items()], "curves": curves} | tables


def full():
    """A case with every table."""
    tables = case_tables("two_hubs_ratchets")
    months = [row[0] for row in tables["curves"][1:]]
    body = [[m, *(round(0.97 ** abs(i - j), 4) for j in range(12))] for i, m in enumerate(months)]
    tables["terms"] = [row for row in tables["terms"] if "orrelation" not in row[0]]
    tables["terms"].remove(["Interest rate", 0.025])
    return tables | {
        "settings": [["Granularity", "Weekly"], ["Same-day cycling", "Yes"]],
        "correlation": [["Month", *months], *body],
        "hub_correlation": [["Hub", "TTF", "THE"], ["TTF", 1, 0.98], ["THE", 0.98, 1]],
        "rates": [["Date", "Rate"], ["2026-12-18", 0.021], ["2028-06-30", 0.027]],
        "scenarios": [["Scenario", "Hub", "Price shift"], ["Basis", "THE", 0.5]],
    }


def each_cell(tables, change):
    return {name: [[change(cell) for cell in row] for row in rows] for name, rows in tables.items()}


def each_date(tables, change):
    def cell(value):
        is_date = isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value)
        return change(date.fromisoformat(value)) if is_date else value

    return each_cell(tables, cell)


def each_number(tables, change):
    return each_cell(tables, lambda cell: change(cell) if isinstance(cell, int | float) else cell)


def sideways(rows):
    width = max(map(len, rows))
    return [[row[i] if i < len(row) else None for row in rows] for i in range(width)]


def on_sheets(tables, named=True, **options):
    return [
        Grid(rows, name if named else None, sheet=name.title(), **options)
        for name, rows in tables.items()
    ]


def workbook_of(tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in each_date(tables, lambda day: datetime(*day.timetuple()[:3])).items():
        sheet = book.create_sheet(name.title())
        for row in rows:
            sheet.append(row)
    return book


def write_folder(folder, tables, encoding="utf-8", prefix="", **dialect):
    for name, rows in tables.items():
        text = io.StringIO()
        csv.writer(text, **dialect).writerows(rows)
        (folder / f"{name}.csv").write_bytes((prefix + text.getvalue()).encode(encoding))
    return folder


def refusal(source, *arguments, read=build_case):
    with pytest.raises(InputError) as caught:
        read(source, *arguments)
    return str(caught.value)


def assert_same(one, other):
    """Equal in all that is valued. Notes and the names of units follow how a case was typed."""
    if isinstance(one, Case):
        assert one.fingerprint == other.fingerprint
        one = dataclasses.replace(one, units=other.units)
    if dataclasses.is_dataclass(one):
        for field in dataclasses.fields(one):
            if field.compare:
                assert_same(getattr(one, field.name), getattr(other, field.name))
    elif isinstance(one, tuple):
        for pair in zip(one, other, strict=True):
            assert_same(*pair)
    elif isinstance(one, np.ndarray):
        np.testing.assert_array_equal(one, other)
    else:
        assert one == other


MONTHS = ["Apr-27", "May-27", "Jun-27", "Jul-27", "Aug-27", "Sep-27"]
PRICES = [28.415, 27.125, 29.635, 33.245, 35.855, 34.465]


def summer(terms=None, **tables):
    """A one-hub storage for the summer of 2027, valued on a Wednesday. None removes a term."""
    given = {
        "Valuation date": "2027-03-10",
        "Start date": "2027-04-01",
        "End date": "2027-09-30",
        "Capacity": 60000,
        "Injection rate": 1200,
        "Withdrawal rate": 1800,
    } | (terms or {})
    pairs = [[name, value] for name, value in given.items() if value is not None]
    return {"terms": pairs, "curves": monthly("Delivery", "TTF")} | tables


def monthly(*header, row=lambda month, price: [month, price], labels=MONTHS):
    return [list(header), *map(row, labels, PRICES)]


def as_excel_keeps(cell, months=True):
    """Dates become serials and percentages fractions. So do months, unless typed as text."""
    if not isinstance(cell, str):
        return cell
    if re.fullmatch(r"-?[\d.]+%", cell):
        return float(f"{cell[:-1]}e-2")
    forms = ["%Y-%m-%d", "%Y-%m-%d %H:%M", "%m/%d/%y", "%d.%m.%Y"]
    for form in forms + ["%Y-%m", "%b-%y", "%b %y"] * months:
        with contextlib.suppress(ValueError):
            return (datetime.strptime(cell, form) - datetime(1899, 12, 30)) / timedelta(1)
    return cell


def from_ranges(tables, months=True):
    """The case as a worksheet function gets it: unnamed, and in another order."""
    typed = each_cell(tables, lambda cell: as_excel_keeps(cell, months))
    return read_case(on_sheets(typed, named=False)[::-1])


def read_every_way(tables):
    """The case, which must be the same from ranges and from its own clean tables."""
    case = build_case(tables)
    assert from_ranges(tables).digest == case.digest
    again = build_case(case.tables)
    assert (again.digest, again.tables) == (case.digest, case.tables)
    return case
