import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, stats

import analytics as ms
from analytics.gjr.distributions import Edgeworth
from analytics.gjr.simulation import sample_path
from tests.support.gjr_reference import CASES
from tests.support.sums import wrapped_sums


def lognormal_point(spread):
    skewness, excess = stats.lognorm(spread).stats("sk")
    return float(skewness), float(excess)


@settings(max_examples=200)
@given(spread=st.floats(-3, 0.2), above=st.floats(-6, 3), sign=st.sampled_from([-1, 0, 1]))
def test_johnson_su_round_trips_from_the_normal_to_the_lognormal_line(spread, above, sign):
    skewness, excess = lognormal_point(10**spread)
    moments = (0.3, 2.5, sign * skewness, excess * (1 + 10**above))
    law = ms.johnson_su(*moments[:3], 3 + moments[3])
    assert_allclose(law.stats("mvsk"), moments, rtol=1e-6, atol=1e-7)


def test_the_normal_point_gives_the_normal():
    assert ms.johnson_su(1, 4, 0, 3).ppf(0.01) == pytest.approx(stats.norm(1, 2).ppf(0.01))


@pytest.mark.parametrize(
    ("skewness", "kurtosis", "why"), [(0, 2.5, "lognormal"), (-2, 10, "10.86"), (0, np.inf, "not exist")]
)
def test_no_johnson_su_is_explained(skewness, kurtosis, why):
    with pytest.raises(ms.InputError, match=why):
        ms.johnson_su(0, 1, skewness, kurtosis)


def test_edgeworth_has_the_moments_it_was_given():
    law = Edgeworth(1, 4, -0.3, 3.8)
    raw = [integrate.quad(lambda x, k=k: ((x - 1) / 2) ** k * law.pdf(x), -40, 40)[0] for k in range(5)]
    assert_allclose(raw, [1, 0, 1, -0.3, 3.8], atol=1e-8)
    assert law.cdf(-2.0) == pytest.approx(integrate.quad(law.pdf, -40, -2)[0])
    assert law.cdf(law.ppf(0.01)) == pytest.approx(0.01, rel=1e-3)
    # A symmetric expansion is a density up to an excess kurtosis of 4 (Jondeau and Rockinger 2001).
    assert [Edgeworth(0, 1, 0, k).goes_negative for k in (6.9, 7.1)] == [False, True]


def test_simulation_has_the_reference_moments():
    model, start, expected = CASES[0]
    x = ms.simulate_gjr(model, start, horizon=10, paths=400_000)
    assert_allclose([x.var(), stats.skew(x), stats.kurtosis(x) + 3], expected["exact"][10], rtol=0.05)


def test_johnson_su_is_closest_and_its_absence_is_explained():
    assert ms.predictive_distribution(*CASES[2][:2]).distances["ad"].idxmin() == "johnson_su"
    heavy = ms.predictive_distribution(ms.GJR(0, 0.1, 0.05, 0, 0.9, ms.StudentT(3.5)), 1.0, paths=5000)
    assert (
        list(heavy.quantiles) == ["simulation", "normal", "exact"]
        and "kurtosis does not exist" in heavy.notes["johnson_su"]
    )


def test_a_samples_shape_is_scipys_and_usually_within_its_own_models_range(rng):
    model = ms.GJR(0, 0.05, 0.02, 0.12, 0.87, ms.StudentT(8))
    samples = [sample_path(model, 1.0, 800, rng) for _ in range(40)]
    found = [ms.sample_shape(x, model, horizon=20, draws=60, rng=rng) for x in samples]
    sums = wrapped_sums(samples[0], 20)
    assert_allclose(found[0].table.loc[20].iloc[:2], [stats.skew(sums), stats.kurtosis(sums) + 3])
    assert 0.03 < np.mean([len(shape.outside(20)) for shape in found]) / 2 < 0.25
    assert ms.sample_shape(-rng.exponential(size=800), model).outside(1) == ["skewness"]
    assert list(ms.sample_shape(samples[0], model.with_parameters(beta=0.95)).table) == ["skewness", "kurtosis"]
