"""A backtest as sheets."""

from collections.abc import Mapping

import pandas as pd

from xladdin.report import theme
from xladdin.report.layout import with_alert, with_block
from xladdin.report.sheet import STATUS_ROW, Sheet
from xladdin.report.sheets import table_sheet
from xladdin.studies.backtest.running import Backtest
from xladdin.version import __version__


def backtest_sheets(backtest: Backtest, tables: Mapping[str, pd.DataFrame]) -> list[Sheet]:
    """Every sheet carries the warning, since any one may be printed or sent on alone."""
    case = backtest.case
    status = f"Run by xladdin {__version__}, from inputs {case.fingerprint[:12]}."
    sheets = [table_sheet(name, frame, case.units) for name, frame in tables.items()]
    sheets = [with_block(sheet, STATUS_ROW, 0, [[status]]) for sheet in sheets]
    if years := ", ".join(str(year.year) for year in backtest.years if year.notes):
        look = theme.BAD if backtest.failed else theme.WARNING
        alert = f"Not run in full: {years}. See Backtest notes."
        sheets = [with_alert(sheet, alert, look) for sheet in sheets]
    return sheets
