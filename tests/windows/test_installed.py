"""The real setup.exe, installed under wine for a user with a space and accents in the name.

One machine serves the whole file, and the last test uninstalls from it.
"""

import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

from installer import __main__ as command
from installer import layout, lock, nsis, python
from installer.tools import BuildError
from tests.support.needs import CASES, ROOT, case_tables, need
from tests.windows import downloads, suite
from tests.windows.plugin import SHOWN
from tests.windows.reference import TOTAL
from tests.windows.wine import UNINSTALLER, Wine, contents, save
from xladdin import __version__
from xladdin.addin.build import addin_bytes
from xladdin.cli.main import main

PACKAGES = "python/Lib/site-packages"
MONTHLY = "--set", "Granularity=Monthly"
# The fault handler would print a stack for each COM error that is expected and handled.
OVER_COM = "tests/windows/over_com.py", "--capture=no", "--tb=short", "-p", "no:faulthandler"
CLOSE_TO_WINDOWS = (
    "tests/book/test_local.py",
    "tests/cli/test_streams.py",
    "tests/excel/test_job.py",
    "tests/excel/test_launch.py",
    "tests/inputs/test_files.py",
    "tests/install",
    "tests/replication/test_solving.py::"
    "test_a_solver_program_works_in_any_temp_folder_and_leaves_nothing",
    "tests/replication/test_solving.py::"
    "test_a_solver_program_that_fails_is_quoted_and_leaves_nothing",
    "tests/windows/test_desk.py",
    "tests/windows/test_wizard.py",
)
"""The tests of files, processes, encodings and the registry."""


