import tracemalloc

import numpy as np
import pytest
from arch.bootstrap import MovingBlockBootstrap, optimal_block_length
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import analytics as ms
from analytics.core import resampling
from analytics.moment_ratio import curves, kernels
from tests.support.twins import bootstrap_sums_twin

# From a separate, literal implementation, at horizons 2, 5, 10, 50 and 100.
REFERENCE = {
    1: [-0.00058323573, -0.018147674, -0.041875544, -0.056233515, -0.060718592],
    2: [-0.031549158, -0.077967123, -0.1268984, -0.17032512, -0.15526725],
}


def literal_curve(x, power, horizon, alpha=2):
    """Eq. 13 of Groenendijk, Lucas and de Vries (1998)."""
    x = x - x.mean()
    means = [np.mean(np.abs(np.convolve(x, np.ones(n), "valid")) ** power) for n in range(1, horizon + 1)]
    return np.log10(np.array(means) / means[0] / np.arange(1, horizon + 1) ** (power / alpha))


@pytest.mark.parametrize("power", [1, 2])
def test_reference_curves(sp500, power):
    result = ms.moment_ratio(sp500, power=power, draws=50)
    assert_allclose(result.curve[[1, 4, 9, 49, 99]], REFERENCE[power], rtol=1e-6)
    assert result.block == {1: 1, 2: 10}[power]
    assert result.curve[0] == result.lower[0] == result.upper[0] == 0
    assert not result.curve_outside[0] and not result.axis_outside[0]


def test_any_power_and_stability_index(rng):
    x = rng.standard_t(3, 400)
    result = ms.moment_ratio(x, power=0.6, alpha=1.7, max_horizon=30, draws=10)
    assert_allclose(result.curve, literal_curve(x, 0.6, 30, 1.7), atol=1e-10)
    means = [np.mean(np.abs(np.convolve(x - x.mean(), np.ones(n), "valid")) ** 0.6) for n in range(1, 31)]
    assert result.slope == pytest.approx(np.polyfit(np.log(np.arange(1, 31)), np.log(means), 1)[0])


