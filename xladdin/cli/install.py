"""`xladdin install`"""

from argparse import ArgumentParser, Namespace

from xladdin.install import windows
from xladdin.install.install import install


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Close Excel first. Run it again after each upgrade of the package."


def run(arguments: Namespace) -> int:
    for path in install(windows.this_desk()):
        print(f"Wrote {path}")
    print("Start Excel, and look for the xladdin tab. If it is not there, run `xladdin doctor`.")
    return 0
