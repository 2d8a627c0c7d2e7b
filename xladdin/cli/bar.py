"""Progress on standard error, for work that takes more than a moment."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from tqdm import tqdm

from xladdin.model.wording import volume_text
from xladdin.progress import Listener, Progress

DELAY = 1.0
"""Seconds before it appears."""
LOG_SECONDS = 10.0
"""The least time between two lines in a pipe or a file."""
STEPS = 20


@contextmanager
def progress_bar() -> Iterator[Listener]:
    """A bar at a terminal. Where the rounds are not known ahead, it fills again and again."""
    if not sys.stderr.isatty():
        yield _log()
        return
    layout = "{desc} |{bar:20}| {elapsed}{postfix}"
    with tqdm(
        total=STEPS, delay=DELAY, mininterval=0.25, miniters=0, leave=False, bar_format=layout
    ) as bar:

        def show(progress: Progress) -> None:
            share = progress.share
            bar.set_description_str(progress.stage, refresh=False)
            bar.set_postfix_str(_how_far(progress), refresh=False)
            bar.n = progress.round % (STEPS + 1) if share is None else STEPS * share
            bar.last_print_n = bar.n
            bar.update(0)

        yield show


def _log() -> Listener:
    due = monotonic() + DELAY

    def show(progress: Progress) -> None:
        nonlocal due
        if monotonic() >= due:
            due = monotonic() + LOG_SECONDS
            print(", ".join(filter(None, (progress.stage, _how_far(progress)))), file=sys.stderr)

    return show


def _how_far(progress: Progress) -> str:
    parts = [f"round {progress.round}"] if progress.round else []
    if progress.share is not None:
        parts = [f"{progress.share:.0%}"]
    if progress.value is not None:
        parts.append(f"value so far {volume_text(float(f'{progress.value:.4g}'))}")
    return ", ".join(parts)
