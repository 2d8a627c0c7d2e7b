"""Writing files: whole or not at all, and never over an input."""

import os
import secrets
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from xladdin.errors import InputError, Problem


def check_writable(path: str | Path, *, inputs: Sequence[Path] = ()) -> None:
    """Refuses what is sure to fail, so that a caller can find out before a long valuation."""
    path = Path(path)
    if any(_is_input(path, Path(source)) for source in inputs):
        raise _refusal(path, "this is an input, which is never overwritten. Choose another name.")
    if os.path.isdir(path):
        raise _refusal(path, "this is a folder. Give a file's name.")
    if not os.path.isdir(path.parent):
        raise _refusal(path, f"there is no folder {path.parent}. Create it, or choose another.")
    if os.path.exists(path) and not os.path.isfile(path):
        raise _refusal(path, "this is not an ordinary file. Choose another name.")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise _refusal(path, "the file is read-only. Choose another name.")


def write_whole(path: str | Path, data: bytes, *, inputs: Sequence[Path] = ()) -> None:
    """Writes beside the target and then renames, so that no reader ever sees half a file."""
    check_writable(path, inputs=inputs)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".xladdin-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        if isinstance(error, PermissionError) and os.path.exists(draft):
            message = "the file is open in Excel or another program. Close it and try again."
        else:
            message = f"it cannot be written: {error.strerror or error}."
        raise _refusal(Path(path), message) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _is_input(path: Path, source: Path) -> bool:
    try:
        if source.is_dir():
            is_table = path.suffix.lower() in (".csv", ".tsv")
            return is_table and path.exists() and path.parent.samefile(source)
        return path.samefile(source)
    except OSError:
        return False


def _refusal(path: Path, message: str) -> InputError:
    return InputError(Problem(str(path), message))
