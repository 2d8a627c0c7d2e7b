"""The one reader: grids of cells to a validated `Case`, or every problem with them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from xladdin.arrays import Dates
from xladdin.errors import InputError, Problem
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.cells.words import is_note, show
from xladdin.inputs.days import gas_days
from xladdin.inputs.gather import Inputs, gather, gather_terms
from xladdin.inputs.hubs import hubs_of
from xladdin.inputs.layout.table import Table
from xladdin.inputs.limits import FORMAT
from xladdin.inputs.resolved_terms import Terms
from xladdin.inputs.schema import LAYOUTS, MATRIX_CORNERS, TABLE_NAMES
from xladdin.inputs.standard.curves import tidy_curves
from xladdin.inputs.standard.hub_quotes import sides
from xladdin.inputs.standard.ratchets import tidy_ratchets
from xladdin.inputs.standard.spare import leave_out_hubs, unused_hubs, users_own_tables
from xladdin.inputs.standard.steps import read_tables
from xladdin.inputs.standard.trades import tidy_trades
from xladdin.inputs.standard.volatility import tidy_volatility
from xladdin.inputs.tables.contract import read_contract, tidy_calendar
from xladdin.inputs.tables.factors import tidy_factors
from xladdin.inputs.tables.ledger import carried_forward, ledger_days
from xladdin.inputs.tables.market import read_market, read_matrices
from xladdin.inputs.tables.matrices import CorrelationTable
from xladdin.inputs.tables.network import read_network, tidy_network
from xladdin.inputs.tables.scenarios import read_scenarios, tidy_scenarios
from xladdin.inputs.tables.trades import quoted_periods, with_trades
from xladdin.model.case import Case, Caution, CleanTables, HistorySettings, Settings, Typed, Units
from xladdin.model.network import direct_connection

_NOT_TABLES = ("format", "results", "audit")


def build_case(tables: Mapping[str, object], settings: Mapping[str, object] | None = None) -> Case:
    """A case from tables by name, as a JSON case holds them. `settings` overrides any term."""
    return read_case(named_grids(tables), settings)


def named_grids(tables: Mapping[str, object]) -> list[Grid]:
    check_format(tables.get("format", FORMAT), "format")
    grids, problems = [], []
    for name, rows in tables.items():
        if name in _NOT_TABLES or is_note(name) or rows is None:
            continue
        if isinstance(rows, Mapping):
            rows = list(rows.items())
        if isinstance(rows, list | tuple) and all(isinstance(row, list | tuple) for row in rows):
            grids.append(Grid([list(row) for row in rows], table=name or '""', decimal="."))
        else:
            problems.append(Problem(name, "a table must be a list of rows, each a list of cells."))
    if problems:
        raise InputError(*problems)
    return grids


def check_format(found: object, place: str) -> None:
    """Refuses a file from a later release, which may mean things that this one would misread."""
    text = str(found).strip("= ").removesuffix(".0")
    if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text) > 0):
        raise InputError(Problem(place, f"{show(found)} is not a format. It should be {FORMAT}."))
    if int(text) > FORMAT:
        message = f"this is format {text}, from a newer xladdin than this one, which reads format"
        raise InputError(Problem(place, f"{message} {FORMAT}. Upgrade xladdin to open it."))


def read_case(
    grids: Sequence[Grid], settings: Mapping[str, object] | None = None, folder: Path | None = None
) -> Case:
    """A case from grids, named or not. A relative `Compare with` is taken to be in `folder`.

    If it is refused, it is read again without any table of the user's own that has a name of ours,
    and then without the hubs that nothing uses.
    """
    inputs, typed = gather(grids), Typed(tuple(grids), dict(settings or {}), folder)
    unused = unused_hubs(inputs)
    try:
        return _read(inputs, typed)
    except InputError:
        own = users_own_tables(inputs)
        if not (own or unused):
            raise
    if own:
        rest = [grid for grid in grids if not any(grid is table.grid for table in own)]
        case = read_case(rest, settings, folder)
        return replace(case, notes=(*map(_not_read, own), *case.notes))
    inputs = gather(grids)
    leave_out_hubs(inputs, unused)
    return _read(inputs, typed)


def _not_read(table: Table) -> str:
    """A warning if it half resembles ours, as it may have been meant to be read."""
    note = f"{table.grid.sheet} is not read as the {table.name} table. {table.problems[0]}"
    return Caution(note) if len(table.heads) > 1 else note


def _read(inputs: Inputs, typed: Typed) -> Case:
    terms = gather_terms(inputs, typed.overrides, typed.folder)
    read_tables(inputs, terms)
    tables, notes, hubs = inputs.tables, list[str](), _hubs(inputs, terms)
    past = ledger_days(tables["ledger"], terms, hubs) if "ledger" in tables else None
    if past is None:
        tables.pop("ledger", None)
    days = gas_days(terms, notes, past)
    term = days if past is None or days is None else np.r_[past, days]
    _tidy(inputs, terms, hubs, days)
    matrices = read_matrices(inputs, hubs, notes)
    contract = read_contract(terms, tables.get("calendar"), tables.get("ratchets"), term, notes)
    market, sources = read_market(inputs, terms, hubs, days, matrices, notes)
    network = None
    if hubs and term is not None and "network" in tables and tables["network"].sound:
        network = read_network(tables["network"], term, notes)
    inputs.raise_problems()
    assert contract is not None
    assert market is not None
    case = Case(
        contract=contract,
        network=network or direct_connection(hubs[0], contract),
        market=market,
        settings=_settings(terms),
        scenarios=read_scenarios(tables["scenarios"]) if "scenarios" in tables else (),
        units=Units(terms["Currency"] or "", terms["Energy unit"] or "", terms["Lot size"]),
        quoted=quoted_periods(tables["curves"], terms["Valuation date"], contract.days),
    )
    if "trades" in tables:
        case = with_trades(case, tables["trades"], tables["curves"])
    if past is not None:
        case = carried_forward(case, tables["ledger"], past)
    inputs.raise_problems()
    notes[:0] = [*terms.notes, *(note for table in inputs.every for note in table.notes)]
    case = replace(case, notes=tuple(dict.fromkeys(notes)))
    return case.read_from(_clean(inputs, terms, hubs, matrices), sources, typed)


def _hubs(inputs: Inputs, terms: Terms) -> tuple[str, ...]:
    if "curves" not in inputs.tables:
        inputs.refuse(
            "curves", 'there is no such table, or it is empty. It needs "Delivery" and the hubs.'
        )
        return ()
    hubs = hubs_of(inputs.tables["curves"])
    if len(hubs) > 1 and "network" not in inputs.tables:
        inputs.refuse(
            "network",
            f"there is no such table, and {len(hubs)} hubs ({', '.join(hubs)}) need one: "
            "From, To, Capacity.",
        )
    if len(hubs) > 2 and terms["Formulation"] == "Strategies":
        message = f"Strategies is for one or two hubs, and the curves have {len(hubs)}. Use Routes."
        terms.refuse("Formulation", f"Formulation: {message}")
    return hubs


def _tidy(inputs: Inputs, terms: Terms, hubs: tuple[str, ...], days: Dates | None) -> None:
    for name, table in inputs.tables.items():
        match name:
            case "curves":
                tidy_curves(table, hubs, terms["Valuation date"], days)
            case "calendar":
                tidy_calendar(table)
            case "ratchets":
                tidy_ratchets(table, terms)
            case "scenarios":
                tidy_scenarios(table, hubs, inputs.around, terms)
            case "network" if hubs:
                tidy_network(table, hubs)
            case "volatility" if hubs:
                tidy_volatility(table, hubs, days)
            case "factors" if hubs:
                tidy_factors(table, hubs)
            case "trades" if hubs:
                tidy_trades(table, hubs)
            case "rates":
                table.sort_and_merge(lambda row: row.values["Date"], lambda _: "this date")
            case "swaption":
                table.sort_and_merge(lambda row: row.values["Days early"], lambda _: "Days early")


def _settings(terms: Terms) -> Settings:
    return Settings(
        granularity=terms["Granularity"].replace("Auto", "Monthly"),
        auto_granularity=terms["Granularity"] == "Auto",
        formulation=terms["Formulation"],
        same_day_cycling=terms["Same-day cycling"] == "Yes",
        options=terms["Options"] == "All",
        solver=terms["Solver"],
        time_limit=terms["Time limit"],
        extra_tables=tuple(terms["Extra tables"].split(", ")) if terms["Extra tables"] else (),
        compare_with=Path(terms["Compare with"]) if terms["Compare with"] else None,
        rebalance=terms["Rebalance"],
        paths=terms["Paths"] and int(terms["Paths"]),
        seed=int(terms["Seed"]),
        mark=terms["Mark"],
        sheets=terms["Sheets"],
        history=HistorySettings(
            source=terms["History"],
            calibration_years=int(terms["Calibration years"]),
            spot_with_curve=terms["Spot quoted"] == "With the curve",
            spot_by_gas_day=terms["Spot dated"] == "By gas day",
            forward_bid_ask=terms["Forward bid-ask"],
        ),
    )


def _clean(
    inputs: Inputs,
    terms: Terms,
    hubs: tuple[str, ...],
    matrices: Mapping[str, CorrelationTable | None],
) -> CleanTables:
    clean = {"terms": terms.clean()}
    for name in TABLE_NAMES:
        if matrix := matrices.get(name):
            clean[name] = matrix.clean(MATRIX_CORNERS[name])
        elif name in inputs.tables:
            headers = [column.name for column in LAYOUTS[name].columns]
            if name == "curves":
                headers += dict.fromkeys([*hubs, *(side for hub in hubs for side in sides(hub))])
            clean[name] = inputs.tables[name].clean(headers)
    return clean
