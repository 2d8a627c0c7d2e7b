import shutil
import subprocess
from pathlib import Path

import pytest

from installer import nsis
from installer.layout import Layout
from tests.support.needs import need
from tests.windows.wine import Wine


@pytest.fixture(scope="session")
def makensis():
    need(shutil.which("makensis"), "NSIS")


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    need(shutil.which("wine"), "wine")
    wine = Wine(tmp_path_factory.mktemp("wine"))
    try:
        wine.create()
        wine.boot()
        yield wine
    finally:
        wine.stop()
        shutil.rmtree(wine.drive, ignore_errors=True)


@pytest.fixture
def wine(prefix):
    yield prefix
    prefix.forget_xladdin()


@pytest.fixture(scope="session")
def window_program(makensis, tmp_path_factory):
    program = tmp_path_factory.mktemp("window") / "window.exe"
    script = Path(__file__).with_name("window.nsi")
    subprocess.run(["makensis", "-V2", f"-DOUTPUT={program}", script], check=True)
    return program


@pytest.fixture(scope="session")
def small_setup(makensis, tmp_path_factory):
    """Builds a made-up release of a few files with the real script, for tests of the script."""

    def build(version, program, examples=("two_hubs.xlsm", "lng.xlsm")):
        layout = Layout(tmp_path_factory.mktemp("release"), version)
        paths = [layout.program / name for name in program]
        for path in [layout.addin, *paths, *(layout.examples / name for name in examples)]:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{path.name} of {version}")
        return nsis.compile_setup(layout, layout.folder / "dist")

    return build
