"""Picks the subcommand, and turns our errors into a message and an exit status.

A subcommand's module has `add_arguments(parser)` and `run(arguments) -> int`. Only the chosen one
is imported, so `xladdin doctor` works even when the optimiser's packages do not.
"""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from xladdin.cli.streams import set_up_streams
from xladdin.errors import XladdinError
from xladdin.version import __version__

COMMANDS = {
    "value": "value a storage from a workbook, a JSON case or a folder of CSV files",
    "verify": "reproduce a snapshot, or say what differs",
    "explain": "split the change in value between two cases into its causes",
    "book": "value many storages under many scenarios into one workbook",
    "calibrate": "fit the price model to a history of prices, or to a price paid",
    "backtest": "run a storage through past prices, and set what it earned beside its forecast",
    "build": "write the add-in, xladdin.xlam",
    "install": "set the add-in up in Excel, using this Python",
    "uninstall": "remove what install wrote",
    "doctor": "find out why the add-in does not work",
}
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    set_up_streams()
    parser = argparse.ArgumentParser(prog="xladdin", description="Values natural gas storage.")
    parser.add_argument("--version", action="version", version=f"xladdin {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if words[:1] == [name]:
            module = import_module(f"xladdin.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    arguments = parser.parse_args(words)
    try:
        return int(arguments.run(arguments))
    except XladdinError as error:
        print(f"xladdin: {error}", file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        print("xladdin: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has what it wanted. Python flushes again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
