"""The simulating engines on a case's own price model."""

from xladdin.engines.dynamic import engine as dynamic
from xladdin.engines.prices.model import PriceModel
from xladdin.engines.rolling import engine as rolling


def value_dynamic(case, *more, **named):
    return dynamic.value_dynamic(case, PriceModel(case), *more, **named)


def estimate_dynamic(case, *more, **named):
    return dynamic.estimate_dynamic(case, PriceModel(case), *more, **named)


def rolling_intrinsic(case, *more, **named):
    return rolling.rolling_intrinsic(case, PriceModel(case), *more, **named)
