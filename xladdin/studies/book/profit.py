"""The book's profit and loss, and its value at risk."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pandas as pd

from xladdin.errors import InputError, Problem
from xladdin.estimate import Estimate
from xladdin.inputs.history.source import has_history
from xladdin.model.case import Case
from xladdin.results.desk.pnl import STORAGE_VALUE, TOTAL
from xladdin.results.desk.risk import MOVES, can_measure_risk, moves, risk_table
from xladdin.results.months import hub_months
from xladdin.studies.book.valuing import Book, Valued


def has_pnl(book: Book) -> bool:
    return any(case.settings.mark or case.ledger for _, case in book.counted)


def storage_pnl(book: Book) -> pd.DataFrame:
    """A row for each storage and item."""
    rows = []
    for valued, _ in book.counted:
        items = valued.base.profit | {TOTAL: sum(valued.base.profit.values())}
        error = Estimate(np.array(valued.base.figures.marked)).error
        for item, value in items.items():
            its = error if error and item in (STORAGE_VALUE, TOTAL) else None
            rows.append((valued.storage.name, item, value, its))
    table = pd.DataFrame(rows, columns=["storage", "item", "value", "error"])
    return table if table["error"].notna().any() else table.drop(columns="error")


def pnl(book: Book) -> pd.DataFrame:
    """The storages' errors are added too, which is safe however their paths are correlated."""
    by_item = storage_pnl(book).drop(columns="storage").groupby("item", sort=False)
    return by_item.sum(min_count=1).reset_index()


@lru_cache(maxsize=1)
def value_at_risk(book: Book) -> tuple[pd.DataFrame | None, list[str]]:
    """The table, if any storage asks for it or names a History, and what its reader must be told.

    The storages' gains are added move by move, and the percentiles are those of that sum.
    """
    cases = [case for _, case in book.counted]
    past = any(map(has_history, cases))
    if not (past or any("value_at_risk" in case.settings.extra_tables for case in cases)):
        return None, []
    try:
        groups = _groups(book, past)
        tables, counts = zip(*map(_at_risk, groups), strict=True)
    except InputError as error:
        return None, [f"There is no value at risk. {error}"]
    summed = pd.concat(tables).groupby("level").sum().reset_index()
    if past and counts[0] < MOVES:
        return summed, [f"Value at risk rests on {counts[0]} past moves, not {MOVES}."]
    if len(groups) == 1:
        return summed, []
    return summed, [
        f"Value at risk is the sum of {len(groups)} groups' figures, which errs on the high side: "
        "no one price model covers every hub and month. Give the storages a History."
    ]


def _groups(book: Book, past: bool) -> list[list[tuple[Valued, Case]]]:
    """Storages whose moves can be laid side by side, each with the case that supplies its own.

    One hub and month must move alike for all, so a storage borrows the widest price model that
    covers it. One with no History borrows that of another with its hubs.
    """
    suppliers = [
        case for _, case in book.counted if (has_history if past else can_measure_risk)(case)
    ]
    cells = {case: set(_cells(case, past)) for _, case in book.counted}
    suppliers.sort(key=lambda case: -len(cells[case]))
    groups = defaultdict[Case | None, list[tuple[Valued, Case]]](list)
    for valued, case in book.counted:
        widest = next((other for other in suppliers if cells[case] <= cells[other]), None)
        if widest is None:
            message = "it needs a History." if past else "it needs a History or a price model."
            raise InputError(Problem(valued.storage.name, message))
        own = case in suppliers and (past or cells[case] == cells[widest])
        groups[None if past else widest].append((valued, case if own else widest))
    return list(groups.values())


def _cells(case: Case, past: bool) -> Iterator[tuple[str, str]]:
    """What its moves cover. A History has every month."""
    for hub, month in hub_months(case).itertuples(index=False):
        yield hub.casefold(), "" if past else month


def _at_risk(members: list[tuple[Valued, Case]]) -> tuple[pd.DataFrame, int]:
    """The table, and the number of moves that all the members have."""
    held = [pd.DataFrame(valued.base.exposures) for valued, _ in members]
    places = [list(zip(its["hub"].str.casefold(), its["month"], strict=True)) for its in held]
    every = sorted({place for its in places for place in its})
    moved = []
    for (valued, supplier), own in zip(members, places, strict=True):
        hubs = {hub.casefold(): hub for hub in supplier.market.hubs}
        known = [place for place in every if place[0] in hubs]
        try:
            table = moves(supplier, pd.MultiIndex.from_tuples([(hubs[h], m) for h, m in known]))
        except InputError as error:
            raise InputError(Problem(valued.storage.name, str(error))) from None
        if not has_history(supplier):
            table = table.reset_index(drop=True)
        moved.append(table.iloc[:, [known.index(place) for place in own]])
    side_by_side = pd.concat(moved, axis="columns", join="inner", ignore_index=True)
    if side_by_side.empty:
        raise InputError(
            Problem("History", "the storages' histories have no trade date in common.")
        )
    return risk_table(side_by_side, pd.concat(held, ignore_index=True)), len(side_by_side)
