"""Renders the trader's guide's pictures from two_hubs.xlsm: python workbooks/pictures.py

It needs LibreOffice and poppler.
"""

import re
import subprocess
import tempfile
import zipfile
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
WORKBOOK = FOLDER / "two_hubs.xlsm"
IMAGES = FOLDER.parent / "docs" / "images"

DOTS_PER_INCH = 96
CROPS = {"Start": (40, 40, 720, 460), "Terms": (40, 40, 1040, 192), "Today": (40, 40, 1040, 400)}
"""Left, top, width and height on the sheet's printed page, in pixels."""


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        pdf = _printed(_with_printable_buttons(Path(scratch)))
        pages = _run("pdftotext", pdf, "-").split("\f")
        for sheet, (left, top, width, height) in CROPS.items():
            footer = f"{WORKBOOK.name}, {sheet}"
            page = next(number for number, text in enumerate(pages, 1) if footer in text)
            crop = ("-x", left, "-y", top, "-W", width, "-H", height)
            options = ("-png", "-singlefile", "-r", DOTS_PER_INCH, "-f", page, *crop)
            _run("pdftoppm", *options, pdf, IMAGES / sheet.lower())
            print(f"Wrote {sheet.lower()}.png")


def _with_printable_buttons(folder: Path) -> Path:
    """A copy of the workbook. The pictures go through PDF, and buttons are left off paper.

    Formulas give way to their saved values, since LibreOffice has no add-in to calculate them.
    """
    copy = folder / WORKBOOK.name
    with zipfile.ZipFile(WORKBOOK) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name.startswith("xl/worksheets/"):
                part = re.sub(rb"<f[ >].*?</f>", b"", part)
                part = part.replace(
                    b'orientation="portrait"', b'fitToHeight="0" orientation="portrait"'
                )
            target.writestr(name, part.replace(b"<x:PrintObject>False", b"<x:PrintObject>True"))
    return copy


def _printed(workbook: Path) -> Path:
    profile = f"-env:UserInstallation={(workbook.parent / 'profile').as_uri()}"
    _run(
        "soffice",
        "--headless",
        profile,
        "--convert-to",
        "pdf",
        "--outdir",
        workbook.parent,
        workbook,
    )
    return workbook.with_suffix(".pdf")


def _run(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, capture_output=True, encoding="utf-8").stdout


if __name__ == "__main__":
    main()
