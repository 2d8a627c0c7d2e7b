"""`python -m installer` builds setup.exe."""

import argparse
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from installer import layout, nsis, python
from installer.tools import BuildError


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m installer", description="Builds setup.exe.")
    parser.add_argument("--python", type=Path, metavar="ZIP", help=f"python.org's {python.ARCHIVE}")
    parser.add_argument("--sha256", default=python.SHA256, help="the hash of another Python's ZIP")
    parser.add_argument(
        "--no-compression", action="store_true", help="a larger file, built minutes sooner"
    )
    parser.add_argument("-o", "--output", type=Path, default="dist", metavar="DIR")
    arguments = parser.parse_args(argv)
    try:
        if not arguments.python:
            raise BuildError(
                f"The Windows Python is missing. Download {python.ARCHIVE} from python.org and "
                "pass it with --python."
            )
        python.check_archive(arguments.python, arguments.sha256)
        setup = build(arguments.python, arguments.output, compress=not arguments.no_compression)
        print(f"Wrote {setup}")
    except (BuildError, OSError) as error:
        print(f"No installer was built. {error}", file=sys.stderr)
        return 1
    return 0


def build(archive: Path, output: Path, *, compress: bool) -> Path:
    nsis.check_compiler()
    with tempfile.TemporaryDirectory() as folder:
        return nsis.compile_setup(layout.assemble(Path(folder), archive), output, compress=compress)


if __name__ == "__main__":
    sys.exit(main())
