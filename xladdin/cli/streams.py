"""Sets standard output and error up so that no name is lost on the way to a file or a pipe."""

import io
import os
import sys


def set_up_streams() -> None:
    """Pipes and files get UTF-8, unless PYTHONIOENCODING asks for another encoding.

    Windows would give them its code page, which cannot spell every hub's name. A terminal keeps
    its own encoding, and shows an escape for what that cannot spell.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keeps_its_own = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            encoding = stream.encoding if keeps_its_own else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
