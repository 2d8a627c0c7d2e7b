import pytest


@pytest.fixture
def saved(tmp_path):
    def save(book):
        book.save(tmp_path / "case.xlsx")
        return tmp_path / "case.xlsx"

    return save
