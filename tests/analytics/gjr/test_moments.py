from itertools import pairwise, product

import numpy as np
import pytest
from arch import univariate
from numpy.testing import assert_allclose
from scipy import integrate, special

import analytics as ms
from analytics import GJR, Normal, SkewT, StudentT
from tests.support.gjr_reference import CASES

FRAMES = ("aggregated", "forward", "aggregated_variance", "forward_variance")


@pytest.mark.parametrize("method", ["exact", "taylor"])
@pytest.mark.parametrize(("model", "start", "expected"), CASES)
def test_reference_term_structures(model, start, expected, method):
    frame = ms.gjr_moments(model, start, method=method).aggregated
    for horizon, values in expected[method].items():
        assert_allclose(frame.loc[horizon].iloc[1:], values, rtol=2e-6, atol=1e-9)


def test_reference_variance_moments():
    result = ms.gjr_moments(*CASES[0][:2])
    assert_allclose(result.forward_variance.loc[10], [1.0, 0.095290271, 2.662703, 18.589958], rtol=1e-6)
    assert_allclose(result.aggregated_variance.loc[10], [10.0, 3.1730665, 2.3882817, 14.250037], rtol=1e-6)


@pytest.mark.parametrize(
    ("ours", "theirs", "shape"),
    [(Normal(), univariate.Normal(), []), (StudentT(9.5), univariate.StudentsT(), [9.5])]
    + [(SkewT(9.5, skew), univariate.SkewStudent(), [9.5, skew]) for skew in (-0.4, 0.25)],
)
def test_innovations_match_arch(ours, theirs, shape, rng):
    z, q = np.linspace(-5, 5, 11), np.array([0.001, 0.2, 0.6, 0.99])
    assert_allclose(ours.logpdf(z), theirs.loglikelihood(shape, z, np.ones(11), individual=True))
    assert_allclose(ours.ppf(q), theirs.ppf(q, shape))
    assert_allclose(
        [ours.partial_moments(k)[0] for k in range(9)], [theirs.partial_moment(k, 0, shape) for k in range(9)]
    )
    assert_allclose([ours.moment(k) for k in range(5)], [theirs.moment(k, shape) for k in range(5)], atol=1e-12)
    assert_allclose((ours.sample(rng, 200_000)[:, None] < ours.ppf(q)).mean(axis=0), q, atol=0.004)


def test_variances_match_archs_forecast(sp500):
    fit = ms.fit_gjr(100 * sp500, dist="skewt")
    fixed = univariate.arch_model(100 * sp500, o=1, dist="skewt").fix(fit.estimates.to_numpy())
    theirs = fixed.forecast(horizon=250).variance.iloc[-1]
    assert_allclose(ms.gjr_moments(fit.model, fit.next_variance, horizon=250).forward["variance"], theirs, rtol=1e-8)


def test_recursions_equal_theorem_1s_nested_sums():
    omega, alpha, lam, beta, nu, first, n = 0.05, 0.04, 0.1, 0.85, 9.0, 2.0, 7
    law = univariate.StudentsT()
    kappa, low3, low5 = law.moment(4, [nu]), law.partial_moment(3, 0, [nu]), law.partial_moment(5, 0, [nu])
    phi = alpha + lam / 2 + beta
    gam = phi**2 + (kappa - 1) * (alpha + lam / 2) ** 2 + kappa * lam**2 / 4
    bar = omega / (1 - phi)
    c1, c2 = (omega**2 + 2 * omega * phi * bar) / (1 - gam), 2 * omega * phi * (first - bar) / (phi - gam)
    c4, c5 = lam * low3, lam * (2 * alpha + lam) * low5 + 2 * beta * lam * low3
    steps = range(1, n + 1)
    m1 = {s: bar + phi ** (s - 1) * (first - bar) for s in steps}
    m2 = {s: c1 + c2 * phi ** (s - 1) + (first**2 - c1 - c2) * gam ** (s - 1) for s in steps}
    h15 = {s: 5 / 8 * m1[s] ** 1.5 + 3 / 8 * m2[s] / m1[s] ** 0.5 for s in steps}
    h25 = {s: m1[s] ** 0.5 * (15 * m2[s] - 7 * m1[s] ** 2) / 8 for s in steps}

    def theta(s, u):
        mixed = phi / (phi - gam) * (phi ** (u - 1) - gam ** (u - 1)) + gam ** (u - 1)
        second = c5 * gam ** (u - 1) * h25[s] + 2 * omega * c4 * mixed * h15[s]
        return 0.75 * m1[s + u] ** 0.5 * (c4 * phi ** (u - 1) * h15[s] + second / (2 * m1[s + u]))

    pairs = [(s, u) for s, u in product(steps, steps) if s + u <= n]
    third = 3 * sum(phi ** (u - 1) * c4 * h15[s] for s, u in pairs)
    fourth = kappa * sum(m2.values())
    fourth += 6 * sum(
        bar * (1 - phi**u) * m1[s] + phi ** (u - 1) * (kappa * (alpha + lam / 2) + beta) * m2[s] for s, u in pairs
    )
    fourth += 12 * sum(c4 * phi ** (v - 1) * theta(s, u) for (s, u), v in product(pairs, steps) if s + u + v <= n)
    variance = sum(m1.values())
    result = ms.gjr_moments(GJR(0.1, omega, alpha, lam, beta, StudentT(nu)), first, horizon=n, method="taylor")
    assert_allclose(result.aggregated.loc[n], [0.7, variance, third / variance**1.5, fourth / variance**2])


