"""The small VBA project that a workbook carries, to hand its formulas and buttons to the add-in.

A formula that calls its own workbook never turns into a link to one user's copy of the add-in.
"""

from xladdin.addin import sources
from xladdin.addin.project import PROJECT_PART, package_parts


def modules() -> dict[str, str]:
    text = sources.module(
        "Forwarding.bas", addin=sources.ADDIN_FILE, wrappers=sources.wrappers("Forwarded")
    )
    return {"XladdinForwarding": text}


def vba_project() -> bytes:
    """The vbaProject.bin of an .xlsm. The same bytes on every run."""
    return package_parts(modules(), ".xlsm")[PROJECT_PART]
