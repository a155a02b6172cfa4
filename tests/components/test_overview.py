"""The portrait, the four curves and the lines of the Overview."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import analytics as ms
from components.blocks import Card
from components.panels import PANELS, VIEWS
from components.panels.views import compute
from components.runtime.workbench import Workbench
from tests.support.views import QUICK, check


def noise(size):
    return np.random.default_rng(3).standard_normal(size)


def dated(values, name, frequency="B"):
    return pd.Series(values, pd.date_range("1995-01-31", periods=len(values), freq=frequency, name="Date"), name=name)


SERIES = {
    "Expect returns that are hard to predict.": dated(noise(2500) / 100, "Return"),
    "These returns look smoothed.": dated(lfilter([0.01], [1, -0.5], noise(300)), "Return", "ME"),
    "These returns tend to reverse.": dated(lfilter([0.01], [1, 0.3], noise(2500)), "Return"),
    "This level has tended to come back": dated(3 + lfilter([0.05], [1, -(0.5 ** (1 / 30))], noise(2500)), "Yield"),
    "These 40 returns are too few to say": dated(noise(80)[40:] / 100, "Return"),
}


@pytest.mark.parametrize("opening", SERIES)
def test_the_portrait_tells_kinds_of_series_apart(services, tmp_path, opening):
    SERIES[opening].to_csv(path := tmp_path / "a.csv")
    assert check("portrait", compute(Workbench(services), VIEWS["portrait"], {"src": "file:a"}, path)[1]).startswith(
        opening
    )


@pytest.mark.parametrize(("sample", "moves"), [("sp500", "falls"), ("vix", "rises")])
def test_the_portrait_says_which_moves_raise_volatility(services, sample, moves):
    portrait = compute(Workbench(services), VIEWS["portrait"], {"src": f"sample:{sample}"})[1].lead[0]
    assert portrait.headline.endswith(f"with fat tails and spells of high volatility that tend to follow {moves}.")


@pytest.mark.parametrize("side", ["long", "short"])
def test_the_portrait_quotes_the_risk_tabs_figures(services, side):
    portrait = compute(Workbench(services), VIEWS["portrait"], {"side": side})[1].lead[0]
    table = ms.by_horizon(ms.load_sample("sp500"), side=side).table
    year = table.loc[252]
    assert f"{table.loc[10, 'volatility']:.1%}" in portrait.detail
    for name in ("drawdown_median_share", "drawdown_95_share"):
        assert f" {year[name]:.0%}" in portrait.detail
    assert ("short position" in portrait.detail) == (side == "short")


def test_every_curve_and_line_leads_to_a_view_and_no_line_quotes_a_test(services):
    blocks = [block for view in PANELS[0].views[1:-1] for block in compute(Workbench(services), view, QUICK)[1]]
    cards = [block for block in blocks if isinstance(block, Card)]
    places = [figure.place for figure in blocks[0].figures] + [(card.tab, card.view) for card in cards]
    assert len(places) == 4 + 9
    assert set(places) <= {(panel.key, view.key) for panel in PANELS for view in panel.views}
    assert not any("(p" in card.evidence or "disagree" in card.evidence for card in cards)