def test_all_four_frames_equal_direct_integration_at_three_steps():
    model, first = GJR(0.02, 0.1, 0.05, 0.15, 0.8, SkewT(14, -0.3)), 1.5
    x, w = special.roots_legendre(60)
    edges = [-np.pi / 2, 0, np.arctan(model.dist.kink), np.pi / 2]
    angle = np.concatenate([(a + b + (b - a) * x) / 2 for a, b in pairwise(edges)])
    z = np.tan(angle)
    density = np.exp(univariate.SkewStudent().loglikelihood([14, -0.3], z, np.ones(z.size), individual=True))
    weight = np.concatenate([w * width / 2 for width in np.diff(edges)]) * (1 + z**2) * density
    z1, z2, z3 = np.ix_(z, z, z)
    mass = np.einsum("i,j,k->ijk", weight, weight, weight)
    h2 = 0.1 + first * (0.8 + (0.05 + 0.15 * (z1 < 0)) * z1**2)
    h3 = 0.1 + h2 * (0.8 + (0.05 + 0.15 * (z2 < 0)) * z2**2)
    forward = 0.02 + np.sqrt(h3) * z3
    values = (0.04 + np.sqrt(first) * z1 + np.sqrt(h2) * z2 + forward, forward, first + h2 + h3, h3)
    result = ms.gjr_moments(model, first, horizon=3)
    for name, value in zip(FRAMES, values, strict=True):
        mean = (mass * value).sum()
        m2, m3, m4 = ((mass * (value - mean) ** k).sum() for k in (2, 3, 4))
        assert_allclose(getattr(result, name).loc[3], [mean, m2, m3 / m2**1.5, m4 / m2**2], rtol=1e-6)


def test_without_clustering_the_central_limit_rates_hold():
    law, n = SkewT(6, 0.3), np.arange(1, 251)
    frame = ms.gjr_moments(GJR(0, 2, 0, 0, 0, law), 2, horizon=250).aggregated
    skewness, kurtosis = (univariate.SkewStudent().moment(k, [6, 0.3]) for k in (3, 4))
    assert_allclose(frame["skewness"], skewness / np.sqrt(n), rtol=1e-6)
    assert_allclose(frame["kurtosis"], 3 + (kurtosis - 3) / n, rtol=1e-6)


def test_integrated_and_singular_cases_have_their_closed_forms():
    integrated = ms.gjr_moments(GJR(0, 0.1, 0.1, 0, 0.9), 1.0, horizon=50)
    assert_allclose(integrated.forward["variance"], 1 + 0.1 * np.arange(50))
    # For ARCH with α = 1/3, φ = E[a²], where the paper's formulas divide by zero.
    singular, nearby = (ms.gjr_moments(GJR(0, 1, alpha, 0, 0), 2.0).aggregated for alpha in (1 / 3, 1 / 3 + 1e-8))
    assert_allclose(singular, nearby, rtol=1e-6)


@pytest.mark.parametrize("method", ["exact", "taylor"])
@pytest.mark.parametrize("nu", [2.2, 3, 3.5, 4, 4.05, 5, 7.9, 8.1, 400])
@pytest.mark.parametrize("equation", [(0.05, 0.1, 0.85), (0, 0.3, 0.9), (0.9, 0.5, 0.9), (0, 0, 0.5), (0.2, -0.2, 0)])
def test_every_entry_is_a_number_or_has_a_reason(method, nu, equation):
    result = ms.gjr_moments(GJR(0, 0.02, *equation, SkewT(nu, -0.2)), 1.0, horizon=250, method=method)
    for name in FRAMES:
        frame = getattr(result, name)
        assert not frame.isna().any(axis=None)
        assert {column for column in frame if np.isinf(frame[column]).any()} == {
            c for f, c in result.missing if f == name
        }
        finite = frame[np.isfinite(frame).all(axis=1)]
        assert method == "taylor" or (finite["kurtosis"] >= 1 + finite["skewness"] ** 2 - 1e-6).all()
    assert np.isinf(result.aggregated["kurtosis"]).all() == (nu <= 4)


