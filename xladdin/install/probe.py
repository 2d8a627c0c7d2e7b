"""Asks a Python what it can import, in a process of its own: a broken DLL can crash one.

That Python may hold another release of xladdin, or none, so it is given this file to run.
"""

import hashlib
import json
import subprocess
import sys
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module, metadata
from io import BytesIO
from pathlib import Path

ADDIN = "the add-in"
MARK = "xladdin-probe "
TIME_LIMIT = 120


@dataclass
class Probe:
    found: dict[str, str] = field(default_factory=dict)
    """Each module's version and, under ADDIN, the digest of the add-in that this Python builds."""
    errors: dict[str, str] = field(default_factory=dict)


def digest(addin: bytes) -> str:
    """Of the unpacked parts, because two machines can compress the same parts differently."""
    with zipfile.ZipFile(BytesIO(addin)) as package:
        parts = [(name, package.read(name).hex()) for name in sorted(package.namelist())]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def probe(python: Path, names: Sequence[str], flags: Sequence[str] = ()) -> Probe:
    """Raises OSError if the interpreter does not start or does not finish."""
    try:
        done = subprocess.run(
            [python, *flags, "-P", __file__, *names],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=TIME_LIMIT,
        )
    except subprocess.TimeoutExpired:
        raise OSError(f"it gave no answer in {TIME_LIMIT} s") from None
    lines = done.stdout.decode(errors="replace").splitlines()
    answers = [line.partition(MARK)[2] for line in lines if MARK in line]
    if not answers:
        said = " ".join(done.stderr.decode(errors="replace").split())[:300]
        raise OSError(f"it stopped with status {done.returncode}. {said}".strip())
    return Probe(**json.loads(answers[-1]))


def _version(module: str) -> str:
    import_module(module)
    package = module.partition(".")[0]
    if version := getattr(sys.modules[package], "__version__", None):
        return str(version)
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return ""


def _addin_digest() -> str:
    return digest(import_module("xladdin.addin.build").addin_bytes())


def _answer(names: Sequence[str]) -> None:
    """Prints the state before each step, so that the last line names the step that crashed."""
    state = Probe()
    for name in names:
        step: Callable[[], str] = _addin_digest if name == ADDIN else partial(_version, name)
        state.errors[name] = "Python crashed while loading it"
        print(MARK + json.dumps(vars(state)), flush=True)
        try:
            state.found[name] = step()
            del state.errors[name]
        except Exception as error:
            state.errors[name] = f"{type(error).__name__}: {' '.join(str(error).split())[-300:]}"
    print(MARK + json.dumps(vars(state)), flush=True)


if __name__ == "__main__":
    _answer(sys.argv[1:])
