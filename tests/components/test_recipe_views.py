"""The four curves and their labels, the recipe, the exercise, and what the Curves view can lay over its curves."""

from itertools import chain

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import analytics as ms
from analytics.diagnosis import QUESTIONS
from components.blocks import Figures, Tiles
from components.panels import VIEWS
from components.panels.bends import UNEXPLAINED
from components.panels.ingredients import EXAMPLES
from components.panels.views import compute
from components.runtime.workbench import Workbench
from tests.support.views import QUICK, check

LEVERED = {"src": "sim:garch:alpha=0.02,gamma=0.14,beta=0.88", "mr_horizon": 20}


def shown(services, view, path=None, **values):
    ctx, content = compute(Workbench(services), VIEWS[view], values, path)
    return ctx, content, check(view, content)


def first(content, kind):
    return next(block for block in content.lead if isinstance(block, kind))


def line(content, figure, name):
    traces = first(content, Figures).figures[figure].data
    return np.array(next(trace["y"] for trace in traces if trace.get("name") == name), float)


def gallery_of(services, folder, returns):
    series = pd.Series(0.01 * returns, pd.bdate_range("2010-01-04", periods=len(returns)), name="Return")
    series.to_csv(path := folder / "series.csv", index_label="Date")
    return shown(services, "gallery", path, src="file:series", mr_horizon=10)


def test_a_switch_takes_its_ingredient_out_of_the_curves_and_puts_it_back(services):
    _, whole, _ = shown(services, "gallery", **LEVERED)
    assert whole.lead[0].headline == "The recipe is clustering and leverage."
    clustering, leverage = first(whole, Tiles).tiles
    ctx, rest, _ = shown(services, "gallery", **LEVERED, **leverage.settings)
    assert rest.lead[0].headline.startswith("Without leverage, the recipe's skewness at 20 periods goes from −0.")
    assert line(whole, 2, "The recipe")[-1] < -0.4 and abs(line(rest, 2, "What is left of the recipe")[-1]) < 0.1
    assert_allclose(line(rest, 2, "The whole recipe"), line(whole, 2, "The recipe"))
    assert "gamma=0," in ctx.given["buttons"]["load-pattern"]["spec"]["src"] + ","
    assert first(rest, Tiles).tiles[1].settings == {"without_asymmetry": False}

    _, noise, _ = shown(services, "gallery", **LEVERED, **clustering.settings)
    assert_allclose(line(noise, 3, "What is left of the recipe"), 3, atol=0.05)
    assert [tile.chosen for tile in first(noise, Tiles).tiles] == [False, False]
    assert first(noise, Tiles).tiles[1].settings == {"without_asymmetry": False, "without_clustering": False}


def test_leaving_out_persistence_takes_away_the_rise_in_volatility(services):
    values = {"src": "sim:ar:phi=0.3", "ar_phi": 0.5, "mr_horizon": 2, "without_autocorrelation": True}
    content = shown(services, "gallery", **values)[1]
    for name, variance_ratio in (("The whole recipe", 1.5), ("What is left of the recipe", 1)):
        first_period, second_period = line(content, 0, name)
        assert second_period / first_period == pytest.approx(variance_ratio**0.5, rel=0.005)


@pytest.mark.parametrize("src", ["sample:sp500", "sample:market", "sample:baa"])
def test_the_recipe_draws_the_overviews_own_curves(services, src):
    overview, recipe = (shown(services, view, src=src)[1] for view in ("four_curves", "gallery"))
    for i, (theirs, ours) in enumerate(zip(*(first(one, Figures).figures for one in (overview, recipe)), strict=True)):
        assert (ours.title, ours.data[-1]) == (theirs.title, theirs.data[-1])
        assert ours.layout["yaxis"]["title"] == theirs.layout["yaxis"]["title"]
        if i < 2:
            assert line(recipe, i, "The recipe")[0] == pytest.approx(ours.data[-1]["y"][0])


def test_the_papers_curves_have_the_overviews_order_and_unit(services):
    overview, paper = (shown(services, view, mr_draws=200)[1] for view in ("four_curves", "curves"))
    for i, power in enumerate((2, 1)):
        axis = first(paper, Figures).figures[i].layout["yaxis2"]
        sizes = np.array(axis["ticktext"], float)
        at_ten_days = np.exp(np.interp(line(paper, i, "Curve")[9], axis["tickvals"], np.log(sizes)))
        own = first(overview, Figures).figures[i].data[-1]
        assert_allclose(np.diff(axis["tickvals"]), power * np.diff(np.log10(sizes)))
        assert at_ten_days == pytest.approx(np.interp(10, own["x"], own["y"]), rel=0.04)


def labels(content):
    return [[label["text"] for label in figure.layout["annotations"]] for figure in first(content, Figures).figures]


