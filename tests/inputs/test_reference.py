"""docs/inputs.md says what the reader does."""

import json
import re

import pytest

from tests.support.needs import ROOT
from xladdin.inputs import limits
from xladdin.inputs.reader import build_case
from xladdin.inputs.schema import LAYOUTS, TABLE_NAMES
from xladdin.inputs.terms import TERMS, spellings

PAGE = (ROOT / "docs" / "inputs.md").read_text("utf-8")


def term_row(term):
    default = f"{term.default:g}" if isinstance(term.default, float) else term.default
    choices = f" One of: {', '.join(term.choices)}." if term.choices else ""
    synonyms = ", ".join(spellings(term)[1:])
    return f"| {term.name} | {term.help}{choices} | {default or term.if_blank} | {synonyms} |"


def test_the_page_lists_every_term_as_it_is_declared():
    assert "\n".join(map(term_row, TERMS)) + "\n\n" in PAGE


@pytest.mark.parametrize("table", TABLE_NAMES)
def test_the_page_lists_every_table_with_its_columns(table):
    [row] = re.findall(rf"^\| `{table}` \|.*", PAGE, re.MULTILINE)
    columns = [column.name for column in LAYOUTS[table].columns] if table in LAYOUTS else []
    assert [name for name in (*columns, *TABLE_NAMES[table]) if name not in row] == []


def test_the_page_states_the_limits_in_force():
    for figure in (
        f"{limits.MAX_CELLS:,}",
        f"{limits.MAX_HISTORY_CELLS:,}",
        f"{limits.MAX_HUBS}",
        f"{limits.MAX_YEARS} years",
        f"{limits.MAX_FILE_BYTES // 10**6} MB",
        f"{limits.MAX_UNPACKED_BYTES // 10**6} MB",
        f"{limits.FIRST_YEAR} to {limits.LAST_YEAR}",
        f"{limits.MAX_TITLE_ROWS}",
        f"{limits.MAX_PROBLEMS}",
    ):
        assert f"| {figure} |" in PAGE


def test_the_example_is_a_case():
    [example] = re.findall(r"```json\n(.*?)```", PAGE, re.DOTALL)
    assert build_case(json.loads(example)).contract.capacity == 100_000
