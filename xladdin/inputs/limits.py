"""The largest input that is read. Anything larger is refused before it can exhaust the machine."""

FORMAT = 1
"""The newest format of workbook and JSON case that this release reads."""
FORMAT_NAME = "xladdin_format"
"""The defined name under which a workbook carries its format."""

MAX_CELLS = 2_000_000
"""Filled cells in one table."""
MAX_HISTORY_CELLS = 10_000_000
MAX_HUBS = 12
MAX_YEARS = 30
"""Of gas days still to come."""
MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 250_000_000
MAX_PROBLEMS = 50
"""Listed for one table."""
MAX_TITLE_ROWS = 40
"""Filled rows searched for a table's header."""
FIRST_YEAR = 1970
LAST_YEAR = 2199
