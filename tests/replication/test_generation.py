"""Column generation and branching against the whole programme, on small random cases."""

import numpy as np
import pytest

import xladdin
from tests.replication.reference import WholeProgramme
from tests.support.random_cases import random_tables
from xladdin.errors import InfeasibleError
from xladdin.inputs.reader import build_case

DAYS = {"Monthly": 60, "Weekly": 12, "Daily": 7}


def random_case(seed, **features):
    granularity = list(DAYS)[seed % 3]
    if granularity == "Daily":  # Or the whole programme would be slow.
        features["hubs"] = 1 + seed % 4 // 3
    features |= {"granularity": granularity, "days": DAYS[granularity]}
    return build_case(random_tables(seed, ratchets=[None, "concave"][seed % 2], **features))


def valued_both_ways(case):
    whole = WholeProgramme(case)
    expected = whole.optimum(whole.concave_ratchets())
    if expected is None:
        with pytest.raises(InfeasibleError):
            xladdin.value(case)
        return None, None, None
    return xladdin.value(case), whole, expected


@pytest.mark.parametrize("seed", range(30))
def test_generated_columns_reach_the_whole_programmes_optimum(seed):
    result, whole, expected = valued_both_ways(random_case(seed, cycling="Yes"))
    if result:
        assert result.total == pytest.approx(expected, rel=1e-7)
        assert result.status == "optimal"
        assert result.replication.candidates == whole.candidates


@pytest.mark.parametrize("seed", range(100, 118))
def test_without_cycling_the_total_is_near_the_exact_optimum_and_the_bound_above_it(seed):
    case = random_case(seed, cycling="No", formulation="Routes", hubs=2)
    result, _, expected = valued_both_ways(case)
    if result:
        rounding = 1e-7 * abs(expected)
        assert expected - 0.004 * abs(expected) <= result.total <= expected + rounding
        assert result.bound >= expected - rounding
        assert (result.status == "optimal") == (result.bound == result.total)
        assert not np.minimum(result.inventory["injection"], result.inventory["withdrawal"]).any()


def test_most_of_the_random_cases_can_be_honoured():
    """Or the tests above would prove little."""
    cases = [random_case(seed, cycling="Yes") for seed in range(30)]
    plain = [WholeProgramme(build_case(case.tables, {"Options": "None"})) for case in cases]
    assert sum(whole.optimum(whole.concave_ratchets()) is not None for whole in plain) >= 20
