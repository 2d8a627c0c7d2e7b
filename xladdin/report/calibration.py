"""A calibration as sheets: the fit with its charts, the tables to paste, the days left out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from xladdin.calibration.curves import CurveFit
from xladdin.calibration.diagnostics import fitted_volatility, long_term_level, observed_volatility
from xladdin.calibration.fit import Calibration, basis_name
from xladdin.calibration.moves import LARGE
from xladdin.calibration.reversion import ProcessFit
from xladdin.calibration.tables import (
    FIT_HEADERS,
    MOVE_HEADERS,
    TRIMMED,
    Table,
    fit_table,
    input_tables,
)
from xladdin.model.wording import MONTHS
from xladdin.report import theme
from xladdin.report.layout import (
    FIRST_ROW,
    HEADER_ROW,
    frame_sheet,
    heading,
    with_alert,
    with_block,
)
from xladdin.report.plots import with_plots
from xladdin.report.sheet import STATUS_ROW, Area, Sheet, Style
from xladdin.results.plot import BLUE, ORANGE, Line, Plot, hub_colour
from xladdin.version import __version__

_HORIZONS = np.array([1, 2, 3, 4, 7, 14, 21, 28, 42, 63, 91, 182])
_LEAST_STRETCHES = 5
"""A horizon is charted if the history is this many times as long."""
_NAME_WIDTH, _FIGURE_WIDTH = 24.0, 16.0


def calibration_sheets(calibration: Calibration) -> list[Sheet]:
    sheets = [_fit_sheet(calibration), _paste_sheet(calibration), _moves_sheet(calibration)]
    if notes := calibration.notes:
        about = "What was skipped, and what to know before using the figures."
        sheets.append(frame_sheet("Notes", about, pd.DataFrame({"note": notes})))
    status = f"{calibration.title} By xladdin {__version__}."
    sheets = [with_block(sheet, STATUS_ROW, 0, [[status]]) for sheet in sheets]
    if calibration.warnings:
        sheets = [with_alert(sheet, "Part of the fit is in doubt: see Notes.") for sheet in sheets]
    return sheets


def _fit_sheet(calibration: Calibration) -> Sheet:
    about = "Volatilities and mean reversions are per year. Each error is one standard error."
    frame = fit_table(calibration)
    sheet = frame_sheet("Fit", about, frame, FIT_HEADERS)
    figures = Area(FIRST_ROW, 2, FIRST_ROW + len(frame) - 1, len(FIT_HEADERS) - 1)
    styles = (*sheet.styles, (figures, Style("#,##0.000", align="right")))
    sheet = replace(sheet, styles=styles, frozen_rows=0)  # Unfrozen, it prints on one page.
    plots = list(_spot_plots(calibration))
    if calibration.plain.curves:
        plots += _curve_plots(calibration.plain.curves)
    return with_plots(sheet, plots, below=not calibration.plain.curves)


def _paste_sheet(calibration: Calibration) -> Sheet:
    about = "Copy a table to the sheet of its name. A factors table replaces the spot terms."
    cells, styles = heading("To paste", about)
    sheet, left = Sheet("To paste", cells), 0
    for suffix, fit in (("", calibration.plain), (f", {TRIMMED}", calibration.trimmed)):
        tables, top = input_tables(fit), HEADER_ROW
        for name, table in tables.items():
            sheet = with_block(sheet, top, left, [[name + suffix], *table])
            styles += [(Area(top, left, top, left), theme.SECTION), *_looks(table, top + 1, left)]
            top += len(table) + 2
        width = max(len(table[0]) for table in tables.values())
        longest = max(len(str(cell)) for table in tables.values() for cell in table[0])
        widths = (_NAME_WIDTH, *[max(_FIGURE_WIDTH, longest + 2.0)] * (width - 1), 4.0)
        sheet, left = replace(sheet, widths=sheet.widths + widths), left + len(widths)
    return replace(sheet, styles=tuple(styles))


def _looks(table: Table, top: int, left: int) -> list[tuple[Area, Style]]:
    bottom, right = top + len(table) - 1, left + len(table[0]) - 1
    first = theme.LONG_MONTH if isinstance(table[1][0], date) else "General"
    return [
        (Area(top, left, top, left), theme.HEADER),
        (Area(top, left + 1, top, right), theme.NUMBER_HEADER),
        (Area(top + 1, left, bottom, left), Style(first, align="left")),
        (Area(top + 1, left + 1, bottom, right), Style(align="right")),
    ]


def _moves_sheet(calibration: Calibration) -> Sheet:
    moves = calibration.largest_moves
    about = (
        f"{len(moves):,} moves of over {LARGE:g} standard deviations, judged by the median move."
    )
    sheet = frame_sheet("Largest moves", about, moves, MOVE_HEADERS)
    shares = (
        Area(FIRST_ROW, 2, FIRST_ROW + len(moves) - 1, 2),
        Style("+0.0%;-0.0%", align="right"),
    )
    return replace(sheet, styles=(*sheet.styles, shares))


def _spot_plots(calibration: Calibration) -> Iterator[Plot]:
    plain, trimmed = calibration.plain.spot, calibration.trimmed.spot
    if not (plain and trimmed):
        return
    hub, prices = next(iter(calibration.history.spot.items()))
    yield _horizon_plot(hub or "Spot", plain.reference, trimmed.reference)
    # The date axis takes every day, so a day with no price shows the one before.
    daily = (
        pd.concat([prices, long_term_level(prices, plain.reference)], axis=1).asfreq("D").ffill()
    )
    lines = [
        Line("Price", _values(daily.iloc[:, 0]), BLUE),
        Line("Fitted level", _values(daily.iloc[:, 1]), ORANGE),
    ]
    title = f"{hub or 'Spot'}: the price, and the level to which it reverts"
    yield Plot("line", title, [day.date() for day in daily.index], lines)
    for hub, fit in plain.bases.items():
        yield _horizon_plot(basis_name(plain, hub), fit, trimmed.bases[hub])


def _horizon_plot(name: str, plain: ProcessFit, trimmed: ProcessFit) -> Plot:
    every = plain.moves
    longest = (every.end[-1] - every.start[0]).astype(int) / _LEAST_STRETCHES
    days = _HORIZONS[: np.searchsorted(_HORIZONS, longest, side="right")]
    lines = []
    for fit, suffix, colour in ((plain, "", BLUE), (trimmed, f", {TRIMMED}", ORANGE)):
        lines += [
            Line(f"History{suffix}", _values(observed_volatility(every, fit.moves, days)), colour),
            Line(f"Fit{suffix}", _values(fitted_volatility(fit, days)), colour, dashed=True),
        ]
    title = f"{name}: annual volatility, by the days between the prices compared"
    return Plot("line", title, [str(day) for day in days], lines, value_floor=0)


def _curve_plots(fit: CurveFit) -> Iterator[Plot]:
    months = [f"{MONTHS[month.month - 1]} {month.year % 100:02}" for month in fit.months.tolist()]
    lines = [
        Line(hub or "Volatility", _values(fit.volatility[0, :, h]), hub_colour(h))
        for h, hub in enumerate(fit.hubs)
    ]
    yield Plot("line", "Volatility to each month's expiry", months, lines, value_floor=0)


def _values(figures: Iterable[float]) -> list[float | None]:
    return [None if np.isnan(figure) else float(figure) for figure in figures]
