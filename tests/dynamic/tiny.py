"""A storage of five gas days, and its optimum by trying every flow at every price.

The search shares nothing with the engine but the case that was read.
"""

from itertools import pairwise, permutations, product

import numpy as np

from xladdin.inputs.reader import build_case

DAYS = ["2027-03-29", "2027-03-30", "2027-03-31", "2027-04-01", "2027-04-02"]
IMPOSSIBLE = -1e9


def tiny_case(terms=None, **tables):
    agreed = {
        "Valuation date": "2027-03-19",
        "Start date": DAYS[0],
        "End date": DAYS[-1],
        "Capacity": 100,
        "Initial inventory": 20,
        "Injection rate": 37,
        "Withdrawal rate": 53,
        "Injection cost": 0.3,
        "Withdrawal cost": 0.2,
        "Injection fuel": 0.02,
        "Withdrawal fuel": 0.01,
        "Interest rate": 0.2,
        "Paths": 500,
    }
    usual = {
        "curves": daily_curves(TTF=[29, 28, 31, 30, 32]),
        "factors": [["Factor", "Volatility", "Mean reversion"], ["Spot", 2.0, 100]],
        "terms": [list(term) for term in (agreed | (terms or {})).items()],
    }
    return build_case({name: rows for name, rows in (usual | tables).items() if rows})


def daily_curves(**prices):
    return [["Delivery", *prices], *map(list, zip(DAYS, *prices.values(), strict=True))]


