"""Turns VBA text into the binary project that Excel loads."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from pyopenvba import ExcelFile

PROJECT_PART = "xl/vbaProject.bin"


def package_parts(modules: Mapping[str, str], suffix: str) -> dict[str, bytes]:
    """The parts of an otherwise empty .xlam or .xlsm that holds these modules."""
    with TemporaryDirectory() as folder:
        path = Path(folder) / f"project{suffix}"
        with ExcelFile.create_new(path) as book:
            project = book.vba_project()
            project.delete_module("Module1")
            for name, text in modules.items():
                source = text.replace("\r\n", "\n").replace("\n", "\r\n")
                if name in project.module_names():
                    book.set_module(name, source)
                else:
                    project.add_module(name, source)
            book.save()
        with ZipFile(path) as package:
            return {name: package.read(name) for name in package.namelist()}
