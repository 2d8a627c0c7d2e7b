import json
import math
from statistics import NormalDist

import numpy as np
import pytest

from xladdin.calibration.implied import implied_spot_volatility, solve, spot_factor
from xladdin.cli.main import main
from xladdin.errors import InputError, SolverError
from xladdin.estimate import Estimate
from xladdin.excel.functions import evaluate
from xladdin.inputs.reader import build_case

FACTORS = ["Factor", "Hub", "Volatility", "Mean reversion", "Peak"]


def with_error(curve, error=0.01):
    return lambda volatility: Estimate(curve(volatility) + np.array([-error, error]))


@pytest.mark.parametrize("start", [0.05, 0.9, 10])
@pytest.mark.parametrize("answer", [0.2, 0.9, 4])
@pytest.mark.parametrize(
    "curve",
    [lambda v: 5 + 6 * math.hypot(v, 0.35), lambda v: 2 + 20 * math.tanh(v / 5), lambda v: v * v],
)
def test_a_known_curve_is_inverted_with_its_error_in_few_trials(curve, answer, start):
    volatility, error, trials = solve(with_error(curve), curve(answer), start, 10)
    slope = (curve(answer + 1e-6) - curve(answer)) / 1e-6
    assert error == pytest.approx(0.01 / slope, rel=0.15)
    assert volatility == pytest.approx(answer, abs=error / 4)
    assert len(trials) <= (4 if start == answer else 10)


@pytest.mark.parametrize(
    ("curve", "price", "message"),
    [
        (lambda v: 7 + v, 6, "gives 6. With none at all the dynamic value is already 7 "),
        (lambda v: 7 + v, 99, "gives 99. At 10, the most .* value is 17 "),
        (lambda v: 7, 8, "At 10, the most"),
        (lambda v: 7, -1, "With none at all"),
    ],
)
def test_a_price_out_of_reach_is_refused_with_the_nearest_value(curve, price, message):
    with pytest.raises(InputError, match=message):
        solve(with_error(curve), price, 1, 10)


def test_a_value_that_jumps_over_the_price_gives_no_answer():
    with pytest.raises(SolverError, match="did not settle"):
        solve(with_error(lambda v: v + (v > 2)), 2.5, 1, 10)


def calls(**terms):
    """Ten days, on each of which 100 units may be bought and kept for a final price of 30."""
    terms = {
        "Valuation date": "2027-03-01",
        "Start date": "2027-04-01",
        "End date": "2027-04-10",
        "Capacity": 1000,
        "Max final inventory": 1000,
        "Final price": 30,
        "Injection rate": 100,
        "Withdrawal rate": 0,
        "Paths": 400,
    } | {name.replace("_", " "): value for name, value in terms.items()}
    return {"terms": [*map(list, terms.items())], "curves": [["Delivery", "TTF"], ["Apr-27", 30]]}


def black_value(volatility, reversion=60, walk=0.0):
    """So each day is an option at the money, with Black's price."""
    years = np.arange(31, 41) / 365
    variances = volatility**2 * -np.expm1(-2 * reversion * years) / (2 * reversion)
    deviations = np.sqrt(variances + walk**2 * years)
    return sum(3000 * (2 * NormalDist().cdf(each / 2) - 1) for each in deviations)


def test_the_command_finds_the_volatility_in_blacks_price_whatever_the_fixed_fee(tmp_path, capsys):
    path = tmp_path / "case.json"
    path.write_text(json.dumps(calls(Spot_volatility=0.5, Spot_mean_reversion=5)), "utf-8")
    words = ["calibrate", str(path), "--price", f"{black_value(1.3):,.2f}"]
    words += ["--set", "Spot mean reversion=60", "--set", "Fixed fee=400"]
    assert main([*words, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["spot_volatility_error"] < 0.02
    assert found["spot_volatility"] == pytest.approx(1.3, abs=4 * found["spot_volatility_error"])
    assert len(found["valuations"]) <= 5
    assert "in place of Fixed fee" in found["notes"][-1]
    assert main(words) == 0
    assert f"volatility of {found['spot_volatility']:.4g}," in capsys.readouterr().out
    assert main([*words, "--from", "2020-01-01"]) == 2


def test_the_worksheet_function_moves_only_the_fastest_shared_factor():
    tables = calls()
    factors = [FACTORS, ["Level", None, 0.3, 0, None], ["Spot", None, 0.5, 60, None]]
    price = black_value(1.3, walk=0.3)
    [[volatility, error]] = evaluate("IMPLIED_SPOT_VOLATILITY", price, *tables.values(), factors)
    assert error < 0.03
    assert volatility == pytest.approx(1.3, abs=4 * error)


def test_a_seasonal_factor_is_not_the_spot_factor():
    factors = [FACTORS, ["Spot", None, 1, 12, None], ["Season", None, 1, 90, "2027-02-01"]]
    assert spot_factor(build_case(calls() | {"factors": factors})).name == "Spot"


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ({}, "Give Spot mean reversion"),
        ({"factors": [FACTORS, ["Level", None, 0.3, 0, None]]}, "no spot factor to solve for"),
    ],
)
def test_a_case_needs_a_mean_reversion(extra, message):
    with pytest.raises(InputError, match=message):
        implied_spot_volatility(build_case(calls() | extra), 1000)
