"""The options priced again from the inputs: by the model's formula, exactly, and by simulation."""

import numpy as np
import pandas as pd

from xladdin.checks.cash import Cash
from xladdin.checks.check import ROUNDING, STANDARD_ERRORS, Check
from xladdin.checks.moments import matched_price
from xladdin.checks.payoffs import Baskets, baskets, expiries
from xladdin.checks.replay import Replay
from xladdin.checks.simulation import simulate
from xladdin.model.wording import volume_text
from xladdin.pricing.exact import exact_price

SAME_PRICE = 1e-8
"""As a share of the gas and costs that the options trade. A tiny variance has few exact digits."""
LARGEST_MISPRICING = 0.01
"""As a share of the options' value. More is a warning."""
IMMATERIAL = 0.001
"""A mispricing below this share of the total passes, however small the options are."""
LARGEST_OVERSTATEMENT = 0.05
"""As a share of the total, or of the options' value if that is larger. More fails."""

_NAMES = "Option prices", "Exact repricing", "Monte Carlo repricing"


def repricing(
    replay: Replay, cash: Cash, options: pd.DataFrame, total: float, rounding: float
) -> list[Check]:
    """Negative figures are value that the total holds and the options do not have."""
    booked = float(options["value"].sum())
    material = max(LARGEST_MISPRICING * booked, IMMATERIAL * abs(total), rounding)
    if options.empty or replay.case.market.volatility is None:
        detail = "No options are held." if options.empty else "The options have no volatility."
        thresholds = zip(_NAMES, (rounding, material, material), strict=True)
        priced = [Check(name, 0.0 - booked, most, "money", detail) for name, most in thresholds]
        return [_terms(replay, options), *priced]

    def against_the_total(name: str, value: float, error: float, detail: str) -> Check:
        allowance = STANDARD_ERRORS * error
        usable = booked - value <= LARGEST_OVERSTATEMENT * max(abs(total), booked) + allowance
        return Check(name, value - booked, material + allowance, "money", detail, usable)

    held = baskets(replay, cash)
    exact, simulated = float(exact_price(*held).sum()), simulate(*held)
    return [
        _terms(replay, options),
        _prices(held, options, rounding),
        against_the_total(
            _NAMES[1],
            exact,
            0,
            f"The options are worth {volume_text(exact)} by quadrature, "
            f"against {volume_text(booked)} in the total.",
        ),
        against_the_total(
            _NAMES[2],
            simulated.value,
            simulated.standard_error,
            f"They are worth {volume_text(simulated.value)} over {simulated.draws:,} draws, "
            f"with a standard error of {volume_text(float(f'{simulated.standard_error:.3g}'))}.",
        ),
    ]


def _terms(replay: Replay, options: pd.DataFrame) -> Check:
    wrong = options["expiry"].to_numpy() != expiries(replay).astype(object)
    volume, energy = options[["volume", "in_energy"]].to_numpy(float).T
    wrong |= ~np.isclose(volume, energy, rtol=ROUNDING, atol=0)
    detail = "Every option expires before its first flow, and its volume is that of its in side."
    if wrong.any():
        detail = f"The expiry or volume of option {wrong.argmax() + 1} does not fit its flows."
    return Check("Option terms", wrong.sum(), 0, "rows", detail)


def _prices(held: Baskets, options: pd.DataFrame, rounding: float) -> Check:
    """The errors are added whatever their sign, so that one cannot hide another."""
    booked, rebuilt = options["value"].to_numpy(float), matched_price(held)
    errors = np.abs(rebuilt - booked)
    gross = np.abs(held.terms).sum() + np.abs(held.constant).sum()
    threshold = max(SAME_PRICE * gross, rounding)
    detail = "Each option's value follows from the input tables by the model's formula."
    if not errors.sum() <= threshold:
        worst = errors.argmax()
        detail = (
            f"Option {worst + 1} is worth {volume_text(rebuilt[worst])} by the input tables, "
            f"against {volume_text(booked[worst])} in the total."
        )
    return Check(_NAMES[0], errors.sum(), threshold, "money", detail).without_noise()
