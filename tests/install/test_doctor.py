"""Each check passes on a sound set-up, and fails alone when its one thing is broken."""

import io
import os
import subprocess
import sys
import zipfile
from dataclasses import replace

import pytest

from installer.lock import project_needs
from xladdin import __version__
from xladdin.addin.build import addin_bytes
from xladdin.cli.main import main
from xladdin.install import check_defender, check_python, doctor
from xladdin.install.check_defender import GROUP_POLICY, INTUNE, LOCAL
from xladdin.install.check_excel import APP_PATH
from xladdin.install.footprint import config_bytes
from xladdin.install.probe import ADDIN, Probe, digest, probe

OFFICE = r"Microsoft\Office\16.0"
CHILD_PROCESSES = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
WINDOWS_ONLY = {"pythoncom", "xlwings.com_server"}


@pytest.fixture(scope="module")
def sound_python():
    """This Python's real answer, less the modules that only Windows can import."""
    names = [n for n in (*check_python.PACKAGES, *check_python.FOR_EXCEL) if n not in WINDOWS_ONLY]
    return probe(sys.executable, names, check_python.EXCEL_FLAGS)


@pytest.fixture
def answer(sound_python):
    return Probe(dict(sound_python.found), dict(sound_python.errors))


@pytest.fixture
def installed(desk, answer, monkeypatch):
    assert main(["install"]) == 0
    monkeypatch.setattr(check_python, "probe", lambda *_: answer)
    return desk


def failure(desk, check):
    """The text of the one finding that failed."""
    (finding,) = [finding for finding in doctor.examine(desk) if finding.failed]
    assert finding.check == check
    assert finding.fix
    return f"{finding.detail} {finding.fix}"


def edited(addin, edit):
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(addin)) as old, zipfile.ZipFile(output, "w") as new:
        for name in old.namelist():
            new.writestr(name, edit(name, old.read(name)))
    return output.getvalue()


def test_sound_setup_passes_every_check_beside_xlwings_and_with_excel_open(installed, change):
    installed.addin.with_name("xlwings.xlam").touch()
    installed.addin.with_name("~$xladdin.xlam").touch()
    change(excel_is_open=True)
    assert [(finding.check, finding.verdict) for finding in doctor.examine(installed)] == [
        (check, "ok")
        for check in (
            "Excel",
            "Trust",
            "Other add-ins",
            "Interpreter",
            "Packages",
            "DLLs",
            "Add-in",
        )
    ]
    assert main(["doctor"]) == 0
    assert "xlwings' own add-in is there too" in doctor.report()


def test_every_dependency_is_probed():
    probed = {name.partition(".")[0] for name in check_python.PACKAGES}
    assert probed == {"xladdin", *(need.name for need in project_needs())}


def test_nothing_installed_exits_with_1_and_gives_the_fix(desk, capsys):
    assert main(["doctor"]) == 1
    output = " ".join(capsys.readouterr().out.split())
    assert "Fix: Close Excel, then run setup.exe again" in output
    assert output.endswith("2 of 5 checks failed.")


def test_store_excel_is_found_by_its_path(installed, registry):
    registry[rf"HKCU\{APP_PATH}"] = {"": r"C:\Program Files\WindowsApps\Microsoft.Office\EXCEL.EXE"}
    assert "Microsoft Store" in failure(installed, "Excel")


def test_store_folder_counts_only_when_no_other_excel_is_registered(installed, registry):
    (installed.local / "Packages/Microsoft.Office.Desktop.Excel_8wekyb3d8bbwe").mkdir(parents=True)
    assert main(["doctor"]) == 0
    registry.clear()
    assert "Microsoft Store" in failure(installed, "Excel")


def test_no_excel_fails(installed, registry):
    registry.clear()
    assert "No desktop Excel" in failure(installed, "Excel")


@pytest.mark.parametrize(
    ("key", "name", "fix"),
    [
        (rf"HKLM\Software\Policies\{OFFICE}\Common", "vbaoff", "IT department"),
        (rf"HKCU\Software\{OFFICE}\Excel\Security", "requireaddinsig", "Trust Center"),
        (
            rf"HKCU\Software\Policies\{OFFICE}\Excel\Security\Trusted Locations",
            "alllocationsdisabled",
            "IT department",
        ),
    ],
)
def test_setting_that_blocks_the_addin_is_named_with_who_can_change_it(
    installed, registry, key, name, fix
):
    registry[key] = {name: 1}
    message = failure(installed, "Trust")
    assert key in message
    assert fix in message


