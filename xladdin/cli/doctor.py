"""`xladdin doctor`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from xladdin.install import windows
from xladdin.install.doctor import describe, examine


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "workbooks",
        metavar="WORKBOOK",
        nargs="*",
        type=Path,
        help="a workbook to search for formulas that link to an add-in's path",
    )
    parser.epilog = "Changes nothing. The exit status is 1 if a check fails."


def run(arguments: Namespace) -> int:
    findings = examine(windows.this_desk(), arguments.workbooks)
    print(describe(findings))
    return int(any(finding.failed for finding in findings))
