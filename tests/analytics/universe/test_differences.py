"""The jackknife's intervals, against closed forms and other libraries."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats
from statsmodels.stats.multitest import multipletests

from analytics.universe.differences import BLOCKS, Jackknife, contrast, holm, understatement


def rows(first, second, *, paired, persistence=0.0):
    jackknives = [Jackknife.of(pd.Series(x), 10, persistence) for x in (first, second)]
    return {row["measure"]: row for row in contrast(*jackknives, paired=paired, confidence=0.95)}


@pytest.mark.parametrize(("length", "blocks"), [(160, 8), (800, 20), (3200, 32)])
def test_for_paired_means_it_is_the_t_test_on_block_means(rng, length, blocks):
    first, second = rng.standard_normal((2, length))
    expected = stats.ttest_rel(*(x.reshape(blocks, -1).mean(axis=1) for x in (second, first)))
    found = rows(first, second, paired=True)["mean"]
    assert found["p"] == pytest.approx(expected.pvalue)
    assert (found["lower"], found["upper"]) == pytest.approx(tuple(expected.confidence_interval()))


@pytest.mark.parametrize("paired", [False, True])
def test_neither_the_order_nor_the_unit_changes_a_p_value(rng, paired):
    first, second = rng.standard_t(5, (2, 600))
    forward = rows(first, second, paired=paired, persistence=0.95)
    backward = rows(100 * second, 100 * first, paired=paired, persistence=0.95)
    assert [row["p"] for row in forward.values()] == pytest.approx([row["p"] for row in backward.values()])
    assert forward["volatility"]["lower"] == pytest.approx(1 / backward["volatility"]["upper"])


@pytest.mark.parametrize("persistence", [0.0, 0.9, 0.99])
def test_the_widening_follows_from_the_covariance_matrix_of_an_autoregression(persistence):
    length = 30 * BLOCKS
    averaging = np.kron(np.eye(BLOCKS), np.full(30, 1 / 30))
    of_blocks = averaging @ linalg.toeplitz(persistence ** np.arange(length)) @ averaging.T
    expected_estimate = np.trace((np.eye(BLOCKS) - 1 / BLOCKS) @ of_blocks) / (BLOCKS * (BLOCKS - 1))
    assert understatement(persistence, length) == pytest.approx(of_blocks.mean() / expected_estimate)


def test_holm_is_that_of_statsmodels(rng):
    p = rng.random(12) ** 3
    assert holm(p) == pytest.approx(multipletests(p, method="holm")[1])
