"""The daily contract as an integer programme, written from the terms, with no engine code."""

from itertools import pairwise, permutations

import highspy
import numpy as np

BELOW_A_STEP = 1e-4


def unit_cash(case, day, path):
    contract, market = case.contract, case.market
    edges = [edge for edge in case.network if (edge.source, edge.target) in pairwise(path)]
    cost, fuel = (sum(getattr(edge, name)[day] for edge in edges) for name in ("cost", "fuel"))
    for way, end in (("injection", -1), ("withdrawal", 0)):
        if path[end] == "Storage":
            cost += getattr(contract, f"{way}_cost")[day]
            fuel += 0 if contract.fuel_in_kind else getattr(contract, f"{way}_fuel")[day]
    gas = 0.0
    for hub, sign in ((path[0], -1), (path[-1], 1)):
        if hub != "Storage":
            column = market.hubs.index(hub)
            gas += market.forwards[day, column] * (sign - fuel) - market.bid_ask[day, column] / 2
    return (
        gas * market.gas_discount(contract.days)[day] - cost * market.discount(contract.days)[day]
    )


def paths_of(case):
    edges = {(edge.source, edge.target) for edge in case.network}
    nodes = ["Storage", *case.market.hubs]
    paths = [*permutations(nodes, 2), *permutations(nodes, 3)]
    return [
        path
        for path in paths
        if edges.issuperset(pairwise(path)) and (len(path) == 2 or "Storage" in (path[0], path[-1]))
    ]


def new_model():
    model = highspy.Highs()
    model.silent()
    for option in ("mip_rel_gap", "mip_feasibility_tolerance", "primal_feasibility_tolerance"):
        model.setOptionValue(option, 1e-9)
    model.setOptionValue("presolve", "off")
    return model


def add_day(model, case, day):
    """Returns the day's cash, injection, net nomination and change in stock, without ratchets."""
    contract = case.contract
    flows = {path: model.addVariable(0) for path in paths_of(case)}
    for edge in case.network:
        users = [
            flow for path, flow in flows.items() if (edge.source, edge.target) in pairwise(path)
        ]
        model.addConstr(model.qsum(users) <= edge.capacity[day])
    into, out_of = (
        model.qsum([flow for path, flow in flows.items() if path[end] == "Storage"])
        for end in (-1, 0)
    )
    net = into - out_of
    model.addConstr(net <= (-contract.min_withdrawal[day] or contract.injection_rate[day]))
    model.addConstr(net >= (contract.min_injection[day] or -contract.withdrawal_rate[day]))
    if not case.settings.same_day_cycling:
        injecting = model.addBinary()
        model.addConstr(into <= contract.injection_rate[day] * injecting)
        model.addConstr(out_of <= contract.withdrawal_rate[day] * (1 - injecting))
    kept = contract.fuel_in_kind
    change = into * (1 - kept * contract.injection_fuel[day])
    change = change - out_of * (1 + kept * contract.withdrawal_fuel[day])
    cash = model.qsum([flow * unit_cash(case, day, path) for path, flow in flows.items()])
    return cash, into, net, change


def add_ratchets(model, contract, day, stock, net):
    """Factors of at most 1 on the day's rates, with a binary for each band of stock."""
    rows = contract.ratchets[contract.ratchet_of_day[day]]
    levels = [*rows.levels, rows.levels[-1] + 1]
    bands = range(len(rows.levels))
    chosen, inside = [model.addBinary() for _ in bands], [model.addVariable(0) for _ in bands]
    model.addConstr(model.qsum(chosen) == 1)
    model.addConstr(stock == model.qsum([levels[b] * chosen[b] + inside[b] for b in bands]))
    for b in bands:
        model.addConstr(
            inside[b] <= (levels[b + 1] - levels[b] - BELOW_A_STEP * rows.step) * chosen[b]
        )
    for way, sign in (("injection", 1), ("withdrawal", -1)):
        rates = np.array(getattr(rows, way)) * getattr(contract, f"{way}_rate")[day]
        slopes = np.diff(rates, append=rates[-1]) / np.diff(levels) * (not rows.step)
        model.addConstr(
            sign * net <= model.qsum([rates[b] * chosen[b] + slopes[b] * inside[b] for b in bands])
        )


def maximum(model, objective):
    model.maximize(objective)
    optimal = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getObjectiveValue() if optimal else None


def best_value(case):
    """None when the contract cannot be honoured."""
    contract, model = case.contract, new_model()
    discount = case.market.discount(contract.days)
    stock = model.addVariable(contract.initial_inventory, contract.initial_inventory)
    earned, injected = [], []
    for day in range(len(contract.days)):
        cash, into, net, change = add_day(model, case, day)
        if contract.ratchet_of_day[day] >= 0:
            add_ratchets(model, contract, day, stock, net)
        closing = model.addVariable(contract.min_inventory[day], contract.max_inventory[day])
        model.addConstr(
            closing == stock * (1 - contract.inventory_loss) + change + contract.delivery[day]
        )
        stock = closing
        earned.append(cash - stock * contract.holding_cost * discount[day])
        injected.append(into)
    model.addConstr(stock >= contract.min_final_inventory)
    model.addConstr(stock <= contract.max_final_inventory)
    if np.isfinite(contract.max_throughput):
        model.addConstr(model.qsum(injected) <= contract.max_throughput)
    return maximum(model, model.qsum(earned) + stock * contract.final_price * discount[-1])