def optimum(case, step):
    """Flows are multiples of `step`. Stocks between multiples are interpolated."""
    contract = case.contract
    stock = np.arange(0, contract.capacity + step / 2, step)
    capped = np.isfinite(contract.max_throughput)
    used = np.arange(0, contract.max_throughput + step / 2, step) if capped else np.zeros(1)
    prices = Prices(case)
    value = np.zeros((len(stock), len(used), prices.count))
    for day in reversed(range(len(contract.days))):
        discount = case.market.discount(contract.days)[day]
        last = day == len(contract.days) - 1
        held = discount * (last * contract.final_price - contract.holding_cost)
        low = max(contract.min_inventory[day], last * contract.min_final_inventory)
        high = min(contract.max_inventory[day], contract.max_final_inventory if last else np.inf)
        later, value = value @ prices.step.T, np.full(value.shape, IMPOSSIBLE)
        most_in, most_out = rates(contract, day, stock)
        for (bought, sold), cash in moves(case, day, step, prices.spot(day)).items():
            kept = contract.fuel_in_kind
            closing = stock * (1 - contract.inventory_loss) + contract.delivery[day]
            closing += bought * (1 - kept * contract.injection_fuel[day])
            closing -= sold * (1 + kept * contract.withdrawal_fuel[day])
            net = bought - sold
            allowed = (net <= most_in) & (-net <= most_out) & (low <= closing) & (closing <= high)
            allowed &= max(net, 0) >= contract.min_injection[day]
            allowed &= max(-net, 0) >= contract.min_withdrawal[day]
            spent, closing = round(bought / step) * capped, closing[allowed]
            if spent >= len(used):
                continue
            below = np.minimum(closing // step, len(stock) - 2).astype(int)
            share = (closing / step - below)[:, None, None]
            total = (1 - share) * later[below, spent:] + share * later[below + 1, spent:]
            total += cash + held * closing[:, None, None]
            left = slice(len(used) - spent)
            value[allowed, left] = np.maximum(value[allowed, left], total)
    return value[round(contract.initial_inventory / step), 0] @ prices.opening


class Prices:
    """Independent factors, each on a grid, with the Gaussian weights of going between points."""

    def __init__(self, case):
        self.case, self.factors = case, case.market.factors.rows
        self.lead = int((case.contract.days[0] - case.market.valuation_date).astype(int))
        count = 61 if len(self.factors) == 1 else 23
        grids = [np.linspace(-4.5, 4.5, count) * self.variance(f, 15) ** 0.5 for f in self.factors]
        self.points = np.array(list(product(*grids)))
        self.count = len(self.points)
        self.step = self.weights(self.points, 1)
        self.opening = self.weights(0 * self.points[:1], self.lead)[0]

    @staticmethod
    def variance(factor, days):
        speed = factor.mean_reversion
        return factor.volatility**2 * (1 - np.exp(-2 * speed * days / 365)) / (2 * speed)

    def weights(self, start, days):
        kept = np.exp([-f.mean_reversion * days / 365 for f in self.factors])
        variance = np.array([self.variance(f, days) for f in self.factors]) + 1e-12
        weights = np.exp(-((self.points - kept * start[:, None]) ** 2 / variance).sum(axis=2) / 2)
        return weights / weights.sum(axis=1, keepdims=True)

    def spot(self, day):
        """[hub, point]."""
        market = self.case.market
        moved = np.array([[f.hub in (None, hub) for f in self.factors] for hub in market.hubs])
        variance = np.array([self.variance(f, self.lead + day) for f in self.factors])
        growth = np.exp(moved @ (self.points - variance / 2).T)
        return market.price_floor + (market.forwards[day, :, None] - market.price_floor) * growth


def rates(contract, day, stock):
    factors = 1.0, 1.0
    if contract.ratchet_of_day[day] >= 0:
        rows = contract.ratchets[contract.ratchet_of_day[day]]
        row = np.searchsorted(rows.levels, stock, side="right") - 1
        factors = [
            np.array(figures)[row] if rows.step else np.interp(stock, rows.levels, figures)
            for figures in (rows.injection, rows.withdrawal)
        ]
    nominal = contract.injection_rate[day], contract.withdrawal_rate[day]
    return (rate * factor + 1e-9 for rate, factor in zip(nominal, factors, strict=True))


def moves(case, day, step, spot):
    """By the amounts bought and sold for the store: the best cash at each price."""
    edges = {(edge.source, edge.target): edge for edge in case.network}
    places = ("Storage", *case.market.hubs)
    routes = [
        route
        for route in (*permutations(places, 2), *permutations(places, 3))
        if set(pairwise(route)) <= set(edges) and (len(route) == 2 or "Storage" in route[::2])
    ]
    use = np.array([[pair in pairwise(route) for pair in edges] for route in routes])
    capacity = np.minimum([edge.capacity[day] for edge in edges.values()], case.contract.capacity)
    flows = np.array(list(product(*(np.arange(0, capacity[u].min() + 1e-9, step) for u in use))))
    flows = flows[(flows @ use <= capacity + 1e-9).all(axis=1)]
    bought, sold = (flows @ [route[end] == "Storage" for route in routes] for end in (-1, 0))
    unit = np.array([unit_cash(case, day, route, edges, spot) for route in routes])
    return {
        pair: (flows[(bought == pair[0]) & (sold == pair[1])] @ unit).max(axis=0)
        for pair in set(zip(bought.tolist(), sold.tolist(), strict=True))
        if case.settings.same_day_cycling or not min(pair)
    }


def unit_cash(case, day, route, edges, spot):
    contract, market = case.contract, case.market
    fuel = sum(edges[pair].fuel[day] for pair in pairwise(route))
    cost = sum(edges[pair].cost[day] for pair in pairwise(route))
    for end, name in ((-1, "injection"), (0, "withdrawal")):
        if route[end] == "Storage":
            cost += getattr(contract, f"{name}_cost")[day]
            fuel += getattr(contract, f"{name}_fuel")[day] * (not contract.fuel_in_kind)
    gas = 0
    for end, sign in ((0, -1), (-1, 1)):
        if route[end] != "Storage":
            hub = market.hubs.index(route[end])
            gas += spot[hub] * (sign - fuel) - market.bid_ask[day, hub] / 2
    days = contract.days
    return gas * market.gas_discount(days)[day] - cost * market.discount(days)[day]
