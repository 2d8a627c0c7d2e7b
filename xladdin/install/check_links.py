"""Finds formulas that Excel saved as links to the add-in's path on someone else's machine."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from urllib.parse import unquote
from xml.etree import ElementTree

from xladdin.install.finding import Finding
from xladdin.install.footprint import ADDIN

LINK_PART = re.compile(r"xl/externalLinks/_rels/[^/]+\.rels", re.IGNORECASE)
LARGEST_PART = 100_000
UNREADABLE = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, RuntimeError)


def check_links(workbook: Path, addin: Path | None) -> Finding:
    """`addin` is where this user's add-in lies: a link to it works, for this user alone."""
    try:
        links = sorted(set(_links(workbook)))
    except OSError as error:
        detail = f"Cannot read {workbook}: {error.strerror}."
        return Finding("Workbook", "FAIL", detail, "Give the path of a saved workbook.")
    except UNREADABLE:
        detail = f"{workbook} is damaged, has a password, or is not an .xlsx, .xlsm or .xlsb file."
        return Finding("Workbook", "FAIL", detail, "Check a copy saved as .xlsx with no password.")
    repair = "Open it in Excel, choose Repair links on the xladdin tab, and save it."
    if foreign := [link for link in links if not _leads_to(link, addin)]:
        detail = f"{workbook} calls the add-in at {', '.join(map(str, foreign))}, not yours."
        return Finding("Workbook", "FAIL", detail, repair)
    if links:
        detail = f"{workbook} links to your own add-in. A colleague will need Repair links."
        return Finding("Workbook", "note", detail)
    return Finding("Workbook", "ok", f"{workbook} has no link to an add-in's path.")


def _links(workbook: Path) -> Iterator[PureWindowsPath]:
    with zipfile.ZipFile(workbook) as package:
        if not any(name.startswith("xl/") for name in package.namelist()):
            raise zipfile.BadZipFile
        for name in filter(LINK_PART.fullmatch, package.namelist()):
            with package.open(name) as part:
                relationships = ElementTree.fromstring(part.read(LARGEST_PART))
            # This kind of link means "in XLSTART, whoever opens it".
            if any(item.get("Type", "").endswith("/xlStartup") for item in relationships):
                continue
            targets = [unquote(item.get("Target", "")) for item in relationships]
            paths = [PureWindowsPath(target.removeprefix("file:///")) for target in targets]
            # Excel may record one link twice, by a relative path and by a full one.
            path = max(paths, key=PureWindowsPath.is_absolute, default=PureWindowsPath())
            if path.name.lower() == ADDIN.name:
                yield path


def _leads_to(link: PureWindowsPath, addin: Path | None) -> bool:
    """Excel leaves the drive out when the workbook is on the same one."""
    if addin is None:
        return False
    ours = PureWindowsPath(addin)
    return link in (ours, PureWindowsPath(ours.root, *ours.parts[1:]))
