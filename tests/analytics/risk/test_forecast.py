import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter

import analytics as ms
from analytics.gjr.simulation import sample_path
from analytics.risk import tails, volatility
from analytics.risk.forecast import STEPS


def ten_day(returns, **options):
    return ms.forecast_risk(returns, horizons=[10], levels=[0.99], **options).table.iloc[0]


def dated(values, kind="returns", freq="B", **options):
    index = pd.date_range("2001-01-31", periods=len(values), freq=freq)
    return ms.ReturnSeries(pd.Series(values, index), kind, "x", **options)


# The true 10-day 99% VaRs are those of ten million draws.
PROCESSES = {
    "normal": (lambda r: 0.01 * r.standard_normal(2500), 0.01 * np.sqrt(10) * stats.norm.ppf(0.99)),
    "smoothed": (lambda r: lfilter([1], [1, -0.4], 0.003 * r.standard_t(6, 2500)), 0.044),
    "bounce": (lambda r: 0.005 * r.standard_normal(2500) + np.diff(r.choice([-0.008, 0.008], 2501)), 0.045),
    "options": (
        lambda r: 0.0006 + 0.003 * r.standard_normal(2500) - (r.random(2500) < 0.02) * r.exponential(0.02, 2500),
        0.059,
    ),
}


@pytest.mark.parametrize("name", PROCESSES)
def test_known_processes_get_their_true_var_and_the_rule_its_due(name, rng):
    draw, truth = PROCESSES[name]
    runs = pd.DataFrame([ten_day(draw(rng)) for _ in range(25)])
    assert runs["var"].median() == pytest.approx(truth, rel=0.1)
    assert ((runs["var_lower"] < truth) & (truth < runs["var_upper"])).mean() >= 0.75
    if name != "options":
        assert runs["rule_off"].mean() == pytest.approx(float(name != "normal"), abs=0.15)


def lagged_sum(rng):
    """An MA(1) of normal shocks, whose ten-period sum has the variance 1 + 9 * 1.4² + 0.4²."""
    return lfilter([1, 0.4], [1], rng.standard_normal(1001))[1:]


def test_the_interval_holds_the_true_var_nine_times_in_ten(rng):
    truth = stats.norm.ppf(0.99) * np.sqrt(1 + 9 * 1.4**2 + 0.4**2)
    runs = pd.DataFrame([ten_day(lagged_sum(rng)) for _ in range(200)])
    # An interval that holds 90% of the time falls below this count in one study of a hundred.
    fewest = stats.binom.ppf(0.01, len(runs), 0.9)
    assert ((runs["var_lower"] < truth) & (truth < runs["var_upper"])).sum() >= fewest
    # Nor may it cover by being vast: the forecasts' own scatter says how wide it has to be.
    needed = 2 * stats.norm.ppf(0.95) * runs["var"].std()
    assert needed < (runs["var_upper"] - runs["var_lower"]).median() < 1.6 * needed


def test_the_interval_holds_a_garchs_conditional_var(rng):
    model = ms.GJR(0, 0.02, 0.02, 0.12, 0.9, ms.StudentT(8))
    quantile = stats.t(8).ppf(0.99) * np.sqrt(6 / 8)
    held = []
    for _ in range(150):
        x = sample_path(model, 1.0, 2000, rng)
        truth = quantile * np.sqrt(model.variance_path(x, 1.0)[-1])
        row = ms.forecast_risk(x, horizons=[1], levels=[0.99]).table.iloc[0]
        held.append(row["var_lower"] < truth < row["var_upper"])
    assert sum(held) >= stats.binom.ppf(0.01, len(held), 0.9)


def test_it_follows_a_true_garchs_conditional_var(rng):
    model, errors = ms.GJR(0, 0.02, 0.02, 0.12, 0.9, ms.StudentT(8)), []
    for _ in range(15):
        variance, x = 1.0, []
        for z in model.dist.sample(rng, 2500):
            x.append(np.sqrt(variance) * z)
            variance = model.omega + variance * model.multiplier(z)
        errors.append(ten_day(x)["var"] / -ms.aggregated_law(model, variance).ppf(0.01) - 1)
    assert abs(np.median(errors)) < 0.08 and np.median(np.abs(errors)) < 0.12


def test_normal_returns_have_the_normal_shortfall_and_share(rng):
    x = 0.05 * stats.zscore(rng.standard_normal(5000))
    law = stats.norm(0, 0.05 * np.sqrt(10))
    for side, sign in (("long", -1), ("short", 1)):
        row, limit = ten_day(dated(x), side=side), law.ppf(0.99)
        share = law.expect(lambda loss, sign=sign: sign * np.expm1(sign * loss), lb=limit, conditional=True)
        assert_allclose(row[["es", "es_share"]].astype(float), [law.expect(lb=limit, conditional=True), share], 0.06)
        assert row["var_share"] == pytest.approx(sign * np.expm1(sign * row["var"]))


