import numpy as np
import pandas as pd
import pytest

from xladdin.model.wording import estimate_text
from xladdin.results.rounding import as_read
from xladdin.studies.result import TABLES


@pytest.mark.parametrize(
    ("figure", "error", "text"),
    [
        (11_053_755.5, 8_912, "11,054,000 +/- 9,000"),
        (10_748_711, 28_160, "10,749,000 +/- 28,000"),
        (69.95512, 0.0207, "69.955 +/- 0.021"),
        (-0.4, 5, "0 +/- 5"),
        (1234.5, 0, "1,234.5"),
    ],
)
def test_a_figure_keeps_the_digits_that_its_error_leaves(figure, error, text):
    assert estimate_text(figure, error) == text


def test_only_simulated_cells_are_rounded_and_each_in_its_own_unit():
    ladder = pd.DataFrame({"item": ["Intrinsic", "Dynamic value"], "value": [1234.56, 53_755.5]})
    ladder = ladder.assign(error=[np.nan, 912.0], per_capacity=ladder["value"] / 1000)
    shown = as_read(ladder, TABLES["ladder"])
    assert shown["value"].tolist() == [1234.56, 53_800]
    assert shown["per_capacity"].tolist() == pytest.approx([1.23456, 53.8])
    items = ["Total", "Dynamic value", "Dynamic value error", "Dynamic value net of fee"]
    summary = pd.DataFrame({"item": items, "value": [1234.56, 53_755.5, 912.0, 3_755.5]})
    assert as_read(summary)["value"].tolist() == [1234.56, 53_800, 900, 3_800]
