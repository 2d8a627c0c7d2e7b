"""Storages on one factor, valued by StOpt's regressions and QuantLib's finite differences."""

import numpy as np
import pystopt
import QuantLib as ql

from xladdin.arrays import Floats, Ints
from xladdin.estimate import Estimate
from xladdin.model.case import Case
from xladdin.model.market import DAYS_PER_YEAR

FITTED_PATHS = 5000
MESHES = 6


def stopt_value(case: Case, pairs: int) -> Estimate:
    """Longstaff-Schwartz with StOpt's local linear regression, then its policy on fresh paths.

    The grid is the coarsest on which full-rate moves end on nodes, and every part move is tried.
    The case has no interest, fuel or final limit.
    """
    contract = case.contract
    rates = int(contract.withdrawal_rate[0]), int(contract.injection_rate[0])
    step = np.gcd.reduce([int(contract.capacity), *rates])
    count = int(contract.capacity) // step
    grid = pystopt.grids.RegularSpaceGrid([0.0], [float(step)], np.array([count], np.int32))
    moves = np.arange(-rates[0] // step, rates[1] // step + 1)
    costs = np.where(moves > 0, contract.injection_cost[0], -contract.withdrawal_cost[0])

    def best(node: Ints, spot: Floats, later: Floats) -> tuple[Ints, Floats]:
        """Each path's next node and its cash, given the continuation [path, node]."""
        to = node[:, None] + moves
        cash = -step * moves * (spot[:, None] + costs)
        value = cash + np.take_along_axis(later, np.clip(to, 0, count), axis=1)
        move = np.where((to < 0) | (to > count), -np.inf, value).argmax(axis=1)
        return node + moves[move], cash[np.arange(len(node)), move]

    states, spots = _paths(case, FITTED_PATHS // 2, seed=1)
    earned, paths, fits = np.zeros((FITTED_PATHS, count + 1)), np.arange(FITTED_PATHS), []
    for day in reversed(range(len(spots))):
        meshes = np.array([MESHES], np.int32)
        regression = pystopt.regression.LocalLinearRegression(day == 0, states[day][None], meshes)
        fit = pystopt.regression.ContinuationValue(grid, regression, earned)
        later = np.array([fit.getAllSimulations([float(n * step)]) for n in range(count + 1)]).T
        chosen = (best(np.full(FITTED_PATHS, n), spots[day], later) for n in range(count + 1))
        fits.append((regression, regression.getCoordBasisFunctionMultiple(earned.T)))
        earned = np.array([cash + earned[paths, node] for node, cash in chosen]).T

    states, spots = _paths(case, pairs, seed=2)
    node, total = np.full(2 * pairs, int(contract.initial_inventory) // step), np.zeros(2 * pairs)
    for (regression, weights), state, spot in zip(reversed(fits), states, spots, strict=True):
        later = np.array([regression.getValues(state[None], row) for row in weights]).T
        node, cash = best(node, spot, later)
        total += cash
    return Estimate(total.reshape(2, -1).mean(axis=0))


def _paths(case: Case, pairs: int, seed: int) -> tuple[Floats, Floats]:
    """[day, path]: the factor and the spot price, antithetic. The first day is today."""
    assert case.market.factors
    (factor,) = case.market.factors.rows
    days, speed = len(case.contract.days), factor.mean_reversion / DAYS_PER_YEAR
    variance = factor.volatility**2 * -np.expm1(-2 * speed * np.arange(days))
    variance /= 2 * factor.mean_reversion
    states = np.random.default_rng(seed).normal(0, variance[1] ** 0.5, (days, pairs))
    states[0] = 0
    for day in range(1, days):
        states[day] += np.exp(-speed) * states[day - 1]
    states = np.hstack([states, -states])
    return states, case.market.forwards * np.exp(states - variance[:, None] / 2)


def quantlib_value(case: Case, prices: int) -> float:
    """On this many log prices, an odd number. The log price starts at its mean, as in the case."""
    assert case.market.factors
    contract, (factor,) = case.contract, case.market.factors.rows
    speed, volatility, days = factor.mean_reversion, factor.volatility, len(contract.days)
    first_variance = volatility**2 * -np.expm1(-2 * speed / DAYS_PER_YEAR) / (2 * speed)
    mean = float(np.log(case.market.forwards[0, 0]) - first_variance / 2)
    reach, rate = 4 * volatility / (2 * speed) ** 0.5, float(contract.injection_rate[0])
    stocks = round(contract.capacity / rate) + 1
    mesher = ql.FdmMesherComposite(
        ql.Uniform1dMesher(mean - reach, mean + reach, prices),
        ql.Uniform1dMesher(0, contract.capacity, stocks),
    )
    times = (np.arange(1, days + 1) / DAYS_PER_YEAR).tolist()
    spot = ql.FdmLogInnerValue(ql.PlainVanillaPayoff(ql.Option.Call, 0), mesher, 0)
    exercise = ql.FdmSimpleStorageCondition(times, mesher, spot, rate)
    conditions = ql.FdmStepConditionComposite(times, ql.FdmStepConditionVector([exercise]))
    interest = ql.FlatForward(0, ql.NullCalendar(), case.market.rates[0], ql.Actual365Fixed())
    process = ql.OrnsteinUhlenbeckProcess(speed, volatility, mean, mean)
    operator = ql.FdmOrnsteinUhlenbeckOp(mesher, process, interest, 0)
    solver = ql.FdmBackwardSolver(
        operator, ql.FdmBoundaryConditionSet(), conditions, ql.FdmSchemeDesc.Douglas()
    )
    values = ql.Array((np.exp(list(mesher.locations(0))) * list(mesher.locations(1))).tolist())
    solver.rollback(values, times[-1], 0.0, days, 0)
    return float(values[prices // 2])
