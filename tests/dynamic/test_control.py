"""A control variate must have a mean of zero, or it would move the figure that it steadies."""

import numpy as np
import pytest

from tests.dynamic.test_prices import CORRELATIONS, FACTORS, QUOTES, SPOT
from tests.dynamic.tiny import tiny_case
from xladdin.engines.clock import Clock
from xladdin.engines.dynamic.basis import Basis
from xladdin.engines.dynamic.blocks import PathBlock, pair_means
from xladdin.engines.dynamic.deltas import path_deltas
from xladdin.engines.dynamic.engine import fit_policy
from xladdin.engines.dynamic.simulation import simulate
from xladdin.engines.prices.model import PriceModel, matrix_root
from xladdin.engines.workers import Workers

BLOCK, WORKERS = PathBlock(0, 2500), Workers(Clock(None, None))
MODELS = {
    "quotes": (CORRELATIONS | SPOT, QUOTES),
    "factors": ({}, FACTORS),
    "capped": ({"Max throughput": 50}, {}),
}


def fitted(name):
    terms, tables = MODELS[name]
    case = tiny_case(terms | {"Paths": 100}, **tables)
    return fit_policy(case, PriceModel(case)).values


def errors_from_zero(draws):
    return np.abs(draws.mean(axis=-1)) / draws.std(axis=-1) * np.sqrt(draws.shape[-1])


@pytest.mark.parametrize("name", MODELS)
def test_the_values_control_has_a_mean_of_zero(name):
    run = simulate(fitted(name), BLOCK, WORKERS)
    assert errors_from_zero(run.cash - run.controlled) < 3
    assert run.controlled.std() < run.cash.std() / 3


def test_the_deltas_control_has_a_mean_of_zero():
    _, control, _ = path_deltas(fitted("quotes"), BLOCK, WORKERS)
    assert errors_from_zero(pair_means(control)).max() < 3


def test_neither_has_on_paths_that_move_more_than_the_model_says(monkeypatch):
    values, normals = fitted("quotes"), PriceModel.normals
    monkeypatch.setattr(PriceModel, "normals", lambda *which: 1.3 * normals(*which))
    run = simulate(values, BLOCK, WORKERS)
    assert errors_from_zero(run.cash - run.controlled) > 5
    assert errors_from_zero(pair_means(path_deltas(values, BLOCK, WORKERS)[1])).max() > 5


def test_each_functions_forecast_is_its_mean_a_day_later():
    model, random = fitted("quotes").model, np.random.default_rng(0)
    basis, step = Basis(model, 2, 100), 20 * model.step_covariance(2)
    mean = matrix_root(model.covariance(1)) @ random.normal(size=model.size)
    drawn = basis.at(mean + random.normal(size=(20_000, model.size)) @ matrix_root(step).T)
    forecast = basis.expected(mean[None], step)
    assert (np.abs(drawn.mean(axis=1) - forecast[:, 0]) < 4 * drawn.std(axis=1) / 141 + 1e-5).all()
