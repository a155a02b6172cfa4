import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import analytics as ms
from analytics.risk import scoring
from analytics.risk.evaluation import Referee, TrafficLight


def riskmetrics(level, years=slice(None)):
    returns, p = ms.load_sample("sp500").returns, 1 - level
    sigma = (returns**2).ewm(alpha=0.06, adjust=False).mean().shift(1).pow(0.5).iloc[250:].loc[years]
    x, z = returns.loc[sigma.index], stats.norm.ppf(level)
    return {"realised": x, "var": z * sigma, "es": stats.norm.pdf(z) / p * sigma, "pit": stats.norm.cdf(x / sigma)}


# Statistics and p-values of the R packages tstests, rugarch and GAS (on percent returns), for 2003 to 2006 at 97.5%.
PEERS = {
    "kupiec": (0.313908172986345, 0.575291817703391),
    "independence": (1.44127013069041, 0.229933916253254),
    "christoffersen": (1.75517830367676, 0.415784096669251),
    "dq": (8.58404054457105, 0.283914884062833),
    "duration": (0.851976092236242, 0.355993911325705),
    "du_escanciano": (1.2269772541125705, 0.219831140159057),
    "du_escanciano_conditional": (11.199191745083, 0.0475705437274182),
}


def test_tests_and_losses_match_the_r_packages():
    found = ms.evaluate_risk(**riskmetrics(0.975, slice("2003", "2006")), level=0.975)
    assert_allclose(found.table.loc[list(PEERS), ["statistic", "p"]], list(PEERS.values()), rtol=1e-6)
    z = found.table.loc[["acerbi_szekely_1", "acerbi_szekely_2"], "statistic"]
    assert_allclose(z, [-0.027309208896033388, -0.14258819658744515])
    assert_allclose([found.quantile_loss, found.fz0_loss], [0.000462987281787536, -4.02947205530879])
    assert found.traffic_light == TrafficLight("green", 7, 250, pytest.approx(0.710275152057456))


def test_tiny_p_values_keep_their_digits_and_a_bad_forecast_fails():
    found = ms.evaluate_risk(**riskmetrics(0.99), level=0.99)
    expected = [46.8443839359533, 132.307000720396, 6.07847254332023, -1.5367555018511707]
    assert_allclose(found.table.loc[["kupiec", "dq", "duration", "acerbi_szekely_2"], "statistic"], expected, 1e-6)
    assert 0 < found.table.loc["dq", "p"] == pytest.approx(stats.chi2(7).sf(expected[1]), rel=1e-5)
    assert found.table.loc[["kupiec", "acerbi_szekely_2"], "p_sim"].max() <= 0.001
    assert (found.exceptions, found.repeats, found.traffic_light.zone) == (102, 5, "yellow")


def test_basels_zones():
    zones = [TrafficLight.of(np.arange(250) < count, 0.01, 1).zone for count in (0, 4, 5, 9, 10)]
    assert zones == ["green", "green", "yellow", "yellow", "red"]


@pytest.mark.parametrize("var", [1e3, 1e-3])
def test_none_or_very_many_exceptions_give_numbers(rng, var):
    found = ms.evaluate_risk(rng.standard_normal(500), var, 2 * var, level=0.99, pit=np.full(500, 0.5))
    assert np.isfinite(found.table.to_numpy()).all() and found.table.loc["kupiec", "p"] < 0.01


def test_p_values_hold_their_size_under_overlap_where_the_textbooks_do_not(rng):
    truth, rejected, textbook = stats.norm(0, np.sqrt(10)), [], []
    var, es = np.full(1500, truth.ppf(0.95)), np.full(1500, truth.expect(lb=truth.ppf(0.95), conditional=True))
    referee = Referee(np.convolve(rng.standard_normal(1509), np.ones(10), "valid"), var, 10, 0.95, rng)
    for _ in range(120):
        realised = np.convolve(rng.standard_normal(1509), np.ones(10), "valid")
        table = referee.judge(realised, var, es, truth.cdf(realised)).table
        rejected.append(table["p"] <= 0.05)
        textbook.append(table.loc["kupiec", "statistic"] > 3.84)
    assert np.mean(rejected, axis=0).max() < 0.11 and 0.02 < np.mean(rejected) < 0.07 and np.mean(textbook) > 0.25
    assert referee.judge(realised, 0.7 * var, 0.7 * es, None).table.loc["kupiec", "p"] < 0.05


