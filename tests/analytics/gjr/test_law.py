import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats

import analytics as ms
from analytics.gjr.grid import VarianceGrid
from analytics.gjr.moments import weighted_moments
from tests.support.gjr_reference import CASES

SP500 = ms.GJR(0, 0.01318, 0, 0.1819, 0.8985, ms.StudentT(7.51))
CHANCES = np.array([0.001, 0.01, 0.05, 0.95, 0.999])


@pytest.mark.parametrize(
    ("start", "horizon", "quantile"),
    [(3.2434, 2, -6.5779), (3.2434, 10, -16.1408), (3.2434, 20, -23.921), (0.3, 10, -5.2583)],
)
def test_quantiles_match_a_separate_implementation(start, horizon, quantile):
    assert ms.aggregated_law(SP500, start, horizon=horizon).ppf(0.01) == pytest.approx(quantile, rel=2e-5)


def test_a_long_sum_of_independent_students_matches_its_characteristic_function():
    nu, n = 4, 250
    law = ms.aggregated_law(ms.GJR(0, 1, 0, 0, 0, ms.StudentT(nu)), 1, horizon=n)

    def cdf(x):
        def integrand(t):
            s = np.sqrt(nu - 2) * t
            return np.sin(t * x) / t * (special.kv(nu / 2, s) * s ** (nu / 2) / 2) ** n

        return 0.5 + integrate.quad(integrand, 1e-12, 1, limit=200)[0] / np.pi

    expected = [optimize.brentq(lambda x, p=p: cdf(x) - p, -100, 100) for p in CHANCES]
    assert_allclose(law.ppf(CHANCES), expected, rtol=5e-4)


@pytest.mark.parametrize("model", [ms.GJR(0.1, 0.05, 0.05, 0.1, 0.8, ms.SkewT(5, -0.4)), ms.GJR(0, 1, 0.7, 0, 0)])
def test_two_periods_match_direct_integration(model):
    start = 4.0

    def cdf(x):
        def integrand(z):
            z = np.array(z)
            rest = (x - 2 * model.mu - np.sqrt(start) * z) / np.sqrt(model.omega + start * model.multiplier(z))
            return np.exp(model.dist.logpdf(z)) * model.dist.cdf(rest)

        return sum(integrate.quad(integrand, *ends)[0] for ends in ((-np.inf, 0), (0, np.inf)))

    assert_allclose([cdf(x) for x in ms.aggregated_law(model, start, horizon=2).ppf(CHANCES)], CHANCES, rtol=1e-3)


@pytest.mark.parametrize("dist", [ms.Normal(), ms.StudentT(3.5), ms.SkewT(5, 0.4)])
def test_one_period_is_the_innovation(dist):
    law = ms.aggregated_law(ms.GJR(0.5, 1, 0.1, 0, 0.8, dist), 9, horizon=1)
    x = 0.5 + 3 * dist.ppf(CHANCES)
    assert_allclose(law.ppf(CHANCES), x, rtol=1e-4)
    assert_allclose(law.cdf(x), CHANCES, rtol=1e-3)
    assert_allclose(law.pdf(x), np.exp(dist.logpdf((x - 0.5) / 3)) / 3, rtol=2e-3)
    tail_mean = integrate.quad(lambda u: dist.ppf(np.array(u)), 0, 0.025)[0] / 0.025
    assert law.shortfall(0.025) == pytest.approx(-0.5 - 3 * tail_mean, rel=5e-4)


@pytest.mark.parametrize("ar", [0, 0.4])
def test_the_density_has_the_moments_of_the_recursions(ar):
    model = ms.GJR(0.1, 0.05, 0.02, 0.1, 0.88, ms.SkewT(20, -0.2))
    law, x = ms.aggregated_law(model, 2, horizon=12, ar=ar, last_return=-1), np.linspace(-400, 400, 40_001)
    weights = law.pdf(x) * (x[1] - x[0])
    mean, variance = weights @ x, weights @ (x - weights @ x) ** 2
    found = [mean, variance, *(weights @ (x - mean) ** k / variance ** (k / 2) for k in (3, 4))]
    assert_allclose(found, ms.gjr_moments(model, 2, horizon=12, ar=ar, last_return=-1).aggregated.iloc[-1], rtol=1e-3)


@pytest.mark.parametrize(("model", "start", "expected"), CASES)
def test_the_backward_recursion_has_the_reference_moments(model, start, expected):
    for coarse, tolerance in ((False, 1e-5), (True, 2e-3)):
        found = weighted_moments(model, np.array([start]), np.ones(10), VarianceGrid.of(model, start, coarse))
        assert_allclose(found[-1, :, 0], expected["exact"][10], rtol=tolerance, atol=1e-9)


def test_ends_shapes_and_bad_arguments():
    law = ms.aggregated_law(ms.GJR(0, 1, 0, 0, 0), 1, horizon=4)
    assert list(law.ppf([0, 1])) == [-np.inf, np.inf] and list(law.cdf([-np.inf, np.inf])) == [0, 1]
    assert law.pdf([[0.0, np.inf]]).tolist() == [[pytest.approx(stats.norm(0, 2).pdf(0)), 0]]
    for call in (lambda: law.ppf(1.5), lambda: law.cdf(np.nan), lambda: law.shortfall(0), lambda: law.pdf("x")):
        with pytest.raises(ms.InputError, match="must"):
            call()
