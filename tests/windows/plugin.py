"""Starts the tests of the installed product first, and prints what they found at the end."""

from collections import Counter

SHOWN = "shown"
"""The name under which a test gives `record_property` a line for the summary."""


def pytest_collection_modifyitems(items):
    """They take minutes in one process. The other files follow, the largest first."""
    sizes = Counter(item.path for item in items)
    items.sort(
        key=lambda item: (item.path.name != "test_installed.py", -sizes[item.path], item.path)
    )


def pytest_terminal_summary(terminalreporter):
    reports = terminalreporter.getreports("passed")
    lines = [text for report in reports for name, text in report.user_properties if name == SHOWN]
    if lines:
        terminalreporter.section("The installed product, on a Windows Python under wine")
        terminalreporter.write_line("\n".join(lines))
