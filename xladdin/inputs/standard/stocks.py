"""Stocks given as a share of Capacity to amounts of gas."""

from xladdin.inputs.cells.words import show
from xladdin.inputs.layout.table import Measured
from xladdin.inputs.resolved_terms import Terms
from xladdin.inputs.standard.figures import Figure, scaled


def looks_like_share(amount: float, whole: float) -> bool:
    """Excel hands over a typed 90% as 0.9, which in a large store is next to nothing."""
    return 0.01 <= amount <= min(1, whole / 1000)


def shares_to_amounts(every: list[Figure], terms: Terms) -> None:
    """A 1 may be meant as "all but empty", so it is a share only beside others like 0.9."""
    capacity = terms["Capacity"] or 0.0
    stocks = [figure for figure in every if figure.kind.stock]
    bare = [figure for figure in stocks if is_bare_share(figure, capacity)]
    shares = [figure for figure in stocks if isinstance(figure.value, Measured)]
    noted = set()
    for figure in shares + (bare if any(figure.value < 1 for figure in bare) else []):
        share = figure.value
        figure.values[figure.name] = scaled(share, times=capacity)
        if figure.title not in noted:
            noted.add(figure.title)
            terms.notes.append(
                f"{figure.title} is read as a share of Capacity: "
                f"{share * 100:g}% is {show(figure.value)}."
            )


def is_bare_share(figure: Figure, capacity: float) -> bool:
    """Only a number in a cell can be: text, and JSON, would show the percent sign."""
    in_a_cell = isinstance(figure.cell.value, float) and figure.table.grid.decimal is None
    bare = figure.kind.stock and in_a_cell and not isinstance(figure.value, Measured)
    return bare and looks_like_share(figure.value, capacity)
