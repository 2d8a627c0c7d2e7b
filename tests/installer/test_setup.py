"""setup.exe under wine. Small made-up releases do whatever does not need the real wheels."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from installer import __main__ as command
from installer import layout, lock, nsis, python
from installer.tools import BuildError
from tests.installer.wine import UNINSTALLER, contents, wait_until
from tests.support.needs import CASES, ROOT
from xladdin import __version__
from xladdin.addin.build import addin_bytes
from xladdin.install.footprint import config_bytes

PACKAGES = "python/Lib/site-packages"
FAILED, IN_USE, BAD_FOLDER = 2, 10, 11


@pytest.fixture(scope="module")
def real(makensis, tmp_path_factory):
    """The test layout from the real command, and the files that went into it."""
    folder = tmp_path_factory.mktemp("real")
    gathered = layout.Layout(folder / "layout", __version__)

    def assemble(_, archive, assemble=layout.assemble):
        return assemble(gathered.folder, archive)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(layout, "assemble", assemble)
        assert command.main(["--test-layout", "-o", str(folder / "dist")]) == 0
    (setup,) = (folder / "dist").iterdir()
    yield setup, gathered
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def old(small_setup):
    stale = [f"{PACKAGES}/stale/__init__.py", f"{PACKAGES}/stale/cbc.exe"]
    return small_setup("0.8.0", ["python/python.exe", *stale])


@pytest.fixture(scope="module")
def new(small_setup):
    return small_setup("0.9.0", ["python/python.exe", f"{PACKAGES}/fresh/__init__.py"])


def save(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return files


def test_real_layout_upgrades_and_uninstalls_in_a_path_with_spaces_and_accents(wine, old, real):
    setup, gathered = real
    folder = wine.drive / "desk" / "Négoce de gaz" / "Jürgen & Søn"
    mine = save(folder, {"saved before.xlsx": b"1"})
    assert wine.install(old, folder) == 0
    mine |= save(folder, {"examples/réservoir.xlsm": b"2", "python/odd place.xlsx": b"3"})
    save(folder, {f"{PACKAGES}/stale/__pycache__/__init__.cpython-311.pyc": b""})

    assert wine.install(setup) == 0
    installed = contents(folder)
    del installed[UNINSTALLER]
    examples = {f"examples/{name}": data for name, data in contents(gathered.examples).items()}
    expected = contents(gathered.program) | examples | mine
    assert installed.keys() == expected.keys()
    assert [name for name in expected if installed[name] != expected[name]] == []
    assert not (folder / PACKAGES / "stale").exists()
    assert wine.addin.read_bytes() == addin_bytes()
    interpreter = r"C:\desk\Négoce de gaz\Jürgen & Søn\python\python.exe"
    assert wine.config.read_text("utf-16") == f'"INTERPRETER_WIN","{interpreter}"\n'
    assert wine.config.read_bytes() == config_bytes(Path(interpreter)), "as xladdin install writes"
    entry = wine.apps_entry()
    assert (entry["DisplayVersion"], entry["InstallLocation"]) == (__version__, wine.spell(folder))
    assert "TEST LAYOUT" in entry["DisplayName"]

    wine.uninstall(folder)
    assert contents(folder) == mine
    assert not (folder / "python" / "Lib").exists()
    assert not wine.addin.exists()
    assert wine.apps_entry() == {}


def test_real_layout_installs_by_default_and_no_package_outlives_its_upgrade(wine, new, real):
    folder = wine.default_folder
    assert wine.install(real[0]) == 0
    assert (folder / PACKAGES / "highspy").is_dir()
    edited = (folder / "examples" / "self_test.xlsm").read_bytes() + b"edited"
    save(folder, {"examples/self_test.xlsm": edited})
    assert wine.install(new) == 0
    assert os.listdir(folder / PACKAGES) == ["fresh"]
    wine.uninstall(folder)
    assert contents(folder) == {"examples/self_test.xlsm": edited}


def test_test_layout_says_what_it_is_and_has_no_python(real):
    setup, gathered = real
    assert setup.name == f"xladdin-{__version__}-TEST-LAYOUT-no-python.exe"
    assert "no Python" in (gathered.program / "TEST-LAYOUT.txt").read_text()
    assert not (gathered.python / "python.exe").exists()


def test_layout_has_the_dlls_beside_python_and_every_example(real):
    _, gathered = real
    assert {path.name for path in gathered.python.glob("*.dll")} == {
        *("xlwings32-0.37.8.dll", "xlwings64-0.37.8.dll", "pythoncom311.dll", "pywintypes311.dll")
    }
    workbooks = {path.name for path in (ROOT / "workbooks").glob("[!~]*.xls?")}
    assert workbooks
    assert set(contents(gathered.examples)) == workbooks


def test_sealed_import_path_finds_pywin32_without_site(real):
    _, gathered = real
    lines = (gathered.python / "python311._pth").read_text().splitlines()
    folders = [gathered.python / line.replace("\\", "/") for line in lines]
    assert "import site" not in lines
    for name in ("pythoncom.py", "pywintypes.py", "win32timezone.py", "win32api.pyd", "xladdin"):
        assert any((folder / name).exists() for folder in folders), name


def test_every_wheel_has_its_licence_and_the_paid_part_of_xlwings_is_left_out(real):
    _, gathered = real
    licences = (gathered.program / "licences.txt").read_text("utf-8")
    records = {path.name for path in (gathered.program / PACKAGES).glob("*.dist-info")}
    assert {name for name in records if f"/{name}/" not in licences} <= {
        f"xladdin-{__version__}.dist-info"
    }
    assert "coin-license" in licences
    assert not (gathered.program / PACKAGES / "xlwings" / "pro").exists()


def test_trimmed_pure_python_packages_value_a_case_and_build_the_addin_without_site(real, tmp_path):
    """Compiled packages come from this machine, so of those only the modules' names are checked."""
    packages = real[1].program / PACKAGES
    compiled = {"numpy", "scipy", "pandas", "highspy"}
    for package in compiled:
        home = Path(__import__(package).__file__).parent
        for path in home.parent.glob(f"{package}*"):
            if path.name in (package, f"{package}.libs"):
                (tmp_path / path.name).symlink_to(path)
    script = f"""
import sys
sys.path += [{str(tmp_path)!r}, {str(packages)!r}]
import xlwings
from xladdin.cli.main import main
assert main(["value", {str(CASES / "one_hub.json")!r}, "-o", "result.xlsx"]) == 0
assert main(["build", "-o", "."]) == 0
assert not [name for name in sys.modules if ".tests" in name], "test suites are not installed"
"""
    done = subprocess.run(
        [sys.executable, "-B", "-I", "-S", "-c", script], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
    assert (tmp_path / "xladdin.xlam").read_bytes() == real[1].addin.read_bytes()


def test_lock_holds_just_what_the_project_needs_on_windows(real):
    locked = [w for w in lock.wheels_in(real[1].folder / "wheels") if w.name != "xladdin"]
    used, unmet = lock.follow(lock.project_needs(), locked)
    assert unmet == []
    assert lock.lock_text(used) == lock.LOCK.read_text()
    assert {"pywin32", "colorama", "tzdata"} <= {wheel.name for wheel in used}


def test_wheel_without_its_c_runtime_stops_the_build(real, tmp_path):
    shutil.copytree(real[1].program / PACKAGES / "highspy", tmp_path / "highspy")
    with pytest.raises(BuildError, match=r"_core\..* needs msvcp140"):
        python.check_dlls(tmp_path)


def test_real_layout_fits_the_default_folder_of_a_long_user_name(real):
    folder = rf"C:\Users\{'x' * 40}\AppData\Local\Programs\xladdin"
    names = [os.path.relpath(path, real[1].program) for path in real[1].program.rglob("*")]
    assert len(folder) + 1 + max(map(len, names)) <= nsis.MAX_PATH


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