def test_the_usual_range_of_exceptions_allows_for_jumps(rng):
    def outcomes(size):
        x = rng.standard_normal(size + 9) - (rng.random(size + 9) < 0.02) * rng.exponential(7, size + 9)
        return np.convolve(x, np.ones(10), "valid")

    many = outcomes(2500 * 800)
    var = -np.quantile(many, 0.01)
    counts = (many < -var).reshape(800, -1).sum(axis=1)
    low, high = ms.evaluate_risk(outcomes(2500), var, level=0.99, horizon=10).usual
    assert 0.92 < np.mean((low <= counts) & (counts <= high)) < 0.995


def test_a_forecast_that_ignores_clustering_fails_the_tests_of_timing(sp500):
    table = ms.evaluate_risk(sp500, -np.quantile(sp500, 0.05), level=0.95).table["p_sim"]
    assert table["kupiec"] > 0.5 and table[["independence", "dq", "duration"]].max() < 0.01


def test_the_ranking_tells_a_real_difference_from_chance(rng):
    realised = rng.standard_normal(3000)
    var = pd.DataFrame({"true": 1.645, "twin": 1.645, "near": 1.66, "far": 2.6}, range(3000))
    found = scoring.ranking(realised, var, 1.254 * var, 0.05, 1, rng)
    assert found.index[-1] == "far" and found.loc["far", ["quantile_loss_p", "fz0_loss_p"]].max() < 0.01
    assert found.drop("far")[["quantile_loss_p", "fz0_loss_p"]].min(axis=None) > 0.05


def test_coverage_tests_are_likelihood_ratios(rng):
    hits = np.repeat(rng.random(200) < 0.08, 2)
    found = ms.evaluate_risk(np.where(hits, -2.0, 0.5), 1.0, level=0.95).table
    counts = [hits.sum(), (~hits).sum()]
    kupiec = stats.power_divergence(counts, [20, 380], lambda_="log-likelihood")
    markov = stats.chi2_contingency(pd.crosstab(hits[:-1], hits[1:]), correction=False, lambda_="log-likelihood")
    assert_allclose(found.loc[["kupiec", "independence"], "p"], [kupiec.pvalue, markov.pvalue])
    assert found.loc["christoffersen", "statistic"] == pytest.approx(kupiec.statistic + markov.statistic)
    never = ms.evaluate_risk(rng.uniform(-0.5, 0.5, 100), 1.0, level=0.99).table
    assert never.loc["kupiec", "statistic"] == pytest.approx(-200 * np.log(0.99))


@pytest.mark.parametrize(
    ("spoil", "why"),
    [
        (lambda given: {"var": -given["var"]}, "Change their sign"),
        (lambda given: {"es": given["var"] / 2}, "ES is below VaR"),
        (lambda given: {"var": given["var"].iloc[1:]}, "one for each outcome"),
        (lambda given: {"var": given["var"] / 0}, "infinite"),
        (lambda given: {"var": given["var"].shift(1, "D")}, "other dates"),
        (lambda given: {"pit": 100 * given["pit"]}, "from 0 to 1"),
        (lambda _: {"horizon": 200}, "need at least"),
    ],
)
def test_forecasts_that_do_not_line_up_are_refused(spoil, why):
    given = riskmetrics(0.99, slice("2003", "2003"))
    with pytest.raises(ms.InputError, match=why):
        ms.evaluate_risk(**given | spoil(given), level=0.99)
