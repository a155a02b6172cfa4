"""The summary with which an HTML report opens."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import analytics as ms
from components.blocks import Conclusion, Note
from components.cli import main
from components.exports import memo, report
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services

DAYS = pd.bdate_range("2020-01-01", "2021-06-30", name="Date")
NAMES = [*"ABCDEFG", "<b>H</b>"]
RETURNS = 0.008 * np.random.default_rng(4).standard_t(5, (DAYS.size, len(NAMES)))
PRICES = pd.DataFrame(100 * np.exp(RETURNS.cumsum(axis=0)), DAYS, NAMES)


def parts_of(tmp_path, table, index=True, **values):
    table.to_csv(path := tmp_path / "a.csv", index=index)
    services = Services(Config.from_environment(), MemoryCache())
    document = report.build(services, {"src": "file:a.csv", "sections": "memo", **values}, path=path)
    return {part.title: part.error or part.blocks for part in memo.without_repeats(document.memo, [])}


def written(tmp_path, *arguments):
    out = tmp_path / "memo.html"
    assert main(["report", *map(str, arguments), "--sections", "memo", "-o", str(out)]) == 0
    return out.read_text().partition("<body>")[2].partition("<script>")[0]


@pytest.mark.parametrize(
    ("frequency", "last", "expected"),
    [
        ("B", "2021-06-30", "2021-05-31"),
        ("B", "2021-07-02", "2021-05-31"),
        ("B", "2021-07-20", "2021-06-30"),
        ("W-FRI", "2021-06-25", "2021-05-31"),
        ("MS", "2021-06-01", "2021-05-01"),
        ("QE", "2021-06-30", "2021-03-31"),
    ],
)
def test_what_changed_counts_from_last_months_end(frequency, last, expected):
    prices = pd.Series(np.arange(100.0, 160), pd.date_range(end=last, periods=60, freq=frequency))
    assert memo.last_month_end(ms.ReturnSeries(prices, "prices", "A")) == expected


def series_of(prices):
    return ms.ReturnSeries(prices, "prices", "A")


def test_each_part_has_the_librarys_figures_at_the_chosen_settings(tmp_path):
    parts = parts_of(tmp_path, PRICES[["A"]], horizon=5, since="2021-03-31")
    assert list(parts) == ["What to use", "Today beside the worst year", "Exceptions", "What changed"]

    def forecast(prices):
        return ms.forecast_risk(series_of(prices), horizons=[1, 5], levels=[0.99]).table.loc[0.99]

    now = forecast(PRICES["A"])
    assert f"{now['var_share'][5]:.2%}" in parts["What to use"][1].headline
    assert f"{forecast(PRICES['A'][:'2021-03-31'])['var_share'][5]:.2%}" in parts["What changed"][0].headline

    stressed = ms.stressed_risk(series_of(PRICES["A"]), horizon=5)
    in_that_year = np.log(PRICES["A"]).diff()[stressed.start : stressed.end]
    multipliers = [now["var"][5] / now["var"][1], stressed.var / -in_that_year.quantile(0.01)]
    assert parts["Today beside the worst year"][0].frame["multiplier"].tolist() == pytest.approx(multipliers, rel=0.02)

    tested = ms.backtest_var(series_of(PRICES["A"]), horizon=5, window=195, refit=4, step=1).evaluations["scaled"]
    assert f" {tested.exceptions} of {tested.periods} " in parts["Exceptions"][0].headline
    cautions = [block.text for blocks in parts.values() for block in blocks if isinstance(block, Note)]
    assert len(cautions) == len(set(cautions))


@pytest.mark.parametrize("persistence", [0, 0.4])
def test_the_multiplier_to_use_is_that_of_theory(tmp_path, persistence):
    returns = lfilter([1], [1, -persistence], np.random.default_rng(1).normal(0, 0.01, 2000))
    prices = pd.DataFrame({"A": 100 * np.exp(returns.cumsum())}, pd.bdate_range("2010", periods=2000, name="Date"))
    headline = parts_of(tmp_path, prices, horizon=5, bt_refit=1000)["What to use"][0].headline
    variance_ratio = 1 + 2 * sum((1 - lag / 5) * persistence**lag for lag in range(1, 5))
    assert float(re.search(r"\d\.\d\d", headline)[0]) == pytest.approx(np.sqrt(5 * variance_ratio), rel=0.1)


def test_a_funds_memo_leads_with_the_figures_of_the_fund_table(tmp_path):
    months = pd.date_range("2005", periods=150, freq="ME", name="Date")
    market, own = np.random.default_rng(2).normal(0.005, 0.03, (2, 150))
    prices = pd.DataFrame({"Fund": lfilter([0.5], [1, -0.5], market + own), "Index": market}, months)
    prices = 100 * np.exp(prices.cumsum())
    prices.to_csv(path := tmp_path / "fund.csv")
    lead = re.search("<h4>(.*?)</h4>", written(tmp_path, path, "--column", "Fund", "--benchmark", "Index"))[1]
    row = ms.screen({"Fund": series_of(prices["Fund"])}, benchmark=series_of(prices["Index"])).table.iloc[0]
    drawdown = (1 - prices["Fund"] / prices["Fund"].cummax()).max()
    expected = [f"{row['volatility']:.1%}", f"{row['normal_volatility']:.1%}", f"{drawdown:.1%}", f"{row['beta']:.2f}"]
    assert re.findall(r"\d+\.\d+%?", lead) == expected


def test_a_part_that_cannot_be_computed_says_why(tmp_path):
    parts = parts_of(tmp_path, PRICES[["A"]].iloc[:120], index=False)
    assert "too short to backtest" in parts["Exceptions"]
    assert "no dates" in parts["What changed"]
    assert isinstance(parts["What to use"][0], Conclusion)


def test_next_months_memo_has_the_portfolio_what_changed_and_what_was_not_kept(tmp_path):
    PRICES.to_csv(path := tmp_path / "june.csv")
    link = f"?src=portfolio:upload:{'0' * 32}&weights=0.1+0.1+0.1+0.1+0.1+0.1+0.1+0.3&since=2021-01-29"
    page = written(tmp_path, link, path, "--since", "2021-04-30", "--title", "<b>June</b>", "--comment", "<b>Agreed")
    expected = ms.es_contributions(ms.read_many(PRICES), [0.1] * 7 + [0.3])
    assert f"{html.escape(NAMES[-1])} gives {expected.table['share'].max():.0%}" in page
    assert all(f">{html.escape(name)}</td>" in page for name in NAMES)
    assert "<h1>&lt;b&gt;June" in page and "&lt;b&gt;Agreed" in page
    assert "Since <time>2021-04-30" in page and "2021-01-29" not in page
    assert "The weights have no names" in page
    assert "<b>" not in page and "<article" not in page


def test_only_html_has_a_memo(tmp_path, capsys):
    assert main(["report", "market", "--sections", "memo", "-o", str(tmp_path / "a.xlsx")]) == 1
    assert "HTML only" in capsys.readouterr().err


def test_changes_count_back_from_the_forecasts_date():
    assert memo.last_month_end(series_of(PRICES["A"]), "2021-03-31") == "2021-02-28"
