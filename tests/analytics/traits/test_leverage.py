import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

import analytics as ms
from analytics.gjr.simulation import sample_path
from analytics.traits.leverage import Moves

GJR = ms.GJR(0, 0.02, 0.03, 0.12, 0.89)
SKEWED = ms.GJR(0, 0.02, 0.09, 0, 0.89, ms.SkewT(5, -0.4))


def ask(x):
    return ms.diagnose(x, questions=["leverage"]).findings["leverage"]


def test_the_slope_and_its_error_are_statsmodels(rng):
    moves = Moves.of(sample_path(GJR, 1.0, 800, rng))
    shocks = moves.shocks[:-5]
    clipped = shocks.clip(-3, 3)
    ahead = pd.Series(moves.sizes).rolling(5).mean().shift(-5).dropna()
    design = np.column_stack([clipped, abs(clipped), clipped**2, np.log1p(shocks**2), moves.known[:-5]])
    growth = np.log(ahead.to_numpy() / moves.recent[:-5])
    fit = sm.OLS(growth, design).fit(cov_type="HAC", cov_kwds={"maxlags": 5, "use_correction": False})
    found = moves.asymmetry(5)
    assert (found.log_ratio, found.error) == pytest.approx((-4 * fit.params[0], 4 * fit.bse[0]))


def test_a_known_effect_is_measured(rng):
    # The logarithm of tomorrow's volatility falls by 0.05 for each unit of today's shock.
    z = rng.standard_normal(100_000)
    found = ms.leverage(z[1:] * np.exp(-0.05 * z[:-1]), horizon=1)
    assert found.ratio == pytest.approx(np.exp(4 * 0.05), rel=0.05)
    assert found.response["volatility"].iloc[0] > 1 > found.response["volatility"].iloc[-1]


def test_turning_the_series_over_turns_the_finding_over(rng):
    x = sample_path(GJR, 1.0, 2500, rng)
    falls = ask(x)
    rises = ask(-100 * x)
    assert (falls.direction, rises.direction) == (-1, 1)
    assert falls.ratio == pytest.approx(1 / rises.ratio) and falls.p == pytest.approx(rises.p)
    assert f"large fall, the next 10 periods were {falls.ratio - 1:.0%} more" in falls.size
    assert falls.chart.loc[10, "value"] == pytest.approx(ms.leverage(x).ratio)


@pytest.mark.parametrize("ar", [0, 0.3])
def test_skewed_shocks_are_not_leverage(ar, rng):
    runs = [ms.leverage(lfilter([1], [1, -ar], sample_path(SKEWED, 1.0, 1500, rng))) for _ in range(100)]
    assert np.mean([run.p < 0.025 for run in runs]) < 0.1
    assert abs(np.mean([run.statistic for run in runs])) < 0.35


def test_a_higher_confidence_widens_the_interval(sp500):
    narrow = ms.leverage(sp500, confidence=0.5)
    wide = ms.leverage(sp500, confidence=0.99)
    assert 1 < wide.lower < narrow.lower < wide.ratio < narrow.upper < wide.upper


def test_what_cannot_be_measured_says_why(rng):
    x = rng.standard_normal(600)
    assert ask(x[:50]).found is None and "too short" in ask(x[:50]).evidence
    assert (ask(x).found, ask(x).direction, ask(x).size) == (False, 0, "")
    with pytest.raises(ms.InputError, match="horizon must"):
        ms.leverage(x, horizon=101)
    with pytest.raises(ms.InputError, match="like size"):
        ms.leverage(np.r_[np.zeros(599), 1])
