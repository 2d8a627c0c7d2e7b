import json

import pytest

from tests.support.needs import CASES
from xladdin.cli import bar
from xladdin.cli.main import main

TWO_HUBS = str(CASES / "two_hubs.json")


def run(capsys, *words):
    status = main(["value", *map(str, words)])
    return status, *capsys.readouterr()


def test_json_is_one_object_and_progress_goes_to_standard_error(capsys, monkeypatch):
    monkeypatch.setattr(bar, "DELAY", 0)
    status, out, err = run(capsys, TWO_HUBS, "--json", "--set", "same-day cycling = yes")
    result = json.loads(out)
    assert status == 0
    figures = [result[name] for name in ("intrinsic", "time_value", "total", "bound")]
    assert figures == pytest.approx([2579929.01, 6122274.56, 8702203.57, 8702203.57])
    assert {"hub": "TTF", "month": "2027-04"}.items() <= result["hedges"][0].items()
    assert "hubs" not in result
    assert len(err.splitlines()) == 1, "a pipe gets a line now and then, not a bar's frames"


def test_the_summary_is_readable_and_a_costly_table_comes_when_asked(capsys):
    status, out, _ = run(capsys, TWO_HUBS, "--table", "Hubs")
    assert status == 0
    assert "Storage at TTF, THE, 1 Apr 2027 to 31 Mar 2028" in out
    assert ["Total", "8,681,090.70"] in [line.split() for line in out.splitlines()]
    assert "Transport alone" in out


def test_the_files_written_hold_the_same_case(capsys, tmp_path):
    book, snapshot, programme = (tmp_path / name for name in ("a.xlsx", "a.json", "a.lp"))
    flags = ["-o", book, "--snapshot", snapshot, "--export", programme, "--set", "Capacity=900000"]
    first = json.loads(run(capsys, TWO_HUBS, "--json", *flags)[1])
    for path in (book, snapshot):
        again = json.loads(run(capsys, path, "--json")[1])
        assert (again["fingerprint"], again["total"]) == (first["fingerprint"], first["total"])
    assert "Maximize" in programme.read_text()


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["--set", "Capacty=5"], 2, "Capacity"),
        (["--set", "Daily"], 2, "Name=Value"),
        (["--table", "gammas"], 2, "hedges"),
        (["--snapshot", TWO_HUBS], 2, "never overwritten"),
        (["-o", "result.xlsm"], 2, ".xlsx"),
        (["--set", "Min inventory=50000"], 3, "Min inventory is 50,000 on 1 Apr 2027"),
    ],
)
def test_a_failure_has_its_status_a_message_and_no_output(capsys, words, status, message):
    found, out, err = run(capsys, TWO_HUBS, *words)
    assert (found, out) == (status, "")
    assert message in err


def test_a_gap_is_told_as_a_warning_on_standard_error(capsys):
    status, out, err = run(capsys, TWO_HUBS, "--json", "--set", "Time limit=0.000001")
    assert (status, json.loads(out)["status"]) == (0, "time limit")
    assert "warning. Gap" in err