@dataclass(frozen=True)
class Release:
    setup: Path
    layout: layout.Layout
    archive: Path


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """setup.exe from the real command, and what went into it."""
    need(shutil.which("makensis"), "NSIS")
    folder = tmp_path_factory.mktemp("release") / "built by Zoë"
    archive = downloads.python_archive(folder)
    gathered = layout.Layout(folder / "layout", __version__)

    def assemble(_, archive, assemble=layout.assemble):
        return assemble(gathered.folder, archive)

    words = ["--python", archive, "--sha256", downloads.ARCHIVE_SHA256, "-o", folder / "dist"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(layout, "assemble", assemble)
        assert command.main([*map(str, words), "--no-compression"]) == 0
    yield Release(folder / "dist" / f"xladdin-{__version__}-setup.exe", gathered, archive)
    shutil.rmtree(folder)


@pytest.fixture
def gathered(release):
    return release.layout


@pytest.fixture(scope="module")
def wine(release, tmp_path_factory):
    need(shutil.which("wine"), "wine")
    folder = tmp_path_factory.mktemp("windows")
    wine = Wine(folder / "prefix")
    try:
        wine.create(downloads.c_runtime(folder))
        wine.boot()
        assert wine.install(release.setup) == 0
        yield wine
    finally:
        wine.stop()
        shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture(scope="module")
def run_tests(wine, release):
    suite.prepare(wine, release.archive, wine.default_folder / "python")

    def run(*arguments):
        return wine.output(*suite.pytest_command(wine, "-q", *arguments), cwd=ROOT).splitlines()

    return run


@pytest.fixture
def desk(wine):
    """The user's own folder, where commands are typed."""
    folder = wine.home / "Gaz & Łódź"
    folder.mkdir()
    yield folder
    shutil.rmtree(folder)


@pytest.fixture
def xladdin(wine, desk):
    """Runs the installed xladdin.cmd, and gives its output."""

    def run(*words, status=0):
        launcher = wine.spell(wine.default_folder / "xladdin.cmd")
        return wine.output("cmd", "/c", "call", launcher, *words, cwd=desk, status=status)

    return run


def save_case(path, tables):
    path.write_text(json.dumps({"format": 1, **tables}), "utf-8")


def test_layout_has_the_dlls_beside_python_and_every_example(gathered):
    assert {path.name for path in gathered.python.glob("*.dll")} > {
        *("xlwings32-0.37.8.dll", "xlwings64-0.37.8.dll", "pythoncom311.dll", "pywintypes311.dll")
    }
    workbooks = {path.name for path in (ROOT / "workbooks").glob("[!~]*.xls?")}
    assert workbooks
    assert set(contents(gathered.examples)) == workbooks


def test_every_wheel_has_its_licence_and_the_paid_part_of_xlwings_is_left_out(gathered):
    licences = (gathered.program / "licences.txt").read_text("utf-8")
    records = {path.name for path in (gathered.program / PACKAGES).glob("*.dist-info")}
    assert {name for name in records if f"/{name}/" not in licences} <= {
        f"xladdin-{__version__}.dist-info"
    }
    assert "coin-license" in licences
    assert not (gathered.program / PACKAGES / "xlwings" / "pro").exists()


def test_lock_holds_just_what_the_project_needs_on_windows(gathered):
    locked = [w for w in lock.wheels_in(gathered.folder / "wheels") if w.name != "xladdin"]
    used, unmet = lock.follow(lock.project_needs(), locked)
    assert unmet == []
    assert lock.lock_text(used) == lock.LOCK.read_text()
    assert {"pywin32", "colorama", "tzdata"} <= {wheel.name for wheel in used}


def test_wheel_without_its_c_runtime_stops_the_build(gathered, tmp_path):
    shutil.copytree(gathered.program / PACKAGES / "highspy", tmp_path / "highspy")
    with pytest.raises(BuildError, match=r"_core\..* needs msvcp140"):
        python.check_dlls(tmp_path)


def test_real_layout_fits_the_default_folder_of_a_long_user_name(gathered):
    folder = rf"C:\Users\{'x' * 40}\AppData\Local\Programs\xladdin"
    names = [os.path.relpath(path, gathered.program) for path in gathered.program.rglob("*")]
    assert len(folder) + 1 + max(map(len, names)) <= nsis.MAX_PATH


def test_setup_installs_every_file_and_points_excel_at_the_private_python(wine, gathered):
    installed = contents(wine.default_folder)
    examples = {f"examples/{name}": data for name, data in contents(gathered.examples).items()}
    expected = contents(gathered.program) | examples
    assert {name for name in installed if "__pycache__" not in name} == {UNINSTALLER, *expected}
    assert [name for name in expected if installed[name] != expected[name]] == []
    assert wine.addin.read_bytes() == addin_bytes()
    interpreter = r"C:\users\José Müller\AppData\Local\Programs\xladdin\python\python.exe"
    assert wine.config.read_text("utf-16") == f'"INTERPRETER_WIN","{interpreter}"\n'
    assert wine.apps_entry()["DisplayVersion"] == __version__


def test_the_addin_values_polls_and_cancels_over_com(run_tests, record_property):
    lines = run_tests(*OVER_COM)
    totals, polled = ([line for line in lines if word in line] for word in ("Over COM", "Polled"))
    assert [line.split()[-1] for line in totals] == [f"{TOTAL:,.2f}"] * 2
    assert len(polled) == 3
    record_property(SHOWN, "\n".join([*totals, *polled]))


def test_value_reads_the_example_workbook(wine, xladdin, record_property):
    example = wine.spell(wine.default_folder / "examples" / "two_hubs.xlsm")
    printed = xladdin("value", example, *MONTHLY)
    assert f"Total {TOTAL:,.2f}" in " ".join(printed.split())
    record_property(SHOWN, f"xladdin.cmd value prints a two-hub total of {TOTAL:,.2f}")


def test_piped_output_keeps_a_hubs_name(desk, xladdin):
    tables = json.loads(json.dumps(case_tables("one_hub")).replace("TTF", "Łódź"))
    save_case(desk / "Łódź.json", tables)
    assert xladdin("value", "Łódź.json").startswith("Storage at Łódź, ")


def test_cbc_solves_with_a_space_in_temp_and_leaves_no_file(wine, desk, xladdin):
    temp = wine.temp()
    assert " " in wine.spell(temp)
    before = set(temp.rglob("*"))
    shutil.copy(CASES / "two_hubs.json", desk)
    result = json.loads(
        xladdin("value", "two_hubs.json", *MONTHLY, "--set", "Solver=CBC", "--json")
    )
    assert result["total"] == pytest.approx(TOTAL)
    audit = {row["item"]: row["value"] for row in result["audit"]}
    assert audit["Solver version"].startswith("2.")
    assert set(temp.rglob("*")) == before
    assert os.listdir(desk) == ["two_hubs.json"]


def test_book_values_two_storages_on_two_workers(desk, xladdin):
    for name in ("north.json", "south.json"):
        shutil.copy(CASES / "two_hubs.json", desk / name)
    printed = xladdin("book", "*.json", *MONTHLY, "--workers", "2", "-o", "my book.xlsx")
    assert f"{2 * TOTAL:,.0f}" in printed
    assert (desk / "my book.xlsx").is_file()


@pytest.mark.parametrize("granularity", ["Monthly", "Daily"])
def test_a_snapshot_saved_on_linux_verifies(desk, xladdin, record_property, granularity):
    words = ["--set", f"Granularity={granularity}", "--snapshot", str(desk / "saved.json")]
    assert main(["value", str(CASES / "two_hubs.json"), *words]) == 0
    verdict = xladdin("verify", "saved.json").splitlines()[0]
    assert verdict.startswith("Reproduced")
    record_property(SHOWN, f"A {granularity} snapshot saved on Linux: {verdict}")


def test_doctor_finds_no_fault_but_the_absent_excel_and_a_defender_rule(wine, xladdin):
    key = r"HKLM\Software\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard"
    rule = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
    assert wine.run("reg", "add", rf"{key}\ASR\Rules", "/v", rule, "/d", "1", "/f") == 0
    try:
        report = xladdin("doctor", status=1)
    finally:
        wine.run("reg", "delete", key, "/f")
    failed = [line.split()[1] for line in report.splitlines() if line.startswith("FAIL")]
    assert failed == ["Excel", "Trust"]
    assert rule in report
    assert "2 of 7 checks failed." in report


def test_the_tests_that_are_close_to_windows_pass_on_it(run_tests, record_property):
    outcome = run_tests(*CLOSE_TO_WINDOWS)[-1]
    assert " passed" in outcome
    record_property(SHOWN, f"Tests of files, processes, encodings and the registry: {outcome}")


def test_uninstall_leaves_only_the_users_files_after_the_product_has_been_used(wine):
    mine = save(wine.default_folder, {"examples/self_test.xlsm": b"edited", "mine.xlsx": b"mine"})
    wine.uninstall(wine.default_folder)
    assert contents(wine.default_folder) == mine
    assert not wine.addin.exists()
    assert wine.apps_entry() == {}