def test_policy_that_allows_the_addin_overrides_the_users_setting(installed, registry):
    registry[rf"HKCU\Software\{OFFICE}\Excel\Security"] = {"requireaddinsig": 1}
    registry[rf"HKCU\Software\Policies\{OFFICE}\Excel\Security"] = {"requireaddinsig": 0}
    assert main(["doctor"]) == 0


@pytest.mark.parametrize(
    ("key", "values"),
    [
        (rf"{GROUP_POLICY}\Rules", {CHILD_PROCESSES: "1"}),
        (rf"{LOCAL}\Rules", {CHILD_PROCESSES: 6}),
        (INTUNE, {"asrrules": f"another-rule=2|{CHILD_PROCESSES.upper()}=1"}),
    ],
    ids=["group policy", "local, warn", "Intune"],
)
def test_defenders_rule_on_child_processes_fails_until_python_is_excluded(
    installed, registry, key, values
):
    registry[key] = values
    registry[rf"{GROUP_POLICY}\ASROnlyExclusions"] = {str(installed.home / "ven").lower(): "0"}
    message = failure(installed, "Trust")
    assert "creating child processes" in message
    assert f"exclude {installed.python}" in message
    registry[rf"{LOCAL}\ASROnlyExclusions"] = {str(installed.home.parent / "*" / "venv"): 0}
    assert main(["doctor"]) == 0


@pytest.mark.parametrize(
    ("exclusion", "covers"),
    [
        (r"C:\Users\*\AppData\Local\Programs\xladdin", True),
        (r"C:\Users\*\*\*\*\xladdin\python\py*.exe", True),
        (r"C:\Users\ana ?gas?\*", True),
        (r"C:\Users\ana [gas]\\", True),
        (r"C:\Users\*\xladdin", False),
        (r"C:\*\python.exe", False),
        (r"C:\Users\*.exe", False),
        (r"C:\Users?ana [gas]", False),
    ],
)
def test_a_wildcard_in_defenders_exclusions_stands_for_one_folder(exclusion, covers):
    python = r"C:\Users\Ana [gas]\AppData\Local\Programs\xladdin\python\python.exe"
    assert check_defender._covers(exclusion, python) == covers


def test_defenders_rule_that_policy_only_audits_is_no_obstacle(installed, registry):
    registry[rf"{LOCAL}\Rules"] = {CHILD_PROCESSES: 1}
    registry[rf"{GROUP_POLICY}\Rules"] = {CHILD_PROCESSES: "2"}
    assert {finding.verdict for finding in doctor.examine(installed)} == {"ok"}


