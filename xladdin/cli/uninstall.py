"""`xladdin uninstall`"""

from argparse import ArgumentParser, Namespace

from xladdin.install import windows
from xladdin.install.install import uninstall


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Close Excel first. Workbooks, Python packages and other add-ins stay."


def run(arguments: Namespace) -> int:
    removed = uninstall(windows.this_desk())
    for path in removed:
        print(f"Removed {path}")
    if not removed:
        print("The add-in is not installed, so there was nothing to remove.")
    return 0
