"""The note that says which days were understood by labels such as DA, M+1 and NGJ27."""

from xladdin.inputs.cells.dates import is_date, span_name
from xladdin.inputs.cells.words import listed, show
from xladdin.inputs.layout.table import Table


def note_labels(table: Table, column: str) -> None:
    readings: dict[object, str] = {}
    for row in table.rows:
        typed, span = table.cell(row, column).value, row.values.get(column)
        if span and typed and not is_date(typed) and typed != span.product:
            readings.setdefault(typed, f"{show(typed)} is {span_name(span.first, span.last)}")
    if readings:
        table.notes.append(f"In {table.name}, {listed(list(readings.values()), 6)}.")
