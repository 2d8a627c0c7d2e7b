"""Our VBA: the modules kept as text, with the parts that the declarations generate filled in."""

from importlib.resources import files
from string import Template

from xladdin.addin.declarations import FUNCTIONS, Argument, Function

ADDIN_FILE = "xladdin.xlam"
"""Saved workbooks call the add-in by this name."""

_VBA_NAMES = {"type": "option_type"}  # Type is a reserved word.


class _VbaTemplate(Template):
    delimiter = "@@"


def module(file: str, **values: object) -> str:
    """A file of the vba folder, with each @@name replaced."""
    text = (files("xladdin.addin") / "vba" / file).read_text(encoding="ascii")
    return _VbaTemplate(text).substitute(values)


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def wrappers(target: str) -> str:
    """One VBA function per declaration, each handing its arguments to `target`."""
    return "\n\n".join(_wrapper(function, target) for function in FUNCTIONS)


def descriptions() -> str:
    """The statements that give the Function Wizard its help."""
    return "\n".join(map(_description, FUNCTIONS))


def _wrapper(function: Function, target: str) -> str:
    fixed = ", ".join(_name(each) for each in function.arguments if each.kind != "tables")
    lines = [f"Public Function {function.name}({', '.join(map(_parameter, function.arguments))})"]
    more = "Array()"
    if function.arguments[-1].kind == "tables":
        # VBA does not let a ParamArray be passed on as it is.
        lines += ["    Dim more As Variant", "    more = tables"]
        more = "more"
    call = f"{target}({quoted(function.name)}, Array(Array({fixed}), {more}, Application.Caller))"
    return "\n".join([*lines, f"    {function.name} = {call}", "End Function"])


def _name(argument: Argument) -> str:
    return _VBA_NAMES.get(argument.name, argument.name)


def _parameter(argument: Argument) -> str:
    if argument.kind == "tables":
        return f"ParamArray {argument.name}()"
    return f"Optional {_name(argument)}" if argument.optional else _name(argument)


def _description(function: Function) -> str:
    helps = ", _\n".join(f"        {quoted(each.help)}" for each in function.arguments)
    head = f"    Describe bookName, {quoted(function.name)}, {quoted(function.help)}"
    return f"{head}, Array( _\n{helps})"
