"""`xladdin build`: writes the add-in."""

import argparse
from pathlib import Path

from xladdin.addin.build import addin_bytes
from xladdin.addin.sources import ADDIN_FILE
from xladdin.errors import InputError, Problem
from xladdin.inputs.files.output import write_whole


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path(),
        metavar="DIR",
        help=f"the folder to write {ADDIN_FILE} in, made if need be (default: the current one)",
    )


def run(arguments: argparse.Namespace) -> int:
    folder: Path = arguments.output
    data = addin_bytes()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        message = f"this folder cannot be made ({error.strerror}). Give another with -o."
        raise InputError(Problem(str(folder), message)) from error
    write_whole(folder / ADDIN_FILE, data)
    print(folder / ADDIN_FILE)
    return 0
