import sys
from pathlib import Path

import pytest

from xladdin.addin.build import addin_bytes
from xladdin.cli.main import main

ADDIN = "AppData/Roaming/Microsoft/Excel/XLSTART/xladdin.xlam"
CONFIG = ".xladdin/xladdin.conf"


def files(desk):
    paths = (path for path in desk.home.rglob("*") if path.is_file())
    return {path.relative_to(desk.home).as_posix(): path.read_bytes() for path in paths}


def save(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)


def test_install_writes_two_files_and_uninstall_spares_xlwings_own_addin(desk, capsys):
    save(desk.addin.with_name("xlwings.xlam"), b"their add-in")
    save(desk.home / ".xlwings" / "xlwings.conf", b"their settings")
    before = files(desk)
    assert main(["install"]) == 0
    config = f'\ufeff"INTERPRETER_WIN","{desk.python}"\r\n'.encode("utf-16-le")
    assert files(desk) == before | {ADDIN: addin_bytes(), CONFIG: config}
    assert main(["uninstall"]) == 0
    assert files(desk) == before
    assert not desk.config.parent.exists()
    assert capsys.readouterr().out.count(str(desk.addin)) == 2


def test_install_replaces_an_earlier_release(desk):
    save(desk.addin, b"old")
    save(desk.config, b"old")
    assert main(["install"]) == 0
    assert desk.addin.read_bytes() == addin_bytes()
    assert str(desk.python) in desk.config.read_text("utf-16")


def test_uninstall_keeps_a_users_file_beside_the_config(desk):
    save(desk.config, b"")
    save(desk.config.with_name("mine.xlsx"), b"mine")
    assert main(["uninstall"]) == 0
    assert [path.name for path in desk.config.parent.iterdir()] == ["mine.xlsx"]


def test_uninstall_with_nothing_installed_says_so(desk, capsys):
    assert main(["uninstall"]) == 0
    assert "not installed" in capsys.readouterr().out


@pytest.mark.parametrize("command", ["install", "uninstall"])
def test_open_excel_stops_the_command(desk, change, capsys, command):
    save(desk.addin, b"old")
    before = files(desk)
    change(excel_is_open=True)
    assert main([command]) == 1
    assert "Excel is open" in capsys.readouterr().err
    assert files(desk) == before


@pytest.mark.skipif(sys.platform == "win32", reason="this is Windows")
@pytest.mark.parametrize("command", ["install", "uninstall"])
def test_off_windows_the_command_says_so(capsys, command):
    assert main([command]) == 1
    assert "needs Excel for Windows" in capsys.readouterr().err


def test_python_without_the_dlls_is_refused(desk, capsys):
    (desk.home / "venv" / "xlwings32-0.37.8.dll").unlink()
    assert main(["install"]) == 1
    assert "needs xlwings32-0.37.8.dll beside" in capsys.readouterr().err
    assert not desk.addin.exists()


def test_path_outside_the_code_page_needs_a_short_name(desk, change, capsys):
    change(code_page="cp1251")
    assert main(["install"]) == 1
    assert "outside this machine's code page" in capsys.readouterr().err
    change(code_page="cp1251", short_path=lambda _: Path("C:/Users/JRGENL~1/python.exe"))
    assert main(["install"]) == 0


def test_folder_that_cannot_be_made_gets_a_plain_message(desk, capsys):
    save(desk.addin.parent, b"a file where XLSTART should be")
    assert main(["install"]) == 1
    assert f"Cannot make the folder {desk.addin.parent}" in capsys.readouterr().err
