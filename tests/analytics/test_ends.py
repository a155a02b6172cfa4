"""A crash on the first or last day counts as it does in the middle, in every figure that rests on sums."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from analytics.core.sums import wrapped_variance_ratio
from analytics.horizons.scaling import measured_scaling
from analytics.matching.features import features, horizons_for
from analytics.matching.four_curves import four_curves
from analytics.universe.differences import MEASURES

at_either_end = pytest.mark.parametrize("place", [0, -1])


def crashed(seed, place, size=1000):
    x = 0.01 * np.random.default_rng(seed).standard_normal(size)
    x[place] = -0.25
    return x


@pytest.mark.parametrize("horizon", [2, 3])
def test_the_ratio_averages_one_over_all_orders(horizon):
    ratios = [wrapped_variance_ratio(np.array(order), horizon) for order in permutations([-25.0, 1, 2, 0, -1, 0.5])]
    assert np.mean(ratios) == pytest.approx(1)


@at_either_end
@pytest.mark.parametrize(("size", "horizon"), [(1000, 10), (1000, 63), (120, 12)])
def test_the_multiple_of_independent_returns_is_one_and_its_interval_covers(place, size, horizon):
    found = [measured_scaling(crashed(seed, place, size), [horizon])[0] for seed in range(200)]
    assert np.mean([one.estimate for one in found]) == pytest.approx(1, abs=0.03)
    assert np.mean([one.lower <= 1 <= one.upper for one in found]) >= 0.85


def _sample_shape(x):
    return ms.sample_shape(x, ms.GJR(0, 1e-5, 0.05, 0, 0.9), draws=20).table[["skewness", "kurtosis"]]


FIGURES = {
    "the Overview's curves": lambda x: ms.horizon_curves(x, draws=39).table.filter(regex="(?<!lower|upper)$"),
    "by horizon": lambda x: ms.by_horizon(x, horizons=[10]).table[["scaling", "volatility"]],
    "the screen": lambda x: ms.screen({"x": x}).table[["variance_ratio", "scaling"]].astype(float),
    "a comparison": lambda x: MEASURES["scaling"].of(x, 10),
    "a heat map": lambda x: ms.rolling(x, window=x.size, draws=39).curves,
    "the recipe's curves": lambda x: four_curves(x, 20),
    # The fourth feature is leverage, which is no sum.
    "the recipe's fit": lambda x: np.delete(features(x[:, None].astype(np.float32), *horizons_for(x.size)), 3),
    "the shape beside the GJR model": _sample_shape,
    "PRIIPs' scaling": lambda x: ms.priips(x, periods_per_year=252).scaling.observed,
}


@at_either_end
@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_is_the_same_with_the_crash_in_the_middle(name, place):
    x = crashed(1, place)
    assert_allclose(FIGURES[name](x), FIGURES[name](np.roll(x, 500)), rtol=1e-3, atol=1e-4)


@at_either_end
def test_the_findings_see_no_dependence_in_it(place):
    questions = ["linear_dependence", "horizon_dependence", "square_root_rule", "slow_reversion"]
    answers = [ms.diagnose(crashed(seed, place), questions=questions, corroborate=False) for seed in range(20)]
    found = pd.DataFrame({name: bool(one.findings[name].found) for name in questions} for one in answers)
    assert (found.sum() <= 3).all()  # of 20 at 3.5%, four or more come once in 200 times


def test_the_scaling_record_is_not_pulled_down_by_it():
    later = [ms.scaling_record(crashed(seed, -1)).table["later"].iloc[-1] for seed in range(20)]
    assert np.mean(later) == pytest.approx(1, abs=0.06)
