"""Finds out why the add-in does not work, and says what to do. It changes nothing."""

import platform
import sys
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

from xladdin.install import windows
from xladdin.install.check_excel import check_excel
from xladdin.install.check_links import check_links
from xladdin.install.check_python import PACKAGES, check_python, packages
from xladdin.install.finding import Finding
from xladdin.version import __version__

WIDTH = 100
MARGIN = 21


def report() -> str:
    """What the ribbon's Diagnostics shows."""
    return describe(examine(windows.this_desk()))


def examine(desk: windows.Desk | None, workbooks: Sequence[Path] = ()) -> list[Finding]:
    if desk:
        findings = [*check_excel(desk), *check_python(desk)]
    else:
        detail = "The add-in needs Excel for Windows. Here, only the command line is checked."
        findings = [Finding("Excel", "note", detail), packages(Path(sys.executable), PACKAGES)[1]]
    return findings + [check_links(path, desk.addin if desk else None) for path in workbooks]


def describe(findings: Sequence[Finding]) -> str:
    heading = f"xladdin {__version__}, Python {platform.python_version()}, {platform.platform()}"
    failures = sum(finding.failed for finding in findings)
    verdict = f"{failures} of {len(findings)} checks failed." if failures else "No check failed."
    lines = [line for finding in findings for line in _lines(finding)]
    return "\n".join([heading, "", *lines, "", verdict])


def _lines(finding: Finding) -> Iterator[str]:
    label = f"{finding.verdict:<6}{finding.check}"
    for text in [*finding.detail.splitlines(), *([f"Fix: {finding.fix}"] if finding.fix else [])]:
        for line in textwrap.wrap(
            text, WIDTH - MARGIN, break_long_words=False, break_on_hyphens=False
        ):
            yield label.ljust(MARGIN) + line
            label = ""