@settings(max_examples=12)
@given(seed=st.integers(0, 1000), size=st.sampled_from([30, 60, 400]), tail=st.floats(2.1, 30))
def test_figures_are_ordered_add_up_and_mirror(seed, size, tail):
    x = 0.2 * np.random.default_rng(seed).standard_t(tail, size)
    options = {"horizons": [1, 12, 100], "levels": [0.9, 0.99, 0.999]}
    result = ms.forecast_risk(dated(x, freq="ME"), **options)
    table = result.table
    assert (table["var_lower"] < table["var"]).all() and (table["var"] < table[["var_upper", "es"]].min(axis=1)).all()
    assert (table["var"].unstack().diff().iloc[1:] > 0).all(axis=None)
    assert (table.filter(like="_share") <= 1).all(axis=None)
    for steps, suffix in ((result.steps, ""), (result.steps_share, "_share")):
        assert_allclose(table[f"rule{suffix}"] + steps[list(STEPS)].sum(axis=1), table[f"var{suffix}"], atol=1e-9)
    assert_allclose(ms.forecast_risk(-x, side="short", **options).table["var"], table["var"])


def test_each_step_takes_the_credit_for_its_own_effect(rng):
    def steps(x):
        row = ms.forecast_risk(x, horizons=[10], levels=[0.99], mean="sample").steps.iloc[0]
        return row[list(STEPS)] / row["var"]

    calm_again = [1.0]
    for z in [*rng.standard_normal(3000), 4, 3]:
        calm_again.append(z * np.sqrt(0.5 + 0.5 * calm_again[-1] ** 2))
    assert steps(PROCESSES["smoothed"][0](rng)).idxmax() == "autocorrelation"
    assert steps(0.4 + rng.standard_normal(2500)).idxmin() == "drift"
    assert steps(rng.laplace(size=2500)).idxmin() == "tails"
    assert steps(calm_again).idxmin() == "mean_reversion"


def test_the_interval_widens_as_the_history_shortens(rng):
    def width(size):
        rows = pd.DataFrame([ten_day(rng.standard_normal(size)) for _ in range(5)])
        return (rows["var_upper"] / rows["var_lower"]).median()

    widths = [width(size) for size in (60, 250, 1000, 4000)]
    assert widths == sorted(widths, reverse=True) and widths[0] > 2 and widths[-1] < 1.25


@pytest.mark.parametrize("flaw", ["tick", "slow tick", "last tick", "stale", "stale end"])
def test_flaws_in_the_data_hardly_move_it_and_are_named(sp500, flaw):
    x = sp500[:2000].copy()
    base = ten_day(x)
    if flaw in ("tick", "slow tick", "last tick"):
        at, after = {"tick": (1900, 1), "slow tick": (1900, 4), "last tick": (1998, 1)}[flaw]
        x[[at, at + after]] += np.log(100) * np.array([-1, 1])
    else:
        x = np.insert(x, 1990 if flaw == "stale" else 2000, np.zeros(150))
    series = ms.read_series(dated(x).observations.rename("Log return")) if "tick" in flaw else None
    result = ms.forecast_risk(series or dated(x), horizons=[10], levels=[0.99])
    assert result.table["var"].item() == pytest.approx(base["var"], rel=0.15)
    assert result.table["es"].item() == pytest.approx(base["es"], rel=0.15)
    words = {"stale": "unchanged values", "stale end": "ends in a run"}
    assert words.get(flaw, "bad tick of 2008-") in " ".join(
        series.notes if series else [*result.notes, *result.cautions]
    )


def test_real_crashes_and_a_pegs_zeros_are_kept(sp500, rng):
    assert ms.forecast_risk(sp500).notes == ms.forecast_risk(sp500).cautions == ()

    def peg(size):
        return rng.standard_normal(size) * (rng.random(size) < 0.05)

    truth = -np.quantile(np.convolve(peg(1_000_000), np.ones(10), "valid"), 0.01)
    assert np.median([ten_day(peg(4000))["var"] for _ in range(7)]) == pytest.approx(truth, rel=0.2)


def test_recurring_crashes_and_rebounds_are_not_bad_data(rng):
    def one_period(x):
        return ms.forecast_risk(x, horizons=[1], levels=[0.99])

    seller = 0.008 + 0.003 * rng.standard_normal(120)
    seller[[20, 55, 90]] = -0.15, -0.25, -0.2
    assert 0.15 < one_period(seller).table["var"].item() < 0.26
    rebounds = 0.003 * rng.standard_normal(2500)
    rebounds[25::50], rebounds[26::50] = rebounds[25::50] - 0.04, rebounds[26::50] + 0.037
    assert one_period(rebounds).table["var"].item() == pytest.approx(-np.quantile(rebounds, 0.01), rel=0.25)


def test_a_surge_after_a_calm_history_is_followed(rng):
    runs = [np.r_[rng.standard_normal(2500), 5 * rng.standard_normal(15)] for _ in range(9)]
    found = [ms.forecast_risk(x, horizons=[1], levels=[0.99]) for x in runs]
    assert np.median([f.table["var"].item() for f in found]) == pytest.approx(5 * stats.norm.ppf(0.99), rel=0.3)
    assert np.mean([bool(f.cautions) for f in found]) > 0.6


