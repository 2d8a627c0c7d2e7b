"""A bare workbook of input tables, one to a sheet, with the forwarding module."""

from io import BytesIO

import xlsxwriter

from xladdin.addin.forwarding import vba_project


def write_inputs(path, tables):
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as book:
        if path.suffix == ".xlsm":
            book.add_vba_project(BytesIO(vba_project()), is_stream=True)
        for name, rows in tables.items():
            sheet = book.add_worksheet(name.capitalize())
            if sheet.index and path.suffix == ".xlsm":
                # LibreOffice would give a new sheet the code name Sheet2 as well, and mix them up.
                sheet.set_vba_name(f"Page{sheet.index + 1}")
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path
