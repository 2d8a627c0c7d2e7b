"""Finished runs, appended to a file as they come in, so that interrupted work can resume.

Each line starts with a checksum of the rest. A line that was cut short or damaged fails it, and
its run is simply done again.
"""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from xladdin.errors import InputError, Problem


class Journal:
    def __init__(self, path: Path) -> None:
        self.path = path

    def finished(self, keys: set[str]) -> dict[str, dict[str, Any]]:
        """Those of these runs that are on record, each as the fields of its outcome.

        A key includes the product's version, so no record in another release's layout is opened.
        """
        try:
            lines = self.path.read_bytes().splitlines()
        except FileNotFoundError:
            return {}
        except OSError as error:
            raise self._refusal(error) from error
        outcomes = {}
        for line in lines:
            checksum, _, record = line.partition(b" ")
            key, _, text = record.decode(errors="replace").partition(" ")
            if key in keys and checksum == _checksum(record):
                outcomes[key] = json.loads(text)
        return outcomes

    def add(self, key: str, outcome: Any) -> None:
        """`outcome` is a dataclass of what JSON can hold."""
        record = f"{key} {json.dumps(asdict(outcome))}".encode()
        try:
            with self.path.open("ab") as file:
                # The line break comes first, to end whatever half a line a crash left.
                file.write(b"\n" + _checksum(record) + b" " + record)
        except OSError as error:
            raise self._refusal(error) from error

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)

    def _refusal(self, error: OSError) -> InputError:
        message = f"finished work cannot be kept here: {error.strerror or error}."
        return InputError(
            Problem(str(self.path), f"{message} Choose another place for the output.")
        )


def _checksum(record: bytes) -> bytes:
    return hashlib.sha256(record).hexdigest()[:16].encode()