def test_cash_earns_its_current_yield(rng):
    yields = 0.003 * np.exp(lfilter([1], [1, -0.99], 0.08 * rng.standard_normal(900)))
    row = ms.forecast_risk(yields, horizons=[1], levels=[0.99]).table.iloc[0]
    assert -yields[-1] < row["var"] < -0.6 * yields[-1]


def test_an_extreme_level_is_extrapolated_and_says_so(rng):
    found = [ms.forecast_risk(rng.standard_t(4, 2000), horizons=[1], levels=[0.9999]) for _ in range(9)]
    table, truth = pd.concat([f.table for f in found]), stats.t(4).ppf(0.9999)
    assert table["var"].median() == pytest.approx(truth, rel=0.3) and (table["es"] > 1.05 * table["var"]).all()
    assert (table["var_upper"] > truth).mean() > 0.6 and "extrapolated" in found[0].cautions[-1]


def test_it_survives_a_failed_fit(rng, monkeypatch):
    def fail(*_, **__):
        raise ms.InputError("No convergence.")

    monkeypatch.setattr(volatility, "fit_gjr", fail)
    model = ms.GJR(0, 0.02, 0.02, 0.12, 0.9, ms.StudentT(8))
    errors = []
    for _ in range(15):
        x = sample_path(model, 1.0, 2500, rng)
        truth = -ms.aggregated_law(model, model.variance_path(x, 1.0)[-1]).ppf(0.01)
        errors.append(ten_day(x)["var"] / truth - 1)
    assert np.median(np.abs(errors)) < 0.15


def test_simple_returns_are_compounded_and_own_units_kept(rng):
    simple = np.expm1(0.15 * rng.standard_t(5, 120))
    options = {"horizons": [36], "levels": [0.99], "size": 2e6}
    found = ms.forecast_risk(dated(100 * simple, freq="ME", units="percent", log=False), **options).table
    assert_allclose(found["var"], ms.forecast_risk(np.log1p(simple), **options).table["var"])
    assert found["var"].item() > 1 > found["es_share"].item()
    assert_allclose(found["es_money"], 2e6 * found["es_share"])
    changes = 500 * rng.standard_normal(300)
    for series in (dated(changes, units="money", log=False), dated(np.r_[0, changes.cumsum()], "levels")):
        table = ms.forecast_risk(series, size=3).table
        assert_allclose(table["var_money"], 3 * ms.forecast_risk(changes).table["var"])
        assert "var_share" not in table


def test_each_mean_sets_the_drift(rng):
    x = 0.1 + lfilter([1], [1, -0.5], rng.standard_normal(2000))
    x[-1] = 3
    drifts = {mean: -ten_day(x, mean=mean)["drift"] for mean in ("zero", "shrunk", "sample", "fitted", "ar")}
    assert drifts["zero"] == 0 and 0 < drifts["shrunk"] < drifts["sample"] == pytest.approx(10 * x.mean())
    assert drifts["fitted"] == pytest.approx(drifts["sample"], rel=0.1)
    echo = (np.corrcoef(x[1:], x[:-1])[0, 1] ** np.arange(1, 11)).sum()
    assert drifts["ar"] - drifts["sample"] == pytest.approx(echo * (3 - x.mean()), rel=0.02)


@pytest.mark.parametrize(
    "options", [{"side": "both"}, {"mean": "median"}, {"size": -1}, {"levels": [1]}, {"levels": []}, {"horizons": [0]}]
)
def test_bad_options_are_refused(sp500, options):
    with pytest.raises(ms.InputError, match=r"must|at least one"):
        ms.forecast_risk(sp500, **options)


@pytest.mark.parametrize("name", ["confidence", "size", "side", "mean"])
def test_an_error_names_the_argument_at_fault(sp500, name):
    with pytest.raises(ms.InputError, match=f"^{name} must"):
        ms.forecast_risk(sp500, **{name: -1})


@given(size=st.integers(200, 5000), p=st.sampled_from([0.01, 0.05, 0.3]))
def test_a_samples_tail_holds_its_quantile_and_tail_mean(size, p):
    x = np.random.default_rng(size).standard_t(3, size // 100 * 100)
    tail = tails.of_sample(x, p)
    assert tail[0] == pytest.approx(np.quantile(x, p, method="weibull"))
    assert -tails.expected_shortfall(tail) == pytest.approx(np.sort(x)[: round(p * x.size)].mean())


def test_a_rounded_cash_fund_is_forecast_to_gain():
    rate = 0.045 + 0.008 * np.sin(np.arange(1500) / 300)
    x = np.diff(np.log((100 * np.exp(np.cumsum(rate / 252))).round(2)))
    least_gain = np.quantile(np.convolve(x, np.ones(10), "valid"), 0.005)
    assert -ten_day(x, mean="sample")["es"] == pytest.approx(least_gain, rel=0.3)
    assert 0 < -ten_day(x)["es"] < least_gain  # by default a gain is doubted
