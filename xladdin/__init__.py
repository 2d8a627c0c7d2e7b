"""Values natural gas storage by replication with firm forwards and spread options.

The names below are the whole public interface. They load on first use, so that pricing a spread
option never waits for the optimiser's imports.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from xladdin.errors import InfeasibleError, InputError, XladdinError
from xladdin.version import __version__

if TYPE_CHECKING:
    from xladdin.inputs.files.load import load
    from xladdin.pricing import basket_spread, kirk_spread, spread_greeks
    from xladdin.studies.result import Result, value

_HOMES = {
    "basket_spread": "xladdin.pricing",
    "kirk_spread": "xladdin.pricing",
    "spread_greeks": "xladdin.pricing",
    "load": "xladdin.inputs.files.load",
    "Result": "xladdin.studies.result",
    "value": "xladdin.studies.result",
}

__all__ = ["InfeasibleError", "InputError", "Result", "XladdinError", "__version__"]
__all__ += ["basket_spread", "kirk_spread", "load", "spread_greeks", "value"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'xladdin' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
