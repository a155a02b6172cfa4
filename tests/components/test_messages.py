"""A refusal quotes what the person typed, and a view's sentences agree with each other and with its data."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import analytics as ms
from analytics.gjr.simulation import sample_path
from components import glossary
from components.blocks import Conclusion
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime.workbench import Workbench
from tests.support.views import QUICK, check


def refusal(services, view, **values):
    with pytest.raises(ms.InputError) as caught:
        compute(Workbench(services), VIEWS[view], QUICK | values)
    return str(caught.value)


def test_a_refused_sum_has_no_rounding_noise():
    with pytest.raises(ms.InputError, match=r"not -0\.2\.$"):
        ms.GJR(0, 1, 0.1, -(0.1 + 0.2), 0.8)


@pytest.mark.parametrize("view", ["intervals", "powers", "break"])
def test_too_many_lags_are_refused_by_the_number_typed(services, view):
    assert refusal(services, view, ac_lags=250).endswith("not 250.")


def test_a_what_if_tells_the_typed_parameter_from_the_fitted_one(services):
    assert "α is 0.1, and γ is −0.3." in refusal(services, "term", if_alpha=0.1, if_gamma=-0.3)
    assert " as fitted, and γ is −5." in refusal(services, "term", if_gamma=-5)


def words(services, view, series=None, folder=None, **values):
    if series is None:
        return check(view, compute(Workbench(services), VIEWS[view], QUICK | values)[1])
    series.to_csv(path := folder / "a.csv", index_label="Date")
    return check(view, compute(Workbench(services), VIEWS[view], {"src": "file:a"} | values, path)[1])


def daily(values, name):
    return pd.Series(values, pd.bdate_range("2012-01-02", periods=len(values)), name=name)


def noise(size):
    return np.random.default_rng(3).standard_normal(size)


def spread():
    """Normal shocks of one size, and a half-life of 40 days."""
    return daily(0.3 + lfilter([0.04], [1, -(0.5 ** (1 / 40))], np.r_[0, noise(2999)]), "Spread").round(4)


@pytest.mark.parametrize("block", [1, 2])
def test_a_block_of_one_is_said_to_defeat_the_test(services, block):
    assert ("can find nothing" in words(services, "curves", mr_block=block)) == (block == 1)


def test_the_curves_own_up_to_a_reversion_that_is_slower_than_their_blocks(services, tmp_path):
    assert "because of the slow reversion" in words(services, "curves", spread(), tmp_path, mr_draws=200)


@pytest.mark.parametrize("view", ["model", "term"])
def test_constant_volatility_is_not_called_a_shock_that_never_fades(services, tmp_path, view):
    said = words(services, view, spread(), tmp_path)
    assert "no clustering" in said and "do not fade" not in said


def test_a_long_run_volatility_far_above_the_samples_draws_a_caution(services, tmp_path):
    # The long-run variance is 1e-2, and a sample that starts at a hundredth of that never gets near it.
    model = ms.GJR(0, 2e-6, 0.08, 0, 0.9198)
    returns = daily(sample_path(model, 1e-4, 4000, np.random.default_rng(2)), "Return")
    assert "far above the sample's own" in words(services, "model", returns, tmp_path, model="garch", dist="normal")
    assert "far above" not in words(services, "model", start="1999-01-01")


def test_a_step_in_variance_is_not_said_both_to_fit_and_not_to(services, tmp_path):
    said = words(services, "gallery", daily(noise(3000) * np.repeat([0.008, 0.016], 1500), "Return"), tmp_path)
    assert said.startswith("No recipe fits") and "within their bands" not in said


def test_a_rough_loss_says_why(services):
    card = compute(Workbench(services), VIEWS["loss"], {"freq": "monthly"})[1].lead[0]
    assert card.verdict == "Rough" and "one-in-100 loss" in card.evidence


def test_a_gap_in_a_rate_is_named():
    level = daily(3 + np.cumsum(noise(900)) / 50, "Yield")
    series = ms.read_series(level.drop(level.index[300:700]))
    assert (series.observations.size, series.returns.size) == (500, 498) and "long gap" in series.mends[0]


def test_holdings_that_never_overlap_are_named():
    returns = daily(noise(400) / 100, "Return")
    with pytest.raises(ms.InputError, match=r"share no date\. Old ends on 2012-05-18, before New begins"):
        ms.portfolio({"Old": returns[:100], "Long": returns, "New": returns[300:]})


def test_the_glossary_explains_the_terms_of_the_first_pages():
    terms = ["multiple of the rule", "leverage", "drawdown", "half-life", "smoothed"]
    assert glossary.found_in(", ".join(map(str.capitalize, terms))) == terms
    assert not glossary.found_in("unsmoothed returns")


@pytest.mark.parametrize(("values", "rows"), [({}, 5), ({"bt_method": "johnson_su"}, 6), ({"bt_all": True}, 12)])
def test_the_backtest_lists_five_methods_and_the_one_judged_unless_all_are_asked_for(services, values, rows):
    table = compute(Workbench(services), VIEWS["backtest"], QUICK | values)[1].tables[0]
    assert len(table.frame) == rows and values.get("bt_method", "calibrated") in table.frame.index


@pytest.mark.parametrize("is_on", [False, True])
def test_the_normal_figures_stand_in_brackets_only_when_switched_on(services, is_on):
    table = compute(Workbench(services), VIEWS["horizons"], QUICK | {"risk_normal": is_on})[1].tables[0]
    assert any("(" in cell for row in table.body for cell in row[1:]) == is_on


def test_a_backtest_that_cannot_tell_states_no_multiplier_in_its_headline(services):
    # Under 600 forecasts expect six exceptions, which is too few to clear the rule.
    content = compute(Workbench(services), VIEWS["backtest"], QUICK)[1]
    rule = [block for block in content if isinstance(block, Conclusion)][-1]
    assert rule.headline.endswith("neither clear nor reject the square-root rule for the 10-day 99% VaR.")
    assert "was just enough" in rule.detail


def test_the_verdict_on_the_rule_names_the_longer_horizons_at_which_it_is_off(services, tmp_path):
    # With a half-life of 40 days the multiple is 0.96 at 10 days, and 0.48 at a year.
    said = words(services, "horizons", spread(), tmp_path, risk_horizons="10, 252")
    assert "not clearly off for the 10-day 99% VaR. It is off at 1 year." in said


def test_normal_shocks_are_not_given_the_bound_of_the_search_as_their_degrees_of_freedom(services, tmp_path):
    assert "in effect normal" in words(services, "densities", spread(), tmp_path)