def kernel_gap(x, block, power, horizon, draws=2):
    words = np.random.default_rng(0).integers(1 << 32, size=(draws, -(-x.size // block)), dtype=np.uint32)
    compiled = kernels.bootstrap_sums(x, np.r_[0, x.cumsum()], words, block, float(power), horizon)
    return np.abs(np.log10(compiled / bootstrap_sums_twin(x, words, block, power, horizon))).max()


@given(
    length=st.integers(30, 5000) | st.sampled_from([2047, 2048, 2049, 2058, 4096, 4107]),
    block=st.integers(1, 15),
    power=st.sampled_from([1, 2, 0.1, 0.5, 1.9]),
    horizon=st.integers(2, 130),
)
def test_kernel_matches_its_twin(length, block, power, horizon):
    x = np.random.default_rng(length).standard_t(2.5, length)
    assert kernel_gap(x, block, power, min(horizon, length // 4)) < 2e-6


@pytest.mark.parametrize("length", [400, 2049, 2100, 4096])
@pytest.mark.parametrize("power", [1, 2])
def test_kernel_bears_a_freak_last_return(rng, length, power):
    x = np.r_[rng.standard_normal(length - 1), 1000]
    (found,) = kernels.bootstrap_sums(x, np.r_[0, x.cumsum()], np.zeros((1, 1), np.uint32), length, float(power), 100)
    assert_allclose(found, kernels.power_sums(x, power, 100), rtol=5e-5)


@pytest.mark.parametrize(("power", "block"), [(1, 1), (2, 10)])
def test_kernel_keeps_its_digits_at_a_million_observations(rng, power, block):
    x = rng.standard_t(3, 1_000_000) + 5
    assert kernel_gap(x, block, power, 100, draws=1) < 1e-6


def test_the_kernel_for_many_samples_standardises_each(rng):
    samples = np.array(
        [rng.standard_t(4, 2500) * 1e-20, rng.normal(1e4, 50, 2500), np.ones(2500), np.full(2500, np.inf)]
    )
    sums = kernels.standardised_power_sums(samples, np.array([0.5, 1, 2]), 25)
    twin = [[kernels.power_sums(x / x.std(), power, 25) for power in (0.5, 1, 2)] for x in samples[:2]]
    assert_allclose(sums[:2], twin, rtol=1e-5)
    assert np.isnan(sums[2:]).all()


def test_draws_have_the_law_of_archs_block_bootstrap(sp500):
    x = sp500[:1000]
    theirs = MovingBlockBootstrap(10, x, seed=1).apply(lambda sample: literal_curve(sample, 2, 20), 1500)
    ours = ms.moment_ratio(x, power=2, max_horizon=20, draws=4000).draws
    assert_allclose(ours.mean(axis=0), theirs.mean(axis=0), atol=0.1 * theirs.std(axis=0).max())
    assert_allclose(ours.std(axis=0)[1:], theirs.std(axis=0)[1:], rtol=0.08)


@pytest.mark.parametrize(("level", "allowed"), [(0.9, 50), (0.95, 25), (0.99, 5)])
def test_band_lets_the_stated_share_of_draws_out_on_each_side(sp500, level, allowed):
    result = ms.moment_ratio(sp500, level=level)
    assert (result.draws < result.lower - 1e-12).any(axis=1).sum() == allowed
    assert (result.draws > result.upper + 1e-12).any(axis=1).sum() == allowed


@given(seed=st.integers(0, 10_000), level=st.sampled_from([0.5, 0.8, 0.9]))
def test_p_values_agree_with_the_band(seed, level):
    result = ms.moment_ratio(np.random.default_rng(seed).standard_t(8, 200), draws=200, level=level)
    assert (result.curve_p <= 1 - level + 1e-9) == result.curve_outside.any()
    assert (result.axis_p <= 1 - level + 1e-9) == result.axis_outside.any()


def test_changing_the_level_does_not_resample(sp500, monkeypatch):
    first, direct = ms.moment_ratio(sp500), ms.moment_ratio(sp500, level=0.99)
    monkeypatch.setattr(curves, "resample", None)
    assert_array_equal(first.at_level(0.99).upper, direct.upper)


def test_the_word_stream_is_splitmix64():
    # The reference implementation's first outputs for seed 1234567.
    expected = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert list(resampling.splitmix(1234567, 0, np.empty(3, np.uint64))) == expected
    assert list(resampling.splitmix(1234567, 2, np.empty(1, np.uint64))) == expected[2:]


def test_same_result_on_any_number_of_cores(sp500, monkeypatch):
    results = []
    for count in (1, 5):
        monkeypatch.setattr(resampling, "cores", lambda count=count: count)
        results.append((ms.moment_ratio(sp500, draws=300).draws, ms.ratio_tests(sp500, draws=200).draws))
    assert_array_equal(results[0][0], results[1][0])
    assert_array_equal(results[0][1], results[1][1])
    assert not np.array_equal(results[0][0], ms.moment_ratio(sp500, draws=300, rng=1).draws)


def test_memory_does_not_hold_all_draws(rng, monkeypatch):
    monkeypatch.setattr(resampling, "cores", lambda: 2)
    x = rng.standard_normal(50_000)
    ms.moment_ratio(x, draws=2)
    tracemalloc.start()
    ms.moment_ratio(x, draws=1000, max_horizon=10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes * 1000 / 20


@pytest.mark.parametrize(("part", "is_cut"), [(slice(1300, 1900), False), (slice(None), True)])
def test_automatic_block_is_archs_up_to_the_root_of_the_length(sp500, part, is_cut):
    x = sp500[part]
    archs = optimal_block_length(np.c_[x, np.abs(x - x.mean())])["circular"].max()
    assert ms.moment_ratio(x, power=2, block="auto", draws=2).block == (70 if is_cut else np.ceil(archs))


def test_a_block_that_the_sample_cannot_support_is_refused(rng):
    with pytest.raises(ms.InputError, match="from 1 to 44, not 500"):
        ms.moment_ratio(rng.standard_normal(2000), power=2, block=500)


@pytest.mark.parametrize(("length", "block"), [(60, None), (2000, 44)])
def test_the_longest_block_holds_the_bands_level(rng, length, block):
    bands = [ms.moment_ratio(x, power=2, block=block, draws=200) for x in rng.standard_normal((300, length))]
    assert np.mean([band.axis_outside.any() for band in bands]) < 0.09  # 5% and three standard errors


def test_short_series_get_a_shorter_horizon(rng):
    assert ms.moment_ratio(rng.standard_normal(60)).horizons[-1] == 15


@pytest.mark.parametrize(
    "options", [{"power": 0}, {"power": 2.5}, {"alpha": 3}, {"level": 95}, {"draws": 0}, {"block": 0}, {"rng": "x"}]
)
def test_bad_options(sp500, options):
    with pytest.raises(ms.InputError, match="must be"):
        ms.moment_ratio(sp500, **options)


def test_degenerate_series_are_explained():
    with pytest.raises(ms.InputError, match="repeats itself exactly every 2"):
        ms.moment_ratio([1, -1] * 50)
    with pytest.raises(ms.InputError, match="moves so rarely"):
        ms.moment_ratio([0] * 99 + [1])
