import json

from tests.support.small_storage import save, small_storage
from xladdin import value
from xladdin.cli.main import main
from xladdin.inputs.reader import build_case
from xladdin.report.layout import ABOUT_ROW, HEADER_ROW, style_at
from xladdin.report.sheets import result_sheets

UNITS = {"Currency": "USD", "Energy unit": "MMBtu"}
COUNTS_AND_SHARES = {"days", "lots_per_day", "figure", "threshold"}


def in_dollars():
    tables = small_storage(UNITS | {"Lot size": 1, "Fixed fee": 5}, volatility=0.4)
    return tables | {"trades": [["Delivery", "Volume", "Price"], ["Apr-27", 60, 19]]}


def test_every_sheet_and_axis_carries_the_units_and_headers_keep_their_text():
    sheets = {sheet.name: sheet for sheet in result_sheets(value(build_case(in_dollars())))}
    for sheet in sheets.values():
        assert sheet.cells[ABOUT_ROW][0].endswith("Money is in USD. Energy is in MMBtu.")
        assert all(chart.value_title for chart in sheet.charts)
    axes = [chart.value_title for chart in sheets["Summary"].charts]
    assert axes == ["USD", "USD/MMBtu", "MMBtu/day", "MMBtu"]
    column = sheets["Schedule"].cells[HEADER_ROW].index("Unit value")
    assert style_at(sheets["Schedule"], HEADER_ROW, column).number_format.endswith('" (USD/MMBtu)"')


def test_no_column_of_amounts_lacks_a_unit():
    result = value(build_case(in_dollars()))
    for name in set(result.table_names) - {"trace"}:
        amounts = [
            c for c in result.table(name).select_dtypes("number") if c not in COUNTS_AND_SHARES
        ]
        columns = list(result.table(name))
        units = dict(zip(columns, result.catalogue[name].measures_of(columns), strict=True))
        assert [c for c in amounts if not units[c]] == [], name


def test_the_command_line_carries_them(capsys, tmp_path):
    case = str(save(tmp_path / "a.json", in_dollars()))
    assert main(["value", case, "--table", "hedges"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["Intrinsic", "1,000.00", "USD"] in lines
    assert ["MMBtu", "MMBtu", "MMBtu", "USD"] in lines


def test_a_book_does_not_add_euros_to_dollars(capsys, tmp_path):
    cases = [save(tmp_path / f"{c}.json", small_storage({"Currency": c})) for c in ("EUR", "USD")]
    status = main(["book", *map(str, cases), "-o", str(tmp_path / "b.xlsx"), "--json"])
    out, err = capsys.readouterr()
    [total] = json.loads(out)["scenario_totals"]
    assert (status, total["status"], round(total["total"])) == (2, "incomplete", 1000)
    assert "it is USD, but the book is in EUR" in err