def test_defenders_rule_on_win32_calls_gets_a_note(installed, registry):
    registry[rf"{GROUP_POLICY}\Rules"] = {"92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "1"}
    (note,) = [finding for finding in doctor.examine(installed) if finding.verdict != "ok"]
    assert note.verdict == "note"
    assert "Win32 API calls" in note.detail


def test_addin_on_excels_disabled_list_fails_but_anothers_does_not(installed, registry):
    key = rf"HKCU\Software\{OFFICE}\Excel\Resiliency\DisabledItems"
    registry[key] = {"1a": bytes(12) + r"c:\other.xlam".encode("utf-16-le")}
    assert main(["doctor"]) == 0
    registry[key]["2b"] = bytes(12) + r"c:\xlstart\XLADDIN.xlam".encode("utf-16-le")
    assert "Disabled Items" in failure(installed, "Trust")


def test_second_copy_of_the_addin_fails(installed, registry):
    options = registry[rf"HKCU\Software\{OFFICE}\Excel\Options"] = {"open": r'"C:\xladdin\a.xlam"'}
    assert main(["doctor"]) == 0
    options["open1"] = r'/R "D:\Old\xladdin.xlam"'
    assert r"D:\Old\xladdin.xlam" in failure(installed, "Other add-ins")
    options.clear()
    installed.addin.with_name("xladdin - Copy.xlam").touch()
    assert "xladdin - Copy.xlam" in failure(installed, "Other add-ins")


@pytest.mark.parametrize(
    ("config", "reason"),
    [
        (b'"INTERPRETER_WIN","C:\\python.exe"', "not saved as UTF-16"),
        ('"OTHER","x"'.encode("utf-16"), "names no interpreter"),
        (config_bytes("python"), "not a full path"),
        (config_bytes(os.path.abspath("/gone/python.exe")), "which is not there"),
    ],
    ids=["ansi", "no key", "relative", "gone"],
)
def test_config_that_leads_to_no_interpreter_fails(installed, config, reason):
    installed.config.write_bytes(config)
    assert reason in failure(installed, "Interpreter")


def test_variables_in_the_config_are_expanded(installed, monkeypatch):
    monkeypatch.setenv("USERPROFILE", str(installed.home))
    installed.config.write_bytes(config_bytes("%USERPROFILE%/venv/Scripts/python.exe"))
    assert main(["doctor"]) == 0


def test_interpreter_path_that_the_dll_cannot_pass_on_fails(installed):
    assert "code page" in failure(replace(installed, code_page="cp1251"), "Interpreter")


def test_doctor_run_from_another_python_says_which_one_excel_uses(installed):
    findings = doctor.examine(replace(installed, python=installed.home / "other.exe"))
    assert [f.check for f in findings if f.verdict != "ok"] == ["Interpreter"]
    assert not any(finding.failed for finding in findings)


def test_interpreter_that_is_not_a_program_fails(installed, monkeypatch):
    monkeypatch.setattr(check_python, "probe", probe)
    installed.python.write_text("not a program")
    assert "does not run" in failure(installed, "Packages")


def test_interpreter_that_stops_at_once_is_quoted():
    script = "import sys; sys.stderr.write('No home'); sys.exit(103)"
    _, finding = check_python.packages(sys.executable, ["numpy"], ["-c", script])
    assert finding.failed
    assert "status 103. No home" in finding.detail


@pytest.mark.skipif(sys.platform == "win32", reason="pywin32 is installed")
def test_python_without_pywin32_fails(installed, monkeypatch):
    monkeypatch.setattr(check_python, "probe", probe)
    assert "Cannot load pythoncom: ModuleNotFoundError" in failure(installed, "Packages")


def test_dll_of_another_xlwings_does_not_count(installed):
    dll = installed.home / "venv" / "xlwings64-0.37.8.dll"
    dll.rename(dll.with_name("xlwings64-0.33.0.dll"))
    assert "one folder up: xlwings64-0.37.8.dll." in failure(installed, "DLLs")


def test_package_upgraded_without_the_addin_names_both_versions(installed, answer):
    answer.found |= {"xladdin": "99.0", ADDIN: "another digest"}
    assert f"built for xladdin {__version__}, and Python has 99.0" in failure(installed, "Add-in")


def test_edited_addin_of_the_same_version_fails_and_says_what_is_at_stake(installed):
    change_code = lambda name, data: data + b" " * name.endswith("vbaProject.bin")  # noqa: E731
    installed.addin.write_bytes(edited(addin_bytes(), change_code))
    message = failure(installed, "Add-in")
    for words in ("edited", "tracebacks", "Excel errors", "currency", "one Python", "whole ranges"):
        assert words in message


def test_addin_that_is_only_compressed_differently_is_current():
    repacked = edited(addin_bytes(), lambda _, data: data)
    assert repacked != addin_bytes()
    assert digest(repacked) == digest(addin_bytes())


def test_damaged_or_missing_addin_fails(installed):
    installed.addin.write_bytes(addin_bytes()[:1000])
    assert "is damaged" in failure(installed, "Add-in")
    installed.addin.unlink()
    assert "Cannot read" in failure(installed, "Add-in")


def test_doctor_reports_when_packages_fail_to_import_or_crash_python(tmp_path):
    (tmp_path / "numpy.py").write_text("raise ImportError('DLL load failed')")
    (tmp_path / "openpyxl.py").write_text("import os; os._exit(5)")
    script = (
        "from xladdin.install import windows; windows.this_desk = lambda: None; "
        "import xladdin.cli.main; raise SystemExit(xladdin.cli.main.main(['doctor']))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        env={**os.environ, "PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (1, "")
    assert "Cannot load numpy: ImportError: DLL load failed" in done.stdout
    assert "Cannot load openpyxl: Python crashed" in done.stdout
