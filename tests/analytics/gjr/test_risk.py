import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scipy import integrate, stats

import analytics as ms
from analytics.gjr import var_methods
from analytics.gjr.simulation import Paths
from analytics.gjr.start import Mean
from tests.support.gjr_reference import CASES


def test_every_method_gives_the_normal_answer_for_a_normal_random_walk(rng):
    residuals = stats.zscore(rng.standard_normal(200_000))
    table = ms.gjr_risk(ms.GJR(0, 4, 0, 0, 0), 4, horizons=[9], levels=[0.99], residuals=residuals).table.loc[(0.99, 9)]
    expected = 6 * np.array([stats.norm.ppf(0.99), stats.norm.pdf(stats.norm.ppf(0.99)) / 0.01])
    assert list(table.index) == list(var_methods.RISK_METHODS)
    assert_allclose(table[["var", "es"]].iloc[:4], [expected] * 4, rtol=1e-7)
    assert_allclose(table[["var", "es"]].iloc[4:], [expected] * 4, rtol=0.025)


def test_square_root_rule_scales_the_students_tail():
    table = ms.gjr_risk(ms.GJR(0, 1, 0, 0, 0, ms.StudentT(5)), 1, horizons=[4], levels=[0.975]).table
    law = stats.t(5, scale=np.sqrt(3 / 5))
    expected = [law.ppf(0.975), law.expect(lb=law.ppf(0.975), conditional=True)]
    assert_allclose(table.loc[(0.975, 4, "sqrt_time"), ["var", "es"]].astype(float), 2 * np.array(expected), rtol=1e-6)


def test_closed_form_shortfalls_are_averages_of_quantiles():
    s, k = -0.6, 4.5

    def cornish_fisher(p):
        z = stats.norm.ppf(p)
        return 1 + 2 * (z + (z**2 - 1) * s / 6 + (z**3 - 3 * z) * (k - 3) / 24 - (2 * z**3 - 5 * z) * s**2 / 36)

    for tail, quantile in (
        (var_methods.cornish_fisher_tail, cornish_fisher),
        (var_methods.johnson_tail, ms.johnson_su(1, 4, s, k).ppf),
    ):
        assert_allclose(
            tail(1, 4, s, k, 0.01), [quantile(0.01), integrate.quad(quantile, 0, 0.01)[0] / 0.01], rtol=1e-6
        )


def test_simulation_errors_match_the_spread_over_seeds():
    runs = [
        ms.gjr_risk(*CASES[0][:2], horizons=[3], levels=[0.99], paths=10_000, rng=seed).table for seed in range(100)
    ]
    rows = pd.DataFrame([run.loc[(0.99, 3, "simulation")] for run in runs])
    assert_allclose(rows[["var_se", "es_se"]].mean(), rows[["var", "es"]].std(), rtol=0.25)


def test_block_bootstrap_keeps_dependence_that_single_draws_lose():
    residuals = stats.zscore(ms.simulate_process("ar", phi=0.5, length=50_000))
    table = ms.gjr_risk(ms.GJR(0, 1, 0, 0, 0), 1, horizons=[2], levels=[0.95], residuals=residuals).table.loc[(0.95, 2)]
    assert_allclose(table.loc[["iid_bootstrap", "block_bootstrap"], "var"], 1.645 * np.sqrt([2, 3]), rtol=0.03)


def test_residuals_add_no_drift_or_persistence_of_their_own(rng):
    z = rng.standard_normal(500)
    plain, off = (ms.gjr_risk(*CASES[0][:2], residuals=r, paths=1000).table["var"] for r in (z, 1.3 * z - 0.1))
    assert_allclose(off, plain)


def test_a_formula_that_fails_is_replaced_by_the_labelled_exact_law():
    table = ms.gjr_risk(*CASES[2][:2], horizons=[60], levels=[0.99], paths=2000).table.loc[(0.99, 60)]
    assert table.loc["cornish_fisher", "var"] == table.loc["exact", "var"]
    assert list(table.index[table["fallback"]]) == ["cornish_fisher"]


def test_the_seed_moves_only_the_simulation():
    first, second = (ms.gjr_risk(*CASES[2][:2], horizons=[5], paths=500, rng=seed) for seed in (1, 2))
    moved = (first.table["var"] != second.table["var"]).groupby("method").any()
    assert list(moved.index[moved]) == ["simulation"] and first.fan.equals(second.fan)


def test_every_method_follows_an_autoregressive_mean(rng):
    options = {"horizons": [2], "levels": [0.95], "residuals": rng.standard_normal(200_000)}
    table = ms.gjr_risk(ms.GJR(0.1, 1, 0, 0, 0), 1, ar=0.5, last_return=2.1, **options).table.loc[(0.95, 2)]
    drift = 2 * 0.1 + (0.5 + 0.25) * 2
    assert_allclose(table["drift"].drop("sqrt_time"), -drift)
    assert_allclose(table["var"].drop("sqrt_time") + drift, stats.norm.ppf(0.95) * np.hypot(1.5, 1), rtol=0.01)


def test_a_fit_supplies_its_start_and_residuals_unless_they_are_given(sp500):
    fit = ms.fit_gjr(sp500[:1000], mean="ar")
    options = {"horizons": [3], "levels": [0.99], "paths": 500}
    state = {"ar": fit.ar, "last_return": fit.last_return, "residuals": fit.std_residuals}
    spelled_out = ms.gjr_risk(fit.model, fit.next_variance, **state, **options)
    pd.testing.assert_frame_equal(ms.gjr_risk(fit, **options).table, spelled_out.table)

    own = {"ar": 0.0, "residuals": fit.std_residuals[:400]}
    overridden = ms.gjr_risk(fit, 1e-3, **own, **options)
    pd.testing.assert_frame_equal(overridden.table, ms.gjr_risk(fit.model, 1e-3, **own, **options).table)


def test_simulation_from_a_fit_follows_its_autoregressive_mean():
    returns = ms.simulate_process("ar", phi=0.5, length=2000)
    returns[-1] = 3 * returns.std()
    fit = ms.fit_gjr(returns, mean="ar", dist="normal")
    draws = ms.simulate_gjr(fit, horizon=2, paths=20_000)
    expected = 2 * fit.model.mu + (fit.ar + fit.ar**2) * (returns[-1] - fit.model.mu)
    assert_allclose(draws.mean(), expected, atol=4 * stats.sem(draws))


def test_paths_follow_the_recursion():
    model = ms.GJR(0.1, 0.2, 0.05, 0.1, 0.8)
    shocks = [np.array([-4.0, 1.0]), np.array([1.0, -2.0])]
    totals = Paths(model, 4.0, 2, Mean(0.1, ar=0.5, excess=1.0)).advance(shocks)
    first = 0.5 + 2 * shocks[0]
    variances = 0.2 + 4 * (0.8 + np.array([0.15 * 4**2, 0.05]))
    second = 0.5 * first + np.sqrt(variances) * shocks[1]
    assert_allclose(totals, 0.2 + first + second)
