"""setup.exe's script under wine, on small made-up releases. tests/windows has the real one."""

import os
import shutil
from pathlib import Path

import pytest

from tests.windows.wine import contents, save, wait_until
from xladdin.install.footprint import config_bytes

PACKAGES = "python/Lib/site-packages"
FAILED, IN_USE, BAD_FOLDER = 2, 10, 11


@pytest.fixture(scope="module")
def old(small_setup):
    stale = [f"{PACKAGES}/stale/__init__.py", f"{PACKAGES}/stale/cbc.exe"]
    return small_setup("0.8.0", ["python/python.exe", *stale])


@pytest.fixture(scope="module")
def new(small_setup):
    return small_setup("0.9.0", ["python/python.exe", f"{PACKAGES}/fresh/__init__.py"])


def test_upgrade_and_uninstall_in_a_path_with_spaces_and_accents_spare_the_users_files(
    wine, old, new
):
    folder = wine.drive / "desk" / "Négoce de gaz" / "Jürgen & Søn"
    mine = save(folder, {"saved before.xlsx": b"1"})
    assert wine.install(old, folder) == 0
    mine |= save(folder, {"examples/réservoir.xlsm": b"2", "python/odd place.xlsx": b"3"})
    save(folder, {f"{PACKAGES}/stale/__pycache__/__init__.cpython-311.pyc": b""})

    assert wine.install(new) == 0
    assert os.listdir(folder / PACKAGES) == ["fresh"]
    interpreter = r"C:\desk\Négoce de gaz\Jürgen & Søn\python\python.exe"
    assert wine.config.read_text("utf-16") == f'"INTERPRETER_WIN","{interpreter}"\n'
    assert wine.config.read_bytes() == config_bytes(Path(interpreter)), "as xladdin install writes"
    entry = wine.apps_entry()
    assert (entry["DisplayVersion"], entry["InstallLocation"]) == ("0.9.0", wine.spell(folder))

    wine.uninstall(folder)
    assert contents(folder) == mine
    assert not wine.addin.exists()
    assert wine.apps_entry() == {}


def test_default_install_and_uninstall_leave_nothing_and_spare_xlwings_own_addin(wine, old):
    theirs = save(wine.xlstart, {"xlwings.xlam": b"their add-in"})
    settings = save(wine.home / ".xlwings", {"xlwings.conf": b"their settings"})
    assert wine.install(old) == 0
    assert old.name == "xladdin-0.8.0-setup.exe"
    assert wine.apps_entry()["DisplayName"] == "xladdin"
    assert contents(wine.xlstart) == theirs | {"xladdin.xlam": b"xladdin.xlam of 0.8.0"}
    assert set(contents(wine.start_menu)) == {"xladdin doctor.lnk", "xladdin examples.lnk"}

    wine.uninstall(wine.default_folder)
    wait_until(lambda: not wine.default_folder.exists())
    assert not wine.config.parent.exists()
    assert not wine.start_menu.exists()
    assert (contents(wine.xlstart), contents(wine.home / ".xlwings")) == (theirs, settings)


def test_edited_example_survives_upgrade_reinstall_and_uninstall(wine, old, new):
    examples = wine.default_folder / "examples"
    assert wine.install(old) == 0
    edited = save(examples, {"two_hubs.xlsm": b"two_hubs.xlsm of 0.8.1"})
    assert wine.install(new) == 0
    assert contents(examples) == edited | {
        "two_hubs (0.9.0).xlsm": b"two_hubs.xlsm of 0.9.0",
        "lng.xlsm": b"lng.xlsm of 0.9.0",
    }
    edited |= save(examples, {"two_hubs (0.9.0).xlsm": b"edited as well"})
    assert wine.install(new) == 0
    wine.uninstall(wine.default_folder)
    assert contents(examples) == edited


def test_upgrade_into_another_folder_removes_the_old_one(wine, old, new):
    folder = wine.drive / "desk" / "Łódź"
    assert wine.install(old) == 0
    assert wine.install(new, folder) == 0
    assert not wine.default_folder.exists()
    assert wine.config.read_bytes() == config_bytes(Path(r"C:\desk\Łódź\python\python.exe"))


def test_quoted_folder_is_honoured_and_a_relative_one_refused(wine, old):
    assert wine.run(old, "/S", "/D=gas") == BAD_FOLDER
    assert "not the full path" in wine.refusal()
    assert wine.run(old, "/S", r"/D=C:\desk\gas desk") == 0
    assert wine.apps_entry()["InstallLocation"] == r"C:\desk\gas desk"


def test_uninstall_leaves_an_addin_that_now_belongs_to_another_python(wine, old):
    assert wine.install(old) == 0
    wine.config.write_bytes(config_bytes(Path(r"C:\venv\Scripts\python.exe")))
    wine.uninstall(wine.default_folder)
    assert wine.addin.exists()
    assert wine.config.exists()


def test_open_excel_stops_upgrade_and_uninstall_until_it_is_closed(wine, old, new, window_program):
    assert wine.install(old) == 0
    before = contents(wine.default_folder), contents(wine.xlstart)
    with wine.running(window_program, "XLMAIN"):
        assert wine.install(new) == IN_USE
        assert "Excel is open" in wine.refusal()
        assert wine.uninstall_in_place(wine.default_folder) == IN_USE
    assert (contents(wine.default_folder), contents(wine.xlstart)) == before
    with wine.running(window_program, "OpusApp"):
        assert wine.install(new) == 0, "an open Word is no obstacle"


def test_open_excel_stops_a_first_install(wine, old, window_program):
    with wine.running(window_program, "XLMAIN"):
        assert wine.install(old) == IN_USE
    assert not wine.default_folder.exists()
    assert not wine.addin.exists()


def test_running_private_python_stops_an_upgrade(wine, old, new, window_program):
    assert wine.install(old) == 0
    private = Path(shutil.copy(window_program, wine.default_folder / "python" / "python.exe"))
    with wine.running(private, "Console"):
        assert wine.install(new) == IN_USE
    assert "xladdin is running" in wine.refusal()
    assert wine.apps_entry()["DisplayVersion"] == "0.8.0"


def test_old_file_that_cannot_be_deleted_fails_the_upgrade_until_it_is_free(
    wine, old, new, window_program
):
    assert wine.install(old) == 0
    stale = Path(shutil.copy(window_program, wine.default_folder / PACKAGES / "stale" / "cbc.exe"))
    with wine.running(stale, "Console"):
        assert wine.install(new) == FAILED
    assert "could not be removed" in wine.refusal()
    assert wine.install(new) == 0
    assert not stale.parent.exists()


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("x" * 215, "too long"),
        ("a$(b)", "plainer name"),
        ("theirs", "holds a Python"),
        ("file/below", "Cannot write"),
    ],
    ids=["long", "dollar", "another Python", "unwritable"],
)
def test_unusable_folder_is_refused_and_the_earlier_release_stays(wine, old, new, name, reason):
    assert wine.install(old) == 0
    theirs = save(wine.drive / "desk", {"theirs/python/python.exe": b"1", "file": b"2"})
    assert wine.install(new, wine.drive / "desk" / name) == BAD_FOLDER
    assert reason in wine.refusal()
    assert contents(wine.drive / "desk") == theirs
    assert wine.addin.read_bytes() == b"xladdin.xlam of 0.8.0"
