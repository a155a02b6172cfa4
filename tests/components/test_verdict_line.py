"""A paper's view headlines its own test, with the Overview's verdict beside it."""

from itertools import count

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import analytics as ms
from analytics.diagnosis import QUESTIONS
from components.blocks import Card, Note
from components.panels import VIEWS
from components.panels.autocorrelation.controls import by_lag
from components.panels.views import compute
from components.runtime.workbench import Workbench

FEW_DRAWS = {"mr_draws": 200, "sk_draws": 199, "pr_draws": 199}
CLUSTERING = QUESTIONS["volatility_clustering"]
LINEAR = QUESTIONS["linear_dependence"]


@pytest.fixture
def show(services, tmp_path):
    names = count()

    def shown(returns, view):
        dates = pd.bdate_range("2010-01-04", periods=returns.size, name="Date")
        pd.Series(0.01 * returns, dates, name="Return").to_csv(path := tmp_path / "returns.csv")
        return compute(Workbench(services), VIEWS[view], {"src": f"file:{next(names)}", **FEW_DRAWS}, path)

    return shown


def verdict_line(content):
    (line,) = [block.text for block in content if isinstance(block, Note) and "Overview's verdict" in block.text]
    return line


def echo(lag, weight, size=2500):
    return lfilter([1], [1, *[0] * (lag - 1), -weight], np.random.default_rng(lag).standard_normal(size))


@pytest.mark.parametrize(
    ("view", "question"),
    [
        ("curves", "fat_tails"),
        ("gallery", "leverage"),
        ("walk", "linear_dependence"),
        ("ratios", "horizon_dependence"),
        ("intervals", "volatility_clustering"),
        ("tails", "fat_tails"),
        ("scores", "linear_dependence"),
        ("densities", "fat_tails"),
    ],
)
def test_the_line_under_the_headline_has_the_overviews_own_verdict(services, view, question):
    values = {"src": "sample:sp500", "start": "2013-01-01", **FEW_DRAWS}
    card = compute(Workbench(services), VIEWS[question], values)[1].lead[0]
    line = compute(Workbench(services), VIEWS[view], values)[1].lead[1]
    assert isinstance(card, Card) and f"{card.question}: {card.verdict.lower()}" in line.text


@pytest.mark.parametrize("view", ["break", "intervals"])
def test_correlated_sizes_of_autocorrelated_returns_are_put_down_to_autocorrelation(show, view):
    # Autocorrelation from halfway changes the sizes' correlation too, though the variance stays at 1.
    changed = np.r_[np.random.default_rng(0).standard_normal(2500), 0.6 * echo(1, 0.8)]
    ctx, content = show(changed if view == "break" else echo(1, 0.6), view)
    finding = ctx.finding("volatility_clustering")
    assert (finding.found, finding.confounder) == (False, "autocorrelation")
    assert f"{CLUSTERING.topic}: no evidence (autocorrelation " in verdict_line(content)


def test_a_cause_is_given_only_where_the_two_differ(show):
    assert "(" not in verdict_line(show(echo(1, 0.2), "walk")[1])
    content = show(echo(18, 0.2), "scores")[1]  # whose tests do not look back so far
    assert LINEAR.method in verdict_line(content) and "lag 18" in verdict_line(content)


def test_a_short_sample_keeps_its_own_tests_result(show):
    samples = (ms.simulate_process("garch", length=200, alpha=0.2, gamma=0, beta=0.7, rng=seed) for seed in range(40))
    for returns in samples:
        ctx, content = show(np.asarray(returns) / np.std(returns), "ratios")
        if ctx.bench.results["result"].combined_p <= 0.05 and ctx.finding("horizon_dependence").found is None:
            assert "tests reject" in content.lead[0].headline
            assert QUESTIONS["horizon_dependence"].method in verdict_line(content)
            return
    pytest.fail("No sample had a rejection beside a verdict of cannot tell.")


@pytest.mark.parametrize(("lag", "weight"), [(3, 0.3), (11, -0.2)])
def test_an_echo_is_named_by_its_lag(show, lag, weight):
    assert f"at lag {lag}" in show(echo(lag, weight), "intervals")[1].lead[0].headline
    for view in ("scores", "gallery"):
        assert f"at lag {lag}" in verdict_line(show(echo(lag, weight), view)[1])


@pytest.mark.parametrize(
    ("low", "lag"),
    [({1: 0.04}, 1), ({7: 0.003}, None), ({7: 0.002}, 7), ({1: 0.04, 7: 0.002}, 7), ({1: 0.002, 7: 0.001}, 1)],
)
def test_a_lag_is_named_only_if_it_survives_its_correction(low, lag):
    p = pd.Series(dict.fromkeys(range(1, 21), 0.5) | low)  # 0.05 / 20 is 0.0025
    seen = by_lag(p, -p, 0.05)
    assert (seen.lag, seen.clear, seen.direction) == (lag, bool(lag), -1 if lag else 0)
