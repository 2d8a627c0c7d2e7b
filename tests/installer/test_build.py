"""The build's checks of its inputs, on made-up archives and wheels."""

import hashlib
import re
import zipfile

import pytest
from packaging.requirements import Requirement

from installer import layout, lock, python, wheels
from installer.__main__ import main
from installer.tools import BuildError

EMBEDDED = (
    *("python.exe", "python311.zip", "python311.dll", "python3.dll"),
    *("vcruntime140.dll", "vcruntime140_1.dll", "LICENSE.txt"),
)


def archive(path, files):
    with zipfile.ZipFile(path, "w") as package:
        for name, text in files.items():
            package.writestr(name, text)
    return path


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def wheel(folder, name, version, *needs, files=()):
    lines = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
    info = f"{name}-{version}.dist-info"
    parts = {
        f"{info}/METADATA": "\n".join(lines + [f"Requires-Dist: {need}" for need in needs]),
        f"{info}/WHEEL": "Wheel-Version: 1.0",
        **dict.fromkeys(files, ""),
    }
    return lock.Wheel(archive(folder / f"{name}-{version}-py3-none-any.whl", parts))


@pytest.fixture
def offer(tmp_path, monkeypatch):
    """A folder of wheels that is all pip can see."""
    (tmp_path / "offer").mkdir()
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", (tmp_path / "offer").as_uri())  # pip splits it at spaces.
    return tmp_path / "offer"


def refusal(capsys, tmp_path, *arguments):
    assert main([*map(str, arguments), "-o", str(tmp_path / "dist")]) == 1
    assert not (tmp_path / "dist").exists()
    return capsys.readouterr().err


def test_build_without_the_windows_python_says_where_to_get_it(capsys, tmp_path):
    assert "Download python-3.11.9-embed-amd64.zip" in refusal(capsys, tmp_path)
    assert "There is no file" in refusal(capsys, tmp_path, "--python", tmp_path / "absent.zip")


def test_python_with_another_hash_is_refused(capsys, tmp_path):
    given = archive(tmp_path / python.ARCHIVE, dict.fromkeys(EMBEDDED, ""))
    assert f"is {sha256(given)}, not {python.SHA256}" in refusal(
        capsys, tmp_path, "--python", given
    )


def test_python_of_another_version_than_the_wheels_is_refused(capsys, tmp_path):
    given = archive(tmp_path / "p.zip", {name.replace("311", "313"): "" for name in EMBEDDED})
    message = refusal(capsys, tmp_path, "--python", given, "--sha256", sha256(given).upper())
    assert "lacks python311.dll, python311.zip" in message


def test_checked_python_is_unpacked_and_sealed_and_gives_a_real_installer(
    makensis, tmp_path, monkeypatch
):
    files = dict.fromkeys(EMBEDDED, "") | {"python311._pth": "python311.zip\n.\n#import site"}
    given = archive(tmp_path / "p.zip", files)
    monkeypatch.setattr(layout, "_wheels", lambda _: [wheel(tmp_path, "a", "1", files=["a.py"])])
    gathered = layout.assemble(tmp_path / "layout", given)
    assert r"Lib\site-packages" in (gathered.python / "python311._pth").read_text().splitlines()
    assert "===== LICENSE.txt" in (gathered.program / "licences.txt").read_text()
    assert main(["--python", str(given), "--sha256", sha256(given), "-o", str(tmp_path)]) == 0
    assert [path.name for path in tmp_path.glob("*.exe")] == [
        f"xladdin-{gathered.version}-setup.exe"
    ]


def test_wheel_that_relies_on_a_pth_file_stops_the_build(tmp_path):
    with pytest.raises(BuildError, match=r"would not read hook\.pth"):
        wheels.unpack(wheel(tmp_path, "a", "1", files=["hook.pth"]), tmp_path / "python")


def test_refresh_takes_what_windows_needs_and_drops_what_only_this_host_does(offer, tmp_path):
    wheel(offer, "app", "1", "com<2; os_name == 'nt'", "tty; os_name != 'nt'", "x; extra == 'all'")
    wheel(offer, "com", "1", "deep; sys_platform == 'win32'")
    for name, version in [("com", "2"), ("tty", "1"), ("deep", "1")]:
        wheel(offer, name, version)
    chosen = lock.resolve([Requirement("app")], tmp_path)
    assert {(w.name, w.version) for w in chosen} == {("app", "1"), ("com", "1"), ("deep", "1")}


def test_wheel_that_differs_from_its_locked_hash_is_refused(offer, tmp_path):
    (tmp_path / "lock").write_text(lock.lock_text([wheel(offer, "app", "1")]))
    wheel(offer, "app", "1", files=["changed.py"])
    with pytest.raises(BuildError, match="DO NOT MATCH THE HASHES"):
        lock.fetch(tmp_path / "wheels", tmp_path / "lock")


def test_lock_that_has_fallen_behind_the_project_stops_the_build(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "fetch", lambda _: [wheel(tmp_path, "numpy", "1.0")])
    with pytest.raises(BuildError, match=r"does not provide .*numpy.*python -m installer\.lock"):
        layout.assemble(tmp_path / "layout", tmp_path / "python.zip")


def test_lock_satisfies_pyproject_with_a_hash_on_every_line_and_no_host():
    _, *lines = lock.LOCK.read_text().splitlines()
    pattern = re.compile(r"([a-z0-9-]+)==([\w.]+) --hash=sha256:[0-9a-f]{64}")
    pins = dict(pattern.fullmatch(line).groups() for line in lines)
    assert [n for n in lock.project_needs() if pins[n.name] not in n.specifier] == []
