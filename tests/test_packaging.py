"""The product as pip installs it, away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.support.needs import CASES, ROOT, need
from xladdin import load, value
from xladdin.addin.build import addin_bytes

ENVIRONMENT = {name: text for name, text in os.environ.items() if name != "PYTHONPATH"}


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A repository of what git would commit here, so that a file which it ignores is missed."""
    need(shutil.which("git") and (ROOT / ".git").exists(), "git and a checkout")
    copy = tmp_path_factory.mktemp("repository")
    listing = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listing.split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    author = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    run("git", "init", cwd=copy)
    run("git", "add", ".", cwd=copy)
    run("git", *author, "commit", "--no-verify", "--no-gpg-sign", "-m", "Copy", cwd=copy)
    return copy


def built_wheel(repository, folder):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", repository, cwd=folder)
    return next(folder.glob("xladdin-*.whl"))


def git_url(repository, folder):
    return f"git+{repository.as_uri()}"


def install(source, home):
    """Into a new environment, which borrows this one's dependencies to save downloading them."""
    pytest.importorskip("venv", reason="an embeddable Python has no venv").create(home)
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    scripts = Path(paths["scripts"])
    pip = sys.executable, "-m", "pip", "--python", home
    run(*pip, "install", "--no-deps", "--no-compile", source, cwd=home)
    # A folder named here has no .pth file of its own read, so an editable install stays out.
    borrowed = [folder for folder in sys.path if "site-packages" in folder]
    Path(paths["purelib"], "dependencies.pth").write_text("\n".join(borrowed))
    return scripts


@pytest.mark.parametrize("source", [built_wheel, git_url])
def test_installed_copy_builds_the_addin_and_values_a_case(source, repository, tmp_path):
    scripts = install(source(repository, tmp_path), tmp_path / "venv")
    where = "import sys, xladdin; print(xladdin.__file__, *sys.path, sep='\\n')"
    module, *import_path = run(scripts / "python", "-c", where, cwd=tmp_path).splitlines()
    assert Path(module).is_relative_to(tmp_path / "venv")
    assert str(ROOT) not in import_path

    run(scripts / "xladdin", "build", "-o", "out", cwd=tmp_path)
    assert (tmp_path / "out" / "xladdin.xlam").read_bytes() == addin_bytes()

    case = shutil.copy(CASES / "two_hubs.json", tmp_path)
    figures = json.loads(run(scripts / "xladdin", "value", case, "--json", cwd=tmp_path))
    here = value(load(case))
    assert (figures["intrinsic"], figures["total"]) == pytest.approx((here.intrinsic, here.total))
    assert figures["total"] > figures["intrinsic"] > 0
