"""One fit of a history: of its spot prices alone, and of its curves with the spot against them."""

from dataclasses import dataclass, replace

from xladdin.calibration.curves import CashFit, CurveFit
from xladdin.calibration.reversion import ProcessFit
from xladdin.calibration.spot import SpotFit


@dataclass(frozen=True, eq=False)
class Fit:
    spot: SpotFit | None
    """Of the spot prices alone."""
    curves: CurveFit | None

    @property
    def cash(self) -> CashFit | None:
        return self.curves.cash if self.curves else None

    @property
    def spot_terms(self) -> ProcessFit | None:
        """The first hub's, or the first that was fitted against its curve."""
        if not self.spot:
            return None
        return self.of_hub(max(self.spot.hubs, key=self._has_cash))

    def of_hub(self, hub: str) -> ProcessFit:
        """Its spot price alone gives the long-term volatility, and the rest if no curve does."""
        assert self.spot
        alone = self.spot.hubs[hub]
        if not (self.cash and self._has_cash(hub)):
            return alone
        process, errors = (
            replace(own, volatility=self.cash.volatility[part], reversion=self.cash.reversion[part])
            for part, own in enumerate((alone.process, alone.errors))
        )
        return replace(alone, process=process, errors=errors, reverts=True)

    def _has_cash(self, hub: str) -> bool:
        if not (self.spot and self.curves and self.cash):
            return False
        return len(self.spot.hubs) == 1 or hub in self.curves.hubs


def basis_name(fit: SpotFit, hub: str) -> str:
    return f"{hub} against {next(iter(fit.hubs))}"
