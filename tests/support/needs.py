"""Things a test may need that a machine may lack. In CI, a missing program fails it."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"
PEERS = ROOT.parent / "shared" / "peers"


def need(present, what):
    if present:
        return
    if os.environ.get("CI"):
        pytest.fail(f"CI must have {what}")
    pytest.skip(f"needs {what}")


def peer(name):
    """Other people's published figures, which this project reads but does not carry."""
    return json.loads(peer_file(name).read_text("utf-8"))


def peer_file(name):
    """No install can bring this folder, so even CI skips without it."""
    if not PEERS.is_dir():
        pytest.skip("needs the folder of published peer figures beside the checkout")
    return PEERS / name


def case_tables(name):
    """A fresh copy of the tables of one of the made-up storages."""
    tables = json.loads((CASES / f"{name}.json").read_text("utf-8"))
    del tables["format"]
    return tables
