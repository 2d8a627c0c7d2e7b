"""A calibration as sheets: the fit with its charts, the tables to paste, the days left out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from xladdin.calibration.curves import CashFit, CurveFit
from xladdin.calibration.diagnostics import fitted_volatility, long_term_level, observed_volatility
from xladdin.calibration.fit import Calibration
from xladdin.calibration.fitted import basis_name
from xladdin.calibration.moves import LARGE
from xladdin.calibration.reversion import ProcessFit
from xladdin.calibration.tables import (
    FIT_HEADERS,
    MOVE_HEADERS,
    TRIMMED,
    Table,
    fit_table,
    to_paste,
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
from xladdin.results.plot import BLUE, GREY, ORANGE, Line, Plot, hub_colour
from xladdin.version import __version__

_HORIZONS = np.array([1, 2, 3, 4, 7, 14, 21, 28, 42, 63, 91, 182])
_LEAST_STRETCHES = 5
"""A horizon is charted if the history is this many times as long."""
_NAME_WIDTH, _FIGURE_WIDTH = 24.0, 12.0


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
    offer = to_paste(calibration)
    cells, styles = heading("To paste", offer.why)
    sheet, top = Sheet("To paste", cells), HEADER_ROW
    for name, table in offer.tables.items():
        sheet = with_block(sheet, top, 0, [[name], *table])
        styles += [(Area(top, 0, top, 0), theme.SECTION), *_looks(table, top + 1)]
        top += len(table) + 2
    headers = [table[0][1:] for table in offer.tables.values()] or [[""]]
    longest = max(len(str(cell)) for row in headers for cell in row)
    widths = [max(_FIGURE_WIDTH, longest + 3.0)] * max(map(len, headers))
    return replace(sheet, styles=tuple(styles), widths=(_NAME_WIDTH, *widths))


def _looks(table: Table, top: int) -> list[tuple[Area, Style]]:
    bottom, right = top + len(table) - 1, len(table[0]) - 1
    across, down = (
        theme.LONG_MONTH if isinstance(cell, date) else "General"
        for cell in (table[0][1], table[1][0])
    )
    return [
        (Area(top, 0, top, 0), theme.HEADER),
        (Area(top, 1, top, right), replace(theme.NUMBER_HEADER, number_format=across)),
        (Area(top + 1, 0, bottom, 0), Style(down, align="left")),
        (Area(top + 1, 1, bottom, right), Style(align="right")),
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
    if cash := calibration.plain.cash:
        yield _cash_plot(cash)
    else:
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


def _cash_plot(fit: CashFit) -> Plot:
    lines = [
        Line("History", _values(100 * fit.sizes["history"]), BLUE),
        Line("Fit", _values(100 * fit.sizes["fit"]), ORANGE, dashed=True),
    ]
    title = "Spot against the front month: mean change in %, by the days that it took"
    return Plot("line", title, [f"{days:g}" for days in fit.sizes.index], lines, value_floor=0)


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
    if fit.correlation is None:
        return
    one, other = fit.volatility[0, :-1, 0], fit.volatility[0, 1:, 0]
    by_table, by_decay = (
        np.sqrt((one - other) ** 2 + 2 * (1 - correlation) * one * other)
        for correlation in (np.diag(fit.correlation, 1), np.exp(-fit.decay[0] / 12))
    )
    lines = [
        Line("History", _values(fit.neighbours[:-1]), BLUE),
        Line("Correlation table", _values(by_table), ORANGE, dashed=True),
        Line("Decay alone", _values(by_decay), GREY, dashed=True),
    ]
    title = "Volatility of each month's spread against the next"
    yield Plot("line", title, months[:-1], lines, value_floor=0)


def _values(figures: Iterable[float]) -> list[float | None]:
    return [None if np.isnan(figure) else float(figure) for figure in figures]
