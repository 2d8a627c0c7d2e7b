"""The order in which laid-out tables are read and brought to their standard form."""

from dataclasses import replace

from xladdin.inputs.gather import Inputs
from xladdin.inputs.layout.columns import Reader, Surroundings, read_rows, typed_cells
from xladdin.inputs.layout.table import Table
from xladdin.inputs.resolved_terms import Terms
from xladdin.inputs.schema import LAYOUTS
from xladdin.inputs.standard.doubts import query_sizes
from xladdin.inputs.standard.ends import (
    last_gas_day_of_rows,
    last_gas_day_of_term,
    single_dates,
    start_and_end_to_delivery,
)
from xladdin.inputs.standard.labels import american_seasons, note_labels
from xladdin.inputs.standard.spare import disown_other_trades
from xladdin.inputs.standard.trade_dates import pick_trade_date
from xladdin.inputs.standard.trades import count_from_trade_dates
from xladdin.inputs.standard.units import convert_units
from xladdin.model.case import Caution


def read_tables(inputs: Inputs, terms: Terms) -> None:
    """Leaves every row with plain values in the prices' units, and dates that are gas days."""
    last_gas_day_of_term(terms)
    around = replace(inputs.around, today=terms["Valuation date"])
    for table in inputs.tables.values():
        if table.name in LAYOUTS:
            read_table(table, around)
    if "trades" in inputs.tables:
        disown_other_trades(inputs.tables["trades"], terms)
    convert_units(inputs, terms)
    if curves := inputs.tables.get("curves"):
        unit = f"{terms['Currency']}/{terms['Energy unit']}"
        american_seasons(inputs.tables.values(), curves.hubs, unit)
    query_sizes(terms, inputs.tables.get("ratchets"))


def read_alone(inputs: Inputs) -> None:
    """Scenarios with no case. They have no notes to show, so what would be a warning is refused."""
    table = inputs.tables["scenarios"]
    read_table(table, inputs.around)
    convert_units(inputs, Terms(table))
    for note in table.notes:
        if isinstance(note, Caution):
            table.refuse(None, str(note))


def read_table(table: Table, around: Surroundings) -> None:
    reader = Reader(table, typed_cells(table), around)
    if table.name == "curves" and "Trade date" in table.heads:
        pick_trade_date(table, reader)
    read_rows(table, reader)
    if table.name == "trades":
        count_from_trade_dates(table, reader)
    if table.name == "curves" and "End" in table.heads:
        start_and_end_to_delivery(table)
    elif "End" in table.heads:
        last_gas_day_of_rows(table)
    if table.name == "calendar":
        note_labels(table, "Date")
        single_dates(table)
    table.require(column.name for column in LAYOUTS[table.name].columns if column.required)
