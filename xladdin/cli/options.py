"""Flags that several subcommands read alike."""

from collections.abc import Sequence
from pathlib import Path

from xladdin.errors import InputError, Problem
from xladdin.inputs.files.output import check_writable


def overrides(assignments: list[str]) -> dict[str, str]:
    """The terms given with --set."""
    for text in assignments:
        if "=" not in text:
            message = f'"{text}" is not like "Granularity=Monthly". Write it as Name=Value.'
            raise InputError(Problem("--set", message))
    return dict(text.split("=", 1) for text in assignments)


def check_output(path: Path, inputs: Sequence[Path], *suffixes: str) -> None:
    """Finds out before a valuation that its result could not be written."""
    check_writable(path, inputs=inputs)
    if path.suffix.lower() not in suffixes:
        raise InputError(Problem(str(path), f"end its name with {' or '.join(suffixes)}."))
