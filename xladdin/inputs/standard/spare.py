"""What a sheet may hold beside the case, and what is left out if it stands in the case's way."""

from dataclasses import replace

from xladdin.inputs.cells.words import key, listed
from xladdin.inputs.gather import Inputs, hubs_named_in
from xladdin.inputs.hubs import spelling
from xladdin.inputs.layout.table import Table
from xladdin.inputs.resolved_terms import Terms
from xladdin.inputs.schema import ADDED_TABLES, LAYOUTS
from xladdin.model.network import STORAGE


def users_own_tables(inputs: Inputs) -> list[Table]:
    """Sheets and files that are called Trades or Factors, and are laid out otherwise than ours."""
    return [
        table
        for table in inputs.every
        if table.name in ADDED_TABLES and table.grid.table and table.grid.sheet
        if table.foreign and not table.sound
        if table.name != "factors" or "factor_correlation" not in inputs.frames
    ]


def disown_other_trades(table: Table, terms: Terms) -> None:
    """A sheet with columns of its own, whose every trade lies beyond the contract, is not ours."""
    passed_over = set(map(key, LAYOUTS["trades"].passed_over))
    own = {key(str(header)) for row in table.rows for header, _ in row.beside} - passed_over
    end, spans = terms["End date"], table.column("Delivery")
    beyond = end and all(span and span.first > end for span in spans)
    if own and beyond and table.sound and table.grid.table and table.grid.sheet:
        table.foreign = True
        table.refuse(None, "its trades are all for after End date.")


def unused_hubs(inputs: Inputs) -> list[str]:
    """Those that no pipeline, trade, factor or scenario names."""
    if not {"curves", "network"} <= inputs.tables.keys():
        return []
    hubs = inputs.tables["curves"].hubs
    named = {name: hubs_named_in(table) for name, table in inputs.tables.items()}
    ends = {spelling(name, (*hubs, STORAGE)) for name in named["network"]} - {STORAGE}
    if None in ends or not ends:
        return []
    others = [name for table in ("trades", "factors", "scenarios") for name in named.get(table, ())]
    used = ends | {spelling(name, hubs) for name in others}
    return [hub for hub in hubs if hub not in used]


def leave_out_hubs(inputs: Inputs, unused: list[str]) -> None:
    """From tables that are laid out and not yet read."""
    curves = inputs.tables["curves"]
    hubs = curves.hubs

    def is_unused(name: object) -> bool:
        return spelling(str(name), hubs) in unused

    for table in filter(None, (curves, inputs.tables.get("volatility"))):
        gone = {h.position for h in table.heads.values() if h.hub and is_unused(h.hub)}
        table.heads = {name: h for name, h in table.heads.items() if h.position not in gone}
        kept = {head.position for head in table.heads.values() if head.hub}
        table.rows = [
            replace(row, line={p: cell for p, cell in row.line.items() if p not in gone})
            for row in table.rows
            if row.line.keys() & kept or not row.line.keys() & gone
            if "Hub" not in table.heads or not is_unused(table.cell(row, "Hub").value)
        ]
    if frame := inputs.frames.get("hub_correlation"):
        top = {p: cell for p, cell in frame.top.items() if not is_unused(cell.value)}
        body = [r for r in frame.body if frame.side not in r or not is_unused(r[frame.side].value)]
        inputs.frames["hub_correlation"] = replace(frame, top=top, body=body)
    curves.notes.append(f"No pipeline uses {listed(unused, 12)}, so those prices are left out.")
