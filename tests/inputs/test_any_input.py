"""Whatever the cells hold, the reader gives a sound case or our own error."""

import json
import random
from datetime import date, datetime, time

import numpy as np
import pytest

from tests.inputs.forms import full, on_sheets, sideways, small, write_folder
from tests.support.needs import case_tables
from xladdin.errors import InputError
from xladdin.inputs.cells.grid import BadCell
from xladdin.inputs.files.load import load
from xladdin.inputs.reader import build_case, read_case
from xladdin.inputs.schema import LAYOUTS
from xladdin.inputs.terms import TERMS

ODD = [
    *(None, None, "", True, 0, 1, -1, 0.5, 45, 46478, 1e-320, 1e308, 10**400, float("nan")),
    *("1,500", "1.000", "45%", "1e999", "1e-999", "-", "#N/A", "=A1", "²", "\ud800", "x" * 500),
    *("Q1-27", "Win-26", "Cal-2199", "Feb-27", "01/02/2027", "1970-01-01", "2027-02-15"),
    *("TTF", "THE", "Storage", "None", "Notes", "Total", "EUR/MWh", "%", "TTF (%)", "Value"),
    *(date.min, date.max, datetime(2027, 1, 1, 6), time(6), BadCell("#REF!"), [], {"a": 1}),
]
NAMES = [term.name for term in TERMS if term.name != "Solver"]
NAMES += [column.name for layout in LAYOUTS.values() for column in layout.columns]


def damage(tables, rng):
    name = rng.choice(list(tables))
    rows = tables[name] or [[]]
    at = rng.choice([0, rng.randrange(len(rows))])
    column = rng.randrange(len(rows[at]) + 1)
    other = rng.choice(rows) or [None]
    match rng.randrange(12):
        case 0:
            rows = rows[:at] + rows[at + 1 :]
        case 1:
            rows = [row[:column] + row[column + 1 :] for row in rows]
        case 2:
            rows = sideways(rows)
        case 3:
            rows.insert(at, list(other))
        case 4:
            rows = rows[: at + 1]
        case 5:
            rows.insert(at, [rng.choice(ODD + NAMES) for _ in range(rng.randrange(4))])
        case 6:
            rows = [list(row) for row in rng.choice([[], *tables.values()])]
        case 7:
            rows = [[*row[:column], rng.choice(other), *row[column:]] for row in rows]
        case _:
            rows[at][column : column + 1] = [rng.choice(rng.choice([ODD, ODD, NAMES, other]))]
    tables[name] = rows


def is_case(read, source):
    try:
        case = read(source)
    except InputError as error:
        return not str(error).encode()
    assert np.isfinite(case.market.forwards).all()
    assert all(np.isfinite(edge.capacity + edge.cost + edge.fuel).all() for edge in case.network)
    if surface := case.market.volatility:
        assert np.isfinite(surface.standard + surface.forward).all()
    again = build_case(json.loads(json.dumps(case.tables, allow_nan=False)))
    assert (again.digest, again.tables) == (case.digest, case.tables)
    return True


def damaged_case(seed):
    rng = random.Random(seed)
    wide = [["Month", "TTF"], ["Jan-27", 0.5], ["Feb-27", 0.5], ["Mar-27", 0.5]]
    tables = rng.choice(
        [full(), case_tables("send_out"), small({"Correlation decay": 0.2}, volatility=wide)]
    )
    for _ in range(rng.randint(1, 3)):
        damage(tables, rng)
    return on_sheets(tables, named=rng.random() < 0.5)


@pytest.mark.parametrize("batch", range(4))
def test_damaged_tables_give_a_case_or_an_input_error(batch):
    outcomes = {is_case(read_case, damaged_case(300 * batch + seed)) for seed in range(300)}
    assert outcomes == {True, False}


def test_damaged_csv_bytes_give_a_case_or_an_input_error(tmp_path):
    rng, outcomes = random.Random(0), set()
    for _ in range(200):
        path = rng.choice(sorted(write_folder(tmp_path, small()).iterdir()))
        data = bytearray(path.read_bytes())
        for _ in range(rng.randint(1, 3)):
            data.insert(rng.randrange(len(data)), rng.choice(b'\x00\xff\xfe\x81\r\n\t ",;1-'))
        path.write_bytes(data)
        outcomes.add(is_case(load, tmp_path))
    assert outcomes == {True, False}
