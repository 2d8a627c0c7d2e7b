"""`python -m tests.windows` runs the test suite on a Windows Python under wine.

Arguments go to pytest. The Windows machine is kept for the next run, and is made again when a
dependency changes.
"""

import hashlib
import os
import shutil
import sys
from pathlib import Path

from installer import layout, lock
from tests.support.needs import ROOT
from tests.windows import downloads, suite
from tests.windows.wine import Wine

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
FOLDER = CACHE / "xladdin" / f"windows-{hashlib.sha256(bytes(ROOT)).hexdigest()[:8]}"
"""Outside the checkout, because a wine prefix has a link to / that some tools would follow."""


def main(arguments):
    if not shutil.which("wine"):
        sys.exit("wine is not installed. On Debian: apt-get install wine wine64")
    sources = lock.LOCK, ROOT / "pyproject.toml", Path(suite.__file__), Path(downloads.__file__)
    pins = b"".join(map(Path.read_bytes, sources))
    ready = FOLDER / f"ready-{hashlib.sha256(pins).hexdigest()[:16]}"
    wine = Wine(FOLDER / "prefix")
    try:
        if not ready.exists():
            print(f"Making a Windows machine in {FOLDER}", flush=True)
            make(wine)
            ready.touch()
        wine.boot()
        return wine.show(*suite.pytest_command(wine, *arguments), cwd=ROOT)
    finally:
        wine.stop()


def make(wine):
    shutil.rmtree(FOLDER, ignore_errors=True)
    wine.create(downloads.c_runtime(FOLDER))
    archive = downloads.python_archive(FOLDER)
    suite.prepare(wine, archive, layout.assemble(wine.drive / "layout", archive).python)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
