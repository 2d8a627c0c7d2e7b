"""How far a value may be below the best possible."""


def relative_gap(value: float, bound: float) -> float:
    """(bound - value) / max(|bound|, |value|), and 0 when they are equal."""
    return (bound - value) / max(abs(bound), abs(value)) if bound != value else 0.0
