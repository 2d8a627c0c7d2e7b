"""A hub's name survives a pipe, whatever the machine's code page."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import sys
from xladdin.cli.streams import set_up_streams
for stream in (sys.stdout, sys.stderr):
    stream.reconfigure(encoding="cp1252")
set_up_streams()
for stream in (sys.stdout, sys.stderr):
    stream.write("\\u0141\\xf3d\\u017a")
"""


@pytest.mark.parametrize(
    ("asked_for", "expected"), [("", "Łódź".encode()), ("cp1252", b"\\u0141\xf3d\\u017a")]
)
def test_a_pipe_gets_utf_8_unless_another_encoding_is_asked_for(asked_for, expected):
    environment = {**os.environ, "PYTHONIOENCODING": asked_for}
    done = subprocess.run([sys.executable, "-c", SCRIPT], env=environment, capture_output=True)
    assert done.stdout == done.stderr == expected
