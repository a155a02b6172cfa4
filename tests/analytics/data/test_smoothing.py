import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

import analytics as ms


@pytest.mark.parametrize(
    ("weights", "recursion"),
    [([0.4], [1, -0.6]), ([0.6, 0.4], [1]), ([0.5, 0.3, 0.2], [1]), ([0.4, 0.3, 0.2, 0.1], [1])],
    ids=["Geltner", "one lag", "two lags", "three lags"],
)
def test_the_true_returns_are_recovered(rng, weights, recursion):
    true = 0.005 + 0.02 * rng.standard_t(6, 5000)
    reported = lfilter(weights, recursion, true)
    found = ms.filter_returns(reported, "unsmoothed")
    assert found.mean() == pytest.approx(reported[1:].mean())
    assert found.std() == pytest.approx(true.std(), rel=0.06)
    assert np.corrcoef(found, true[1:])[0, 1] > 0.995
    assert_allclose(ms.filter_returns(100 * reported - 3, "unsmoothed"), 100 * found - 3, atol=1e-4)


@pytest.mark.parametrize(("periods", "size"), [(2, 120), (3, 120), (4, 60), (4, 120), (4, 2000), (12, 240)])
def test_a_plain_mean_of_periods_gives_back_the_true_volatility(periods, size):
    histories = 0.02 + 0.04 * np.random.default_rng(4).standard_normal((10, size + periods - 1))
    reported = [np.convolve(true, np.ones(periods) / periods, "valid") for true in histories]
    found = [ms.filter_returns(x, "unsmoothed").std() for x in reported]
    assert np.mean(found) == pytest.approx(histories.std(), rel=0.05)


@pytest.mark.parametrize("phi", [0, -0.4])
def test_returns_that_are_not_smoothed_stay_as_they_are(rng, phi):
    x = lfilter([1], [1, -phi], rng.standard_normal(300))
    assert_array_equal(ms.filter_returns(x, "unsmoothed"), x[1:])


def test_a_steady_trend_gives_finite_returns():
    assert np.isfinite(ms.filter_returns(np.linspace(-0.01, 0.01, 40), "unsmoothed")).all()