@pytest.mark.parametrize(
    ("src", "figure", "cause"),
    [
        ("sim:ar:phi=0.2", 0, "moves persisted"),
        ("sim:ar:phi=-0.2", 0, "moves reversed"),
        ("sim:reverting:theta=0", 0, "the price came back"),
        ("sim:student:nu=5", 3, "fat tails"),
        ("sim:jumps", 2, "a few large falls"),
        ("sim:garch:alpha=0.08,gamma=0,beta=0.9", 3, "clustering holds it up"),
        ("sim:garch:alpha=0.02,gamma=0.12,beta=0.9", 2, "falls raise volatility"),
    ],
)
def test_a_bend_is_labelled_with_its_cause_on_the_curve_itself(services, src, figure, cause):
    content = shown(services, "four_curves", src=src)[1]
    drawn = first(content, Figures).figures[figure]
    label = drawn.layout["annotations"][labels(content)[figure].index(cause)]
    curve = drawn.data[-1]
    assert label["y"] == curve["y"][curve["x"].index(round(10 ** label["x"]))]


def test_normal_noise_is_given_no_cause(services):
    assert {*chain(*labels(shown(services, "four_curves", src="sim:normal")[1]))} <= {UNEXPLAINED}


@pytest.mark.parametrize("label", EXAMPLES)
def test_each_simulated_sample_has_the_ingredient_that_it_is_named_for(label):
    has = ms.Recipe(EXAMPLES[label].process, EXAMPLES[label].parameters).ingredients["label"].tolist()
    assert has[-1:] == ([] if label == "Normal noise" else [label])


@pytest.mark.parametrize("number", range(1, 7))
def test_an_exercise_hides_its_answer_and_can_be_got_right(services, number):
    ctx, question, _ = shown(services, "gallery", exercise=number)
    truth = ctx.bench.results["recipe"].ingredients["label"].tolist()
    assert labels(question) == [[]] * 4 and {*truth} <= {tile.title for tile in first(question, Tiles).tiles}
    for guess, verdict in ((truth, "Right"), ([*truth[1:], "Reversal", "Persistence"], "Not quite")):
        answer = shown(services, "gallery", exercise=number, exercise_guess=",".join(guess), exercise_answer=True)[1]
        assert answer.lead[0].headline.startswith(verdict)
    drawn = list(chain(*labels(answer)))
    assert len(drawn) >= len(truth) and UNEXPLAINED not in drawn


def test_a_pattern_named_in_a_link_stays_the_textbook_process(services):
    values = {"src": "sim:student:nu=8,jump_rate=0.03,jump_size=-6", "pattern": "student", "mr_horizon": 5}
    titles = [
        [tile.title for tile in first(shown(services, "gallery", **values, pattern_whole=whole)[1], Tiles).tiles]
        for whole in (False, True)
    ]
    assert titles == [["Fat tails"], ["Jumps down", "Fat tails"]]


def test_a_garch_link_without_asymmetry_draws_the_process_that_it_names(services):
    values = {"pattern": "garch", "garch_alpha": 0.08, "garch_beta": 0.9, "garch_tail": 0}
    source = shown(services, "gallery", **LEVERED, **values)[0].given["buttons"]["load-pattern"]["spec"]["src"]
    assert source == "sim:garch:alpha=0.08,gamma=0,beta=0.9,tail=0"


def test_a_finding_that_the_recipe_lacks_is_explained(services, tmp_path, rng):
    words = gallery_of(services, tmp_path, lfilter([1], [1, 0, 0, 0, 0, -0.3], rng.standard_normal(1500)))[2]
    assert "lag 5" in words and QUESTIONS["linear_dependence"].method in words


def test_an_ingredient_that_the_findings_lack_is_explained(services, tmp_path, rng):
    around_a_trend = np.diff(lfilter([1], [1, -0.95], rng.standard_normal(1501))) + 0.2
    _, content, words = gallery_of(services, tmp_path, around_a_trend)
    assert "reverting price" in content.lead[0].headline and QUESTIONS["slow_reversion"].method in words


def test_the_page_says_which_curve_leaves_its_band(services):
    detail = shown(services, "gallery", src="sim:student:nu=5", without_fat_tails=True, mr_horizon=5)[1].lead[0].detail
    assert "kurtosis" in detail and "volatility" not in detail


def test_the_plain_multiple_is_the_variance_ratio(services):
    content = shown(services, "curves", **QUICK, mr_scale="multiple")[1]
    returns = ms.load_sample("sp500").between(QUICK["start"]).returns
    sums = (returns - returns.mean()).rolling(5).sum()
    assert line(content, 0, "Curve")[4] == pytest.approx((sums**2).mean() / 5 / returns.var(ddof=0), rel=1e-4)
    assert first(content, Figures).figures[0].layout["yaxis"]["title"]["text"] == "Multiple of a normal random walk"


def test_any_series_of_the_list_can_be_laid_over_the_curves(services):
    values = QUICK | {"list": "sample"}
    offered = {one["label"]: one["value"] for one in shown(services, "curves", **values)[0].given["comparisons"]}
    label = next(label for label in offered if "NASDAQ" in label.upper())
    content = shown(services, "curves", **values, compare=[offered[label]])[1]
    expected = ms.moment_ratio_curve(ms.load_sample("nasdaq").between(QUICK["start"]), power=2)
    assert_allclose(first(content, Figures).figures[0].data[-1]["y"], expected, atol=1e-6)


def test_the_tickers_of_a_list_are_offered_without_being_fetched(services):
    ctx = shown(services, "curves", **QUICK, list="tickers:AAA,BBB")[0]
    assert [one["label"] for one in ctx.given["comparisons"]] == ["AAA", "BBB"]
