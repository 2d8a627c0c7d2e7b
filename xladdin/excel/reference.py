"""The declarations as prose, for the sheet that the Help button shows."""

from importlib.resources import files

from defusedxml.ElementTree import fromstring

from xladdin.addin.declarations import FUNCTIONS, Function
from xladdin.inputs.terms import TERMS
from xladdin.report import theme
from xladdin.report.sheet import Area, Cell, Sheet, Style
from xladdin.studies.result import TABLES
from xladdin.version import __version__

ERRORS = {
    "#VALUE!": "An input is wrong, or the add-in cannot reach Python.",
    "#NUM!": "The contract cannot be honoured, or the solver failed.",
    "#N/A": "Esc or Time limit stopped it, the Function Wizard is open, or a cell that it reads "
    "is not calculated yet.",
    "#NAME?": "The add-in is not loaded, or macros are off.",
}
_COSTLY = " Extra."
EXTRA = "An extra table takes a while, so the macro writes it only if Extra tables names it."


def help_sheet() -> Sheet:
    sections = {
        "Buttons": _buttons(),
        **{function.name: _entries(function) for function in FUNCTIONS},
        "Errors": ERRORS,
        "Result tables": table_help() | {"Extra": EXTRA},
        "Terms and settings": {term.name: term.help for term in TERMS},
    }
    cells: list[list[Cell]] = [[f"xladdin {__version__}"]]
    styles = [(Area(0, 0, 0, 0), theme.TITLE)]
    for title, entries in sections.items():
        top = len(cells) + 1
        cells += [[], [title]]
        cells += [[name, text] for name, text in entries.items()]
        styles.append((Area(top, 0, top, 1), theme.HEADER))
        styles.append((Area(top + 1, 0, len(cells) - 1, 1), Style(wrap=True)))
    return Sheet("Help", cells, tuple(styles), widths=(24, 120))


def _entries(function: Function) -> dict[str, str]:
    return {
        "Form": function.signature,
        "Gives": f"{function.help} {function.remarks}".strip(),
        **{argument.name: argument.help for argument in function.arguments},
        "Example": function.example,
    }


def table_help() -> dict[str, str]:
    return {name: spec.about + _COSTLY * spec.costly for name, spec in TABLES.items()}


def _buttons() -> dict[str, str]:
    ribbon = fromstring((files("xladdin.addin") / "ribbon.xml").read_bytes())
    return {each.get("label"): each.get("supertip") for each in ribbon.iterfind(".//{*}button")}
