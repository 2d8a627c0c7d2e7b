"""The outcome of one of doctor's checks."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    check: str
    verdict: Literal["ok", "note", "FAIL"]
    detail: str
    fix: str = ""

    @property
    def failed(self) -> bool:
        return self.verdict == "FAIL"


REINSTALL = "Close Excel, then run setup.exe again or, with your own Python, `xladdin install`."
