import pytest

from tests.support.com import com_server
from tests.support.vba_host import addin_in_interpreter


@pytest.fixture(scope="module")
def server():
    with com_server() as running:
        yield running


@pytest.fixture
def excel(server):
    with addin_in_interpreter(server) as running:
        yield running


@pytest.fixture(autouse=True)
def no_earlier_esc(monkeypatch):
    monkeypatch.setattr("xladdin.excel.waiting._last_stopped", float("-inf"))
