"""xladdin verify: reproduces a snapshot, or says what differs."""

import argparse
from pathlib import Path

from xladdin.cli.bar import progress_bar
from xladdin.model.wording import volume_text
from xladdin.studies.verify import verify

DIFFERS = 1
_VERBS = {"fail": "fails", "warning": "gives a warning"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "snapshot", type=Path, metavar="SNAPSHOT", help="a file from xladdin value --snapshot"
    )


def run(arguments: argparse.Namespace) -> int:
    with progress_bar() as progress:
        verdict = verify(arguments.snapshot, progress)
    result = verdict.result
    if verdict.differences:
        print(f"NOT reproduced: {arguments.snapshot}")
    else:
        print(f"Reproduced: {arguments.snapshot}")
        print(f"  Total {volume_text(result.total)}, from inputs {result.case.fingerprint[:12]}.")
    for line in verdict.differences:
        print(f"  {line}")
    for line in verdict.remarks:
        print(f"Note: {line}")
    if not verdict.differences:
        for grade, verb in _VERBS.items():
            for name in result.checks_that(grade):
                print(f'Note: The check "{name}" {verb}.')
    return DIFFERS if verdict.differences else 0
