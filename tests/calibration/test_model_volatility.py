import numpy as np
import pytest

from tests.support.needs import case_tables
from xladdin.calibration.model_volatility import model_volatility
from xladdin.errors import InputError
from xladdin.inputs.reader import build_case

HEADER = ["Factor", "Hub", "Volatility", "Mean reversion"]


def compared(*factors, **terms):
    tables = case_tables("dynamic/two_hubs_quotes") | {"factors": [HEADER, *factors]}
    return model_volatility(build_case(tables, terms))


def test_random_walks_add_their_variances_at_the_hubs_they_move():
    frame = compared(["Level", None, 0.3, 0], ["Basis", "THE", 0.4, 0])
    assert frame["model"].tolist() == pytest.approx([0.3] * 12 + [0.5] * 12)
    quotes = case_tables("dynamic/two_hubs_quotes")["volatility"][1:]
    quoted = {(hub, month[:7]): volatility for month, hub, volatility, _ in quotes}
    assert frame.set_index(["hub", "month"])["quoted"].to_dict() == quoted
    assert frame["difference"].tolist() == pytest.approx(frame["model"] - frame["quoted"])


def test_a_reverting_factor_fades_over_the_month_and_before_it():
    """April 2027 expires 103 days after the valuation date, and its days follow 1 to 30 later."""
    years, reversion = 103 / 365, 12
    loading = np.exp(-reversion * np.arange(1, 31) / 365).mean()
    variance = (0.9 * loading) ** 2 * (1 - np.exp(-2 * reversion * years)) / (2 * reversion)
    frame = compared(["Spot", None, 0.9, reversion])
    assert frame["model"][0] == pytest.approx(np.sqrt(variance / years), rel=2e-3)


def test_a_month_whose_option_has_expired_has_no_row():
    frame = compared(["Level", None, 0.3, 0], **{"Valuation date": "2027-05-31"})
    assert frame["month"][0] == "2027-07"


@pytest.mark.parametrize(
    ("name", "missing"), [("one_factor", "volatility"), ("one_hub_quotes", "factors")]
)
def test_both_tables_are_needed(name, missing):
    with pytest.raises(InputError, match=f"^{missing}: there is no such table"):
        model_volatility(build_case(case_tables(f"dynamic/{name}")))
