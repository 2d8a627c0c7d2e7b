"""The ribbon's buttons that need no open workbook. Each imports only what it needs."""

from pathlib import Path

from xladdin.addin.orders import Orders
from xladdin.addin.wire import Rows
from xladdin.errors import InputError, Problem
from xladdin.excel.notices import in_new_workbook, listing


def new_storage(path: str) -> Rows:
    from xladdin.addin.forwarding import vba_project
    from xladdin.inputs.files.output import write_whole
    from xladdin.report.workbook import template_workbook

    file = new_file(path, ".xlsm")
    write_whole(file, template_workbook(vba_project()))
    return Orders().add("open", str(file)).sent()


def show_help() -> Rows:
    from xladdin.excel.reference import help_sheet

    return in_new_workbook(Orders(), help_sheet()).sent()


def diagnostics() -> Rows:
    from xladdin.install.doctor import report

    return in_new_workbook(Orders(), listing("Diagnostics", report().splitlines())).sent()


def new_file(path: str, suffix: str) -> Path:
    """Excel's dialog does not ask before replacing a file, so nothing is ever replaced."""
    if "://" in path:
        raise InputError(Problem(path, "this is a web address. Choose a folder on a drive."))
    file = Path(path if path.lower().endswith(suffix) else path + suffix)
    if file.exists():
        raise InputError(Problem(str(file), "this file exists already. Choose another name."))
    return file
