"""A long sample needs no more climbs than a short one. They are counted, since times vary."""

import numpy as np
import pytest

import analytics as ms
from analytics.gjr import estimation


@pytest.fixture
def climbs(monkeypatch):
    """Whether each climb converged quickly."""
    outcomes = []
    climb = estimation.climb

    def recorded(*arguments):
        result = climb(*arguments)
        outcomes.append(result[2])
        return result

    monkeypatch.setattr(estimation, "climb", recorded)
    return outcomes


@pytest.mark.parametrize("seed", range(4))
def test_each_of_the_six_models_takes_one_quick_climb(climbs, seed):
    ms.compare_models(ms.simulate_process("garch", length=50_000, rng=seed))
    assert climbs == [True] * 6


def test_an_outlier_that_weighs_in_a_long_sample_still_brings_further_starts(climbs):
    returns = ms.simulate_process("garch", length=50_000)
    returns[20_000] = np.sqrt(0.1 * returns.size) * returns.std()
    ms.fit_gjr(returns, dist="normal", errors=False)
    assert len(climbs) > 10


def test_so_does_a_smaller_one_where_there_is_no_clustering_to_outweigh_it(climbs):
    returns = np.random.default_rng(2).standard_normal(12_000)
    returns[999] = 13
    for asymmetric in (False, True):
        climbs.clear()
        ms.fit_gjr(returns, dist="normal", asymmetric=asymmetric, errors=False)
        assert len(climbs) > 10
