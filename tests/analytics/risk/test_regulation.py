import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter

import analytics as ms
from analytics.data.frequency import FREQUENCIES
from analytics.risk.regulation import PRESETS, cornish_fisher_var, equivalent_volatility, market_risk_class


def test_the_regulators_example():
    # From the European Supervisory Authorities' JC 2017 49, whose last digits use unrounded constants.
    m2, m3, m4 = 0.000149905, -6.44479e-7, 1.46705e-7
    var = cornish_fisher_var(m2**0.5, m3 / m2**1.5, m4 / m2**2 - 3, 256)
    assert_allclose([var, equivalent_volatility(var, 1)], [-0.4053, 0.1969], atol=2e-4)
    assert [market_risk_class(vev) for vev in (0.0049, 0.005, 0.1969, 0.2, 0.8)] == [1, 2, 4, 5, 7]


def test_it_uses_population_moments_of_the_last_five_years(sp500):
    found, recent = ms.priips(ms.load_sample("sp500"), years=3), sp500[-1260:]
    expected = [recent.std(), stats.skew(recent), stats.kurtosis(recent), 756]
    assert_allclose([found.volatility, found.skewness, found.excess_kurtosis, found.periods], expected)
    assert found.vev == pytest.approx(recent.std() * 252**0.5, rel=0.01) and found.risk_class == 4
    assert found.history.iloc[-1] == found.vev and found.history["2009"].min() > 0.2


def test_monthly_data_add_a_class_and_a_short_history_is_flagged(rng):
    found = ms.priips(0.15 / 12**0.5 * stats.zscore(rng.standard_normal(48)), periods_per_year=12)
    assert found.risk_class == 5 and "at least 5 years" in found.cautions[0]


def test_the_scaling_is_rejected_for_smoothed_returns_only(rng):
    z = 0.01 * rng.standard_normal(1260)
    p = [ms.priips(x, periods_per_year=252).scaling.overall_p for x in (z, lfilter([1], [1, -0.4], z))]
    assert p[1] < 0.01 < p[0]


def test_series_that_have_no_class_are_refused(sp500):
    rate = ms.ReturnSeries(pd.Series(np.cumsum(sp500)), "levels", "rate")
    for series, options, why in (
        (rate, {}, "levels"),
        (sp500, {}, "frequency"),
        (sp500, {"periods_per_year": 4}, "daily"),
    ):
        with pytest.raises(ms.InputError, match=why):
            ms.priips(series, **options)


def test_presets_follow_the_frequency():
    assert [PRESETS["ucits"].horizon(FREQUENCIES[name]) for name in ("daily", "weekly", "monthly")] == [20, 4, 1]
    with pytest.raises(ms.InputError, match="does not suit monthly"):
        PRESETS["basel"].horizon(FREQUENCIES["monthly"])
