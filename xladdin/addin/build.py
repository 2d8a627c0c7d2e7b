"""Builds xladdin.xlam from text, on any operating system."""

import re
from importlib.resources import files
from io import BytesIO
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

from xladdin.addin import sources, wire, xlwings_module
from xladdin.addin.orders import STATUS_CELL, rgb
from xladdin.addin.project import package_parts
from xladdin.inputs.limits import MAX_HISTORY_CELLS
from xladdin.report import freshness, theme
from xladdin.report.sheet import MARK
from xladdin.results.plot import GREY, NAVY
from xladdin.version import __version__

RIBBON_PART = "customUI/customUI.xml"
_MODULES = (
    "Functions",
    "Bridge",
    "Launch",
    "Wizard",
    "Ribbon",
    "Macro",
    "Survey",
    "Orders",
    "Charts",
    "Dialogs",
)
_VERSIONS_PART = "docProps/custom.xml"
_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006"
_RELATIONSHIPS = (
    f'<Relationship Id="ribbon" Target="{RIBBON_PART}" '
    'Type="http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"/>'
    f'<Relationship Id="versions" Target="{_VERSIONS_PART}" '
    f'Type="{_OFFICE}/relationships/custom-properties"/>'
)
_CONTENT_TYPE = (
    f'<Override PartName="/{_VERSIONS_PART}" '
    'ContentType="application/vnd.openxmlformats-officedocument.custom-properties+xml"/>'
)
_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\r\n'
_CORE_PROPERTIES = (
    f"{_XML}<cp:coreProperties "
    'xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties" '
    'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>xladdin</dc:title>'
    "<dc:creator>xladdin</dc:creator><dc:description>Values natural gas storage.</dc:description>"
    "</cp:coreProperties>"
)
_USER_DEFINED = "{D5CDD505-2E9C-101B-9397-08002B2CF9AE}"


def modules() -> dict[str, str]:
    """The add-in's VBA, by module name."""
    values = {
        "version": __version__,
        "wrappers": sources.wrappers("XladdinFunction"),
        "descriptions": sources.descriptions(),
        "failure": wire.FAILURE,
        "waiting": wire.WAITING,
        "ticket_length": wire.TICKET_LENGTH,
        "most_cells": wire.MOST_CELLS,
        "piece_cells": wire.PIECE_CELLS,
        "most_sheet_cells": MAX_HISTORY_CELLS,
        "mark": MARK,
        "status_cell": STATUS_CELL,
        "stale": freshness.STALE,
        "navy": rgb(NAVY),
        "grey": rgb(GREY),
        "light_grey": rgb(theme.LIGHT_GREY),
    }
    return {
        "ThisWorkbook": sources.module("ThisWorkbook.cls"),
        **{f"Xladdin{name}": sources.module(f"{name}.bas", **values) for name in _MODULES},
        "xlwings": xlwings_module.source(),
    }


def addin_bytes() -> bytes:
    """xladdin.xlam. It holds no path and no date, so every build gives the same parts."""
    return packaged(modules())


def packaged(vba: dict[str, str]) -> bytes:
    parts = package_parts(vba, ".xlam")
    parts[RIBBON_PART] = (files("xladdin.addin") / "ribbon.xml").read_text("utf-8").encode()
    parts[_VERSIONS_PART] = _versions_xml()
    parts["docProps/core.xml"] = _CORE_PROPERTIES.encode()
    parts["_rels/.rels"] = _with_last_child(parts["_rels/.rels"], _RELATIONSHIPS)
    parts["[Content_Types].xml"] = _with_last_child(parts["[Content_Types].xml"], _CONTENT_TYPE)
    file = BytesIO()
    with ZipFile(file, "w") as package:
        for name, data in parts.items():
            entry = ZipInfo(name)
            entry.create_system = 0
            package.writestr(entry, data, ZIP_DEFLATED)
    return file.getvalue()


def built_versions(xlam: bytes) -> dict[str, str]:
    """The versions of xladdin and xlwings that built an add-in. Empty if it is not ours."""
    try:
        with ZipFile(BytesIO(xlam)) as package:
            text = package.read(_VERSIONS_PART).decode(errors="replace")
    except (BadZipFile, KeyError):
        return {}
    return dict(re.findall(r'name="(xladdin|xlwings)"><vt:lpwstr>([^<]*)', text))


def _versions_xml() -> bytes:
    versions = {"xladdin": __version__, "xlwings": xlwings_module.version()}
    properties = "".join(
        f'<property fmtid="{_USER_DEFINED}" pid="{number}" name="{name}">'
        f"<vt:lpwstr>{version}</vt:lpwstr></property>"
        for number, (name, version) in enumerate(versions.items(), 2)
    )
    spaces = f'xmlns="{_OFFICE}/custom-properties" xmlns:vt="{_OFFICE}/docPropsVTypes"'
    return f"{_XML}<Properties {spaces}>{properties}</Properties>".encode()


def _with_last_child(xml: bytes, children: str) -> bytes:
    end = xml.rindex(b"</")
    return xml[:end] + children.encode() + xml[end:]
