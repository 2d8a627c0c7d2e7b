"""The figure that must come back from the installed product."""

import json

from tests.support.needs import CASES

(TOTAL,) = (
    row["total"]
    for row in json.loads((CASES / "expected.json").read_text("utf-8"))
    if (row["case"], row["settings"]) == ("two_hubs", {})
)
"""Of the two-hub example by month, from an independent implementation: 8,681,090.70."""
