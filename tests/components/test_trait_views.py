"""The views that show leverage, slow reversion and the sources of skewness and kurtosis."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.stats import skew

import analytics as ms
from components.blocks import Figures
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime.store import UploadStore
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


@pytest.mark.parametrize(("sample", "says"), [("value", "partly from leverage"), ("market", "despite leverage")])
def test_a_confirmed_source_is_named_although_another_part_is_larger(services, sample, says):
    # In both the Overview finds leverage. Its part is 0.95 of a skewness of 2.13, and -0.19 of one of 0.37.
    assert says in shown(services, "cumulants", src=f"sample:{sample}").lead[0].headline


def test_noise_is_given_no_source(services, tmp_path, rng):
    content = from_column(services, tmp_path, "cumulants", "Return", 0.01 * rng.standard_normal(600))
    assert content.lead[0].headline.count("with no clear source") == 2


def test_a_spread_that_comes_back_says_so_beside_the_headline(services, tmp_path, rng):
    level = 3 + lfilter([1], [1, -0.97], 0.05 * rng.standard_normal(2000))
    content = from_column(services, tmp_path, "walk", "Yield", level)
    assert "Slow reversion: in the past" in content.lead[1].text
    evidence = anchored(content, "reversion")
    assert "Half of a departure was undone in about" in evidence.caption
    assert evidence.figures[0].data[-1]["y"][0] == pytest.approx(level.mean())


@pytest.fixture
def funds(services, tmp_path, rng):
    """Four monthly funds, of which one is smoothed, one is wild, and one is too young for some tests."""
    shocks = 0.02 * rng.standard_normal((4, 300))
    columns = {"Plain": shocks[0], "Smooth": lfilter([0.3], [1, -0.7], shocks[1]), "Wild": 3 * shocks[2]}
    frame = pd.DataFrame(columns, pd.date_range("2000-01-31", periods=300, freq="ME", name="Date"))
    frame["Young"] = np.r_[np.full(260, np.nan), shocks[3, :40]]
    stocked = replace(services, store=UploadStore(tmp_path / "uploads", 10**7))
    return stocked, f"upload:{stocked.store.save('funds.csv', frame.to_csv().encode())[0]}"


def test_the_screen_names_who_differs(funds):
    conclusion = shown(funds[0], "series_list", list=funds[1]).lead[0]
    assert "(Smooth) times" in conclusion.headline
    assert conclusion.detail.startswith("The multiple is clearly above") and "for Smooth." in conclusion.detail


def test_the_map_of_leverage_places_what_the_page_selects(funds):
    ctx, content = compute(Workbench(funds[0]), VIEWS["series_list"], {"list": funds[1], "list_map": "leverage"})
    check("series_list", content)
    chart = next(block for block in content if isinstance(block, Figures)).figures[2]
    drawn = {row: y for trace in chart.data[:-1] for row, y in zip(trace["customdata"], trace["y"], strict=True)}
    assert [drawn[row] for row in range(4)] == [row["place"][1] for row in ctx.given["rows"]]
    assert drawn[3] is None and drawn[0] == round(content.tables[0].frame["leverage_ratio"][0], 4)


def test_one_period_has_no_multiple_to_compare(funds):
    assert "square-root" not in shown(funds[0], "series_list", list=funds[1], list_horizon=1).lead[0].headline


def test_the_screen_says_what_a_year_means(funds):
    table = shown(funds[0], "series_list", list=funds[1], list_horizon=6).tables[0]
    assert "Volatility a year" in [column.label for column in table.columns]
    assert "are over 6 months" in table.caption


def test_the_screen_flags_the_rule_for_a_smoothed_fund(funds):
    content = shown(funds[0], "series_list", list=funds[1])
    frame = content.tables[0].frame.set_index("name")
    for column in ("square_root_rule", "smoothed"):
        assert frame.index[frame[column] == "Yes"].tolist() == ["Smooth"]
    assert "rule is off for 1" in content.lead[0].detail
