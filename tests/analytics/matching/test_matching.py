import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter

import analytics as ms
from analytics.matching.features import features, horizons_for
from analytics.matching.match import FAMILIES, closest_candidate
from analytics.matching.sampling import Sampler
from tests.support.sums import wrapped_curve
from tests.support.twins import features_twin


def test_the_kernel_matches_its_twin(rng):
    samples, horizons = rng.standard_t(3, (700, 5)).astype(np.float32), horizons_for(700)
    expected = [features_twin(column.astype(float), *horizons) for column in samples.T]
    assert_allclose(features(samples, *horizons), expected, atol=1e-4)


def test_the_shape_features_are_the_curves(sp500):
    shapes = features_twin(sp500, *horizons_for(sp500.size))[4:8] / np.log(10)
    first, second = (wrapped_curve(sp500, power, [1, 2, 5, 20]) for power in (1, 2))
    assert_allclose(shapes - shapes[0], first - second / 2, atol=1e-12)


def test_simulated_student_shocks_have_scipys_law(rng):
    draw = [draw for draw in Sampler(4000, 2, rng) if draw.process == "student"][8]
    nu = draw.parameters["nu"][0]
    assert stats.kstest(draw.samples[:, 0], stats.t(nu, scale=np.sqrt(1 - 2 / nu)).cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("family", "process", "parameters", "tolerance"),
    [
        ("normal", "normal", {}, 0),
        ("thin_tails", "uniform", {}, 0),
        ("fat_tails", "student", {"nu": 4}, 1),
        ("clustering", "arch", {"alpha": 0.6}, 0.15),
        ("clustering", "garch", {"alpha": 0.1, "gamma": 0, "beta": 0.85}, 0.07),
        ("autoregressive", "ar", {"phi": -0.3}, 0.05),
        ("reverting", "reverting", {"phi": 0.9, "theta": 0.2}, 0.05),
        ("autoregressive_fat_tails", "ar_laplace", {"ar_phi": 0.3}, 0.05),
        ("autoregressive_clustering", "ar_garch", {"ar_phi": 0.25}, 0.07),
        ("reverting_clustering", "reverting_garch", {"reverting_phi": 0.85}, 0.05),
    ],
)
def test_a_known_process_is_recognised_and_its_parameters_found(family, process, parameters, tolerance):
    match = ms.match_pattern(ms.simulate_process(process, length=2500, rng=11, **parameters))
    assert match.best == family == match.table.index[0] and set(match.table.index) == set(FAMILIES)
    assert match.table["weight"].sum() == pytest.approx(1) and match.table["weight"].is_monotonic_decreasing
    fitted = match.candidates[process].parameters
    assert {name: fitted[name] for name in parameters} == pytest.approx(parameters, abs=tolerance)
    for candidate in match.candidates.values():
        assert np.isfinite(ms.simulate_process(candidate.process, length=5, **candidate.parameters)).all()


def test_of_two_that_fit_the_simpler_comes_first(rng):
    table = ms.match_pattern(rng.standard_normal(2500)).table
    assert table.index[0] == "normal" and table.loc["autoregressive", "fits"]


@pytest.mark.parametrize("feedback", [[1, 0, 0, 0, 0, -0.3], [1, -0.5, 0.4]])
def test_a_process_outside_the_gallery_matches_none(rng, feedback):
    match = ms.match_pattern(lfilter([1], feedback, rng.standard_normal(2500)))
    assert match.best is None and (match.table["p"] < 0.01).all()


def test_a_mixed_process_is_its_shocks_through_its_filter():
    mixed = ms.simulate_process("ar_student", length=300, ar_phi=0.4, nu=5)
    assert_allclose(mixed[1:] - 0.4 * mixed[:-1], ms.simulate_process("student", length=300, nu=5)[1:])


@pytest.mark.parametrize("gamma", [0.14, -0.14, 0])
def test_asymmetry_is_fitted_with_its_sign(gamma):
    x = ms.simulate_process("garch", length=5000, rng=3, alpha=0.09 - gamma / 2, gamma=gamma, beta=0.88)
    match = ms.match_pattern(x)
    assert match.best == "clustering" and np.sign(match.closest.parameters["gamma"]) == np.sign(gamma)
    assert match.candidates["garch"].parameters["gamma"] == pytest.approx(gamma, abs=0.05)


def test_a_mirrored_series_has_the_mirrored_recipe(sp500):
    own, mirrored = (ms.match_pattern(x).recipe.ingredients["size"] for x in (sp500, -100 * sp500))
    assert own["asymmetry"] > 0 > own["jumps"] and list(own.index) == list(mirrored.index)
    assert mirrored["asymmetry"] == pytest.approx(-own["asymmetry"], abs=0.03)
    assert mirrored["jumps"] == -own["jumps"] and mirrored["autocorrelation"] == own["autocorrelation"]


@pytest.mark.parametrize("size", [-6, 6])
def test_jumps_are_found_with_their_rate_and_size(rng, size):
    match = ms.match_pattern(rng.standard_normal(5000) + size * (rng.random(5000) < 0.02))
    assert match.best == "fat_tails" and list(match.recipe.words()) == ["jumps"]
    assert match.closest.parameters == pytest.approx({"jump_rate": 0.02, "jump_size": size}, rel=0.3)


def test_a_moving_average_is_smoothing_with_its_weights(rng):
    match = ms.match_pattern(lfilter([0.5, 0.3, 0.2], [1], rng.standard_normal(5000)))
    assert match.best == "autoregressive" and list(match.recipe.words()) == ["smoothing"]
    assert match.closest.parameters == pytest.approx({"theta1": 0.6, "theta2": 0.4}, abs=0.05)
    assert match.recipe.ingredients["size"]["smoothing"] == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_a_bounce_between_bid_and_ask_is_neither_clustering_nor_a_reverting_price(seed):
    rng = np.random.default_rng(seed)
    quotes = np.cumsum(0.005 * rng.standard_normal(2501)) + rng.choice([-0.008, 0.008], 2501)
    sizes = ms.match_pattern(np.diff(quotes)).recipe.ingredients["size"]
    assert sizes["autocorrelation"] < 0 and not {"clustering", "fat_tails", "reversion"} & set(sizes.index)


@pytest.mark.parametrize("process", ["normal", "jumps", "ma_student", "ar_garch", "reverting_sv", "bernoulli"])
@pytest.mark.parametrize("length", [40, 600])
def test_every_candidate_can_be_drawn_and_the_screens_shortcut_agrees(process, length):
    x = ms.simulate_process(process, length=length, rng=5)
    match = ms.match_pattern(x)
    assert closest_candidate(x, 0) == match.closest
    for candidate in match.candidates.values():
        assert np.isfinite(ms.simulate_process(candidate.process, length=5, **candidate.parameters)).all()


def test_a_price_that_rarely_moves_still_gets_a_recipe():
    x = np.zeros(400)
    x[[50, 200, 310]] = [0.02, 0.01, 0.03]
    match = ms.match_pattern(x)
    assert np.isfinite(match.table[["weight", "p"]]).all(axis=None) and match.best != "normal"
