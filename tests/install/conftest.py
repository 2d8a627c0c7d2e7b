"""A made-up Windows user, whose Python is this machine's behind a python.exe of its own."""

import sys
from dataclasses import replace

import pytest

from xladdin.install import windows
from xladdin.install.check_excel import APP_PATH


@pytest.fixture
def registry():
    return {rf"HKLM\{APP_PATH}": {"": r"C:\Program Files\Microsoft Office\Root\Office16\EXCEL.EXE"}}


@pytest.fixture
def desk(tmp_path, registry, monkeypatch):
    home = tmp_path / "Jürgen Ølsen"
    python = home / "venv" / "Scripts" / "python.exe"
    python.parent.mkdir(parents=True)
    python.write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    for bits in (32, 64):
        (home / "venv" / f"xlwings{bits}-0.37.8.dll").touch()
    desk = windows.Desk(
        home=home,
        roaming=home / "AppData" / "Roaming",
        local=home / "AppData" / "Local",
        python=python,
        code_page="cp1252",
        short_path=lambda path: path,
        excel_is_open=False,
        registry=lambda key: registry.get(key, {}),
    )
    monkeypatch.setattr(windows, "this_desk", lambda: desk)
    return desk


@pytest.fixture
def change(desk, monkeypatch):
    """Makes the commands see the same user with something different."""
    return lambda **facts: monkeypatch.setattr(windows, "this_desk", lambda: replace(desk, **facts))
