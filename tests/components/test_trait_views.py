"""The views that show leverage, slow reversion and the sources of skewness and kurtosis."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.stats import skew

import analytics as ms
from components.blocks import Figures
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime.workbench import Workbench
from tests.support.views import check


def shown(services, view, path=None, **values):
    content = compute(Workbench(services), VIEWS[view], values, path)[1]
    check(view, content)
    return content


def from_column(services, folder, view, name, values):
    series = pd.Series(values, pd.bdate_range("2010-01-04", periods=len(values)), name=name)
    series.to_csv(path := folder / "series.csv", index_label="Date")
    return shown(services, view, path, src="file:series")


def anchored(content, anchor):
    return next(block for block in content if isinstance(block, Figures) and anchor in block.anchor)


def test_the_bars_of_a_share_index_add_up_and_leverage_leads(services):
    content = shown(services, "cumulants", start="2014-01-01")
    assert "from leverage, and an excess kurtosis" in content.lead[0].headline
    bars = [trace["y"] for trace in content.lead[1].figures[0].data if trace["type"] == "bar"]
    sums = ms.load_sample("sp500").between("2014-01-01").returns.rolling(10).sum().dropna()
    assert len(bars) == 10 and np.sum(bars[:5], axis=0)[3] == pytest.approx(skew(sums))
    assert anchored(content, "leverage").caption.startswith("Falls raise volatility more")


def test_noise_is_given_no_source(services, tmp_path, rng):
    content = from_column(services, tmp_path, "cumulants", "Return", 0.01 * rng.standard_normal(600))
    assert content.lead[0].headline.count("with no clear source") == 2


def test_a_spread_that_comes_back_says_so_in_the_headline(services, tmp_path, rng):
    level = 3 + lfilter([1], [1, -0.97], 0.05 * rng.standard_normal(2000))
    content = from_column(services, tmp_path, "walk", "Yield", level)
    assert content.lead[0].headline.endswith("the level has tended to come back to its average.")
    evidence = anchored(content, "reversion")
    assert "Half of a departure was undone in about" in evidence.caption
    assert evidence.figures[0].data[-1]["y"][0] == pytest.approx(level.mean())
