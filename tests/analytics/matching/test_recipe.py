"""Recipes, their four curves, and the processes behind the ingredients."""

from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import analytics as ms
from analytics.data.processes import EVERY_PROCESS
from analytics.matching.four_curves import four_curves
from tests.support.sums import wrapped_curve, wrapped_sums

RICH = ms.Recipe(
    "ar_garch",
    {"ar_phi": -0.1, "alpha": 0.01, "gamma": 0.125, "beta": 0.9, "tail": 0.125, "jump_rate": 0.02, "jump_size": -4},
)
NOISE = np.random.default_rng(0).standard_normal(4000)


def typical(recipe, **options):
    return ms.recipe_curves(NOISE, recipe, max_horizon=20, draws=200, **options)["recipe"]


def test_the_four_curves_are_the_papers_formula_and_scipys(sp500):
    zeta1, zeta2, skewness, kurtosis = four_curves(sp500, 12)
    sums = [wrapped_sums(sp500 - sp500.mean(), h) for h in range(1, 13)]
    assert_allclose([zeta1, zeta2], [wrapped_curve(sp500, power, range(1, 13)) for power in (1, 2)], atol=1e-9)
    assert_allclose(skewness, [stats.skew(s) for s in sums])
    assert_allclose(kurtosis, [stats.kurtosis(s, fisher=False) for s in sums])


def test_each_ingredient_has_its_size_in_words():
    # The mean reaction is 0.0725, so after 3σ the variance is 1 + 8 × 0.0725, and the persistence is 0.9725.
    assert RICH.words("day") == {
        "autocorrelation": "10% of each move is undone the next day.",
        "clustering": "A 3σ move lifts volatility by 26%. Half of that fades in about 25 days.",
        "asymmetry": "A 3σ fall lifts volatility by 46%, and a 3σ rise lifts it by 1%.",
        "jumps": "A jump down comes once in about 50 days, and averages 4 times the volatility.",
        "fat_tails": "Shocks are Student t with 8 degrees of freedom.",
    }
    assert_allclose(RICH.ingredients["size"], [-0.1, np.log(0.5) / np.log(0.9725), 0.125, -4, 8])
    assert ms.Recipe("normal").ingredients.empty


def test_any_ingredients_can_be_taken_out_and_the_others_keep_their_size():
    sizes = RICH.ingredients["size"]
    for names in (names for count in (1, 2, 5) for names in combinations(sizes.index, count)):
        gone = {*names, "asymmetry"} if "clustering" in names else set(names)
        assert RICH.without(*names).ingredients["size"].to_dict() == pytest.approx(sizes.drop(list(gone)).to_dict())


@pytest.mark.parametrize("process", EVERY_PROCESS)
def test_without_all_its_ingredients_every_process_is_normal_noise(process):
    recipe = ms.Recipe(process)
    rest = recipe.without(*recipe.words())
    x = ms.simulate_process(rest.process, length=4000, **rest.parameters)
    assert rest.ingredients.empty and stats.kstest(x, "norm").pvalue > 0.001
    assert abs(np.corrcoef(x[1:], x[:-1])[0, 1]) < 0.06


def test_smoothing_has_the_variance_ratio_of_a_moving_average():
    horizons = np.arange(1, 21)
    first_autocorrelation = 0.5 / (1 + 0.5**2)
    expected = 1 + 2 * first_autocorrelation * (1 - 1 / horizons)
    assert_allclose(10 ** typical(ms.Recipe("ma", {"theta1": 0.5}))["zeta2"], expected, rtol=0.03)


def test_jumps_have_their_rate_and_size_and_a_skewness_that_fades_as_the_root_of_the_horizon():
    x = ms.simulate_process("jumps", length=200_000, jump_rate=0.01, jump_size=-20)
    assert x.mean() == pytest.approx(0, abs=0.02)
    # A jump is 2 plus an exponential of mean 18, and all returns are raised by 0.2 to keep their mean.
    assert np.mean(x < -9.8) == pytest.approx(0.01 * np.exp(-8 / 18), rel=0.1)
    skewness = typical(ms.Recipe("jumps"))["skewness"]
    assert skewness[1] < -2 and skewness[16] == pytest.approx(skewness[1] / 4, rel=0.1)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("process", ["garch", "sv"])
def test_asymmetry_builds_up_skewness_which_goes_when_it_is_left_out(process, sign):
    parameters = {"alpha": 0.08 - 0.06 * sign, "gamma": 0.12 * sign} if process == "garch" else {"gamma": 0.2 * sign}
    recipe = ms.Recipe(process, parameters)
    skewness = typical(recipe)["skewness"]
    assert abs(skewness[1]) < 0.1 and sign * skewness[20] < -0.3
    assert abs(typical(recipe, without="asymmetry")["skewness", 20]) < 0.15


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_a_band_holds_its_share_of_the_recipes_own_samples(level):
    band = ms.recipe_curves(NOISE[:300], RICH, max_horizon=10, draws=500, level=level)
    lower, upper = (band[edge].to_numpy().reshape(4, 10) for edge in ("lower", "upper"))
    samples = (ms.simulate_process(RICH.process, length=300, rng=seed, **RICH.parameters) for seed in range(500))
    curves = np.array([four_curves(sample, 10) for sample in samples])
    inside = ((curves >= lower - 1e-12) & (curves <= upper + 1e-12)).all(axis=2)
    assert_allclose(inside.mean(axis=0), level, atol=0.07)


def test_curves_outside_their_band_are_marked_and_the_horizon_is_cut(rng):
    found = ms.recipe_curves(-rng.exponential(size=200), ms.Recipe("normal"), draws=100)
    assert found.loc["skewness"].index[-1] == 50 and found["outside"]["skewness", 1]
    assert not found["outside"]["zeta2", 1]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ms.Recipe("garch", {"nu": 4}), "A parameter of 'garch'"),
        (lambda: ms.Recipe("garch", [0.1]), "mapping"),
        (lambda: RICH.without("salt"), "An ingredient"),
        (lambda: ms.recipe_curves(NOISE, "garch"), "must be a Recipe"),
        (lambda: ms.recipe_curves(np.tile([1.0, -1.0], 50), RICH), "repeats itself"),
        (lambda: ms.simulate_process("garch", alpha=0.05, gamma=-0.2), "negative"),
        (lambda: ms.simulate_process("sv", gamma=0.9), "must lie between"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(ms.InputError, match=cause):
        call()
