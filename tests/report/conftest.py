import pytest

from tests.support.needs import case_tables
from xladdin.inputs.reader import build_case
from xladdin.studies.result import value


@pytest.fixture(scope="module")
def two_hubs():
    return value(build_case(case_tables("two_hubs"), {"Same-day cycling": "Yes"}))