def test_moments_approach_the_stated_limits():
    model = GJR(0, 0.1, 0.03, 0.06, 0.8, SkewT(12, -0.2))
    for method in ("exact", "taylor"):
        moments, limits = ms.gjr_moments(model, 1.0, horizon=20_000, method=method), ms.gjr_limits(model, method=method)
        assert (limits.table["status"] == "converges").all()
        for (name, column), limit in limits.table["limit"].items():
            per_period = 20_000 if name.startswith("aggregated") and column == "variance" else 1
            slow = name.startswith("aggregated") and column != "variance"
            reached = getattr(moments, name)[column].iloc[-1] / per_period
            assert reached == pytest.approx(limit, rel=1e-3, abs=0.15 if slow else 0)


def test_limits_say_what_diverges():
    status = ms.gjr_limits(CASES[2][0]).table["status"]
    assert list(status["aggregated"]) == ["converges", "diverges", "diverges"]
    assert status["forward_variance", "kurtosis"] == "does not exist"
    assert set(ms.gjr_limits(GJR(0, 0.1, 0.1, 0, 0.95)).table["status"]) == {"no long-run level"}


def test_kesten_index():
    # Ibragimov, Pedersen and Skrobotov, eqs. 4.26 and 4.27; an integrated process has index 2.
    assert ms.gjr_limits(GJR(0, 0.1, np.pi ** (1 / 3) / 2, 0, 0)).tail_index == pytest.approx(3)
    assert ms.gjr_limits(GJR(0, 0.1, 0, 0.1818, 0.9)).tail_index == pytest.approx(2.97, abs=0.005)
    assert ms.gjr_limits(GJR(0, 0.1, 0.1, 0, 0.9, StudentT(5))).tail_index == pytest.approx(2)
    model = GJR(0, 0.1, 0.05, 0.1, 0.8, StudentT(6))
    index = ms.gjr_limits(model).tail_index
    moment = integrate.quad(
        lambda z: model.multiplier(z) ** (index / 2) * np.exp(model.dist.logpdf(z)), -np.inf, np.inf
    )
    assert moment[0] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    "values", [(0, 0, 0.1, 0, 0.8), (0, 1, -0.1, 0, 0.8), (0, 1, 0.1, -0.2, 0.8), (np.nan, 1, 0, 0, 0)]
)
def test_impossible_models_are_refused(values):
    with pytest.raises(ms.InputError, match="must be"):
        GJR(*values)


@pytest.mark.parametrize("skew", [-0.4, 0.25])
def test_a_skewed_t_quantile_keeps_its_digits_far_out(skew):
    law, chances = SkewT(6, skew), np.array([1e-30, 1e-18, 1e-9])
    assert_allclose(law.cdf(law.ppf(chances)), chances, rtol=1e-6)


def test_an_ar_mean_agrees_with_a_literal_simulation(rng):
    model, ar, last, paths = ms.GJR(0.1, 0.2, 0.02, 0.1, 0.7, SkewT(30, -0.3)), 0.5, -2.0, 1_000_000
    moments = ms.gjr_moments(model, 1.5, horizon=4, ar=ar, last_return=last)
    variance, value, total = 1.5, last, 0
    for _ in range(4):
        shock = np.sqrt(variance) * model.dist.sample(rng, paths)
        value = 0.1 + ar * (value - 0.1) + shock
        total = total + value
        variance = 0.2 + (0.02 + 0.1 * (shock < 0)) * shock**2 + 0.7 * variance
    for frame, draws in ((moments.forward, value), (moments.aggregated, total)):
        z = (draws - draws.mean()) / draws.std()
        assert_allclose(frame.loc[4], [draws.mean(), draws.var(), np.mean(z**3), np.mean(z**4)], rtol=0.015, atol=0.005)
    with pytest.raises(ms.InputError, match="constant mean"):
        ms.gjr_moments(model, 1.5, ar=ar, method="taylor")


def test_an_ar_mean_mixes_the_shocks_of_the_models_samples(rng):
    # For independent shocks, an AR(1) multiplies the skewness by (1 - ar²)^1.5 / (1 - ar³).
    model, ar = ms.GJR(0, 1, 0, 0, 0, SkewT(30, -0.6)), 0.8
    table = ms.sample_shape(rng.standard_normal(4000), model, horizon=1, ar=ar).table
    expected = model.dist.moment(3) * (1 - ar**2) ** 1.5 / (1 - ar**3)
    assert table.loc[1, "skewness_median"] == pytest.approx(expected, abs=0.03)
