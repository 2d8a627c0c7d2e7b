"""Writes the example workbooks in this folder: python workbooks/build.py"""

import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parent


def main() -> None:
    from workbooks.source.catalogue import WORKBOOKS, build
    from xladdin.inputs.files.output import write_whole

    for name in WORKBOOKS:
        write_whole(FOLDER / name, build(name))
        print(f"Wrote {name}")


if __name__ == "__main__":
    sys.path.insert(0, str(FOLDER.parent))
    main()
