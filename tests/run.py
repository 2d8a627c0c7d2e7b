"""`python tests/run.py` sets up all that the tests need, then runs them. Arguments go to pytest.

It makes a virtual environment in .venv. On Debian, given root, it also installs the programs that
stand in for Excel and Windows; without those, the tests that need them skip.
"""

import os
import shutil
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
DEBIAN_PACKAGES = ["git", "libreoffice-calc", "python3-uno", "nsis", "wine", "wine64"]
IN_PARALLEL = ["--numprocesses", "2", "--dist", "loadfile", "--no-loadscope-reorder"]


def is_installed(package):
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status}", package]
    return subprocess.run(query, capture_output=True, text=True).stdout == "installed"


def install_debian_packages():
    if not shutil.which("apt-get"):
        return
    missing = [package for package in DEBIAN_PACKAGES if not is_installed(package)]
    missing += [] if find_spec("ensurepip") else ["python3-venv"]
    if missing and os.geteuid() != 0:
        print(f"Some tests will skip. To run them: sudo apt-get install {' '.join(missing)}")
    elif missing:
        quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        for words in (["update"], ["install", "--yes", "--no-install-recommends", *missing]):
            subprocess.run(["apt-get", "-qq", *words], env=quiet, check=True)


def main():
    install_debian_packages()
    if not PYTHON.exists():
        venv.create(ROOT / ".venv", with_pip=True, symlinks=os.name != "nt")
    subprocess.run(
        [PYTHON, "-m", "pip", "install", "--quiet", "--editable", ".[test]"], cwd=ROOT, check=True
    )
    pytest = [PYTHON, "-m", "pytest", *IN_PARALLEL, "-p", "tests.windows.plugin", *sys.argv[1:]]
    return subprocess.run(pytest, cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main())
