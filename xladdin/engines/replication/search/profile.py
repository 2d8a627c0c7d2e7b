"""A portfolio's stock paths and worst-case flows, in a form that carries over to other periods."""

from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.engines.intrinsic.engine import DailyIntrinsic
from xladdin.engines.replication.lp.programme import StorageLP
from xladdin.model.routes import Routes


@dataclass(frozen=True, eq=False)
class FlowProfile:
    days: Ints
    """The days gone at the end of each period."""
    lower: Floats
    upper: Floats
    injection: Floats
    """The worst-case net flow up to each of those days."""
    withdrawal: Floats

    @staticmethod
    def of(model: StorageLP, x: Floats) -> "FlowProfile":
        lower, upper, injection, withdrawal = x[_variables(model)]
        days = model.periods.days.cumsum()
        return FlowProfile(days, lower, upper, injection.cumsum(), withdrawal.cumsum())

    @staticmethod
    def of_daily(daily: DailyIntrinsic, unit: float) -> "FlowProfile":
        """In the optimiser's units, each of which is `unit` of the user's."""
        stock, net = (
            daily.stock / unit,
            (daily.flows @ Routes(daily.case).direction).cumsum() / unit,
        )
        return FlowProfile(np.arange(len(stock)) + 1, stock, stock, net, -net)

    def within(self, model: StorageLP) -> Floats:
        """The model's variables, with the paths and worst-case flows filled in and the rest 0."""
        opening = model.case.contract.initial_inventory
        days = np.r_[0, model.periods.days.cumsum()]

        def at_period_ends(start: float, figures: Floats) -> Floats:
            return np.asarray(np.interp(days, np.r_[0, self.days], np.r_[start, figures]))

        x = np.zeros(len(model.variables))
        x[_variables(model)] = [
            *(at_period_ends(opening, path)[1:] for path in (self.lower, self.upper)),
            *(np.diff(at_period_ends(0, flow)) for flow in (self.injection, self.withdrawal)),
        ]
        return x


def _variables(model: StorageLP) -> Ints:
    groups = model.lower, model.upper, *model.worst_case_flow.values()
    return np.array([[variable.index for variable in group] for group in groups])
