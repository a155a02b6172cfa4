"""The summary with which an HTML report opens."""

import html

import numpy as np
import pandas as pd
import pytest

import analytics as ms
from components.blocks import Conclusion, Note, Table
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
    return {part.title: part.blocks for page in memo.pages(document) for part in page}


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


def test_each_part_has_the_librarys_figures_at_the_chosen_settings(tmp_path):
    parts = parts_of(tmp_path, PRICES[["A"]], horizon=5, since="2021-03-31")
    series = ms.ReturnSeries(PRICES["A"], "prices", "A")

    def var(prices):
        found = ms.forecast_risk(ms.ReturnSeries(prices, "prices", "A"), horizons=[5], levels=[0.99])
        return found.table["var_share"].item()

    assert f"{var(PRICES['A']):.2%}" in parts["VaR and ES"][0].headline
    assert str(ms.stressed_risk(series, horizon=5).start.date()) in parts["Stress"][0].headline
    assert "square-root" in parts["The square-root rule"][0].headline
    assert "Return a year" in next(b for b in parts["By horizon"] if isinstance(b, Table)).frame["measure"].tolist()
    changes = parts["What changed"][-1].frame
    assert changes[["then", "now"]].iloc[0].tolist() == pytest.approx(
        [var(PRICES["A"][:"2021-03-31"]), var(PRICES["A"])]
    )
    cautions = [block.text for blocks in parts.values() for block in blocks if isinstance(block, Note)]
    assert len(cautions) == len(set(cautions))


def test_a_part_that_cannot_be_computed_says_why(tmp_path):
    parts = parts_of(tmp_path, PRICES[["A"]].iloc[:120], index=False)
    assert "too short to backtest" in parts["Backtest"][0].text
    assert "no dates" in parts["What changed"][0].text
    assert isinstance(parts["Portrait"][0], Conclusion)


def test_next_months_memo_has_the_portfolio_what_changed_and_what_was_not_kept(tmp_path):
    PRICES.to_csv(path := tmp_path / "june.csv")
    link = f"?src=portfolio:upload:{'0' * 32}&weights=0.1+0.1+0.1+0.1+0.1+0.1+0.1+0.3&since=2021-01-29"
    page = written(tmp_path, link, path, "--since", "2021-04-30")
    expected = ms.es_contributions(ms.read_many(PRICES), [0.1] * 7 + [0.3])
    assert f"ES is {expected.es:.2%}. {html.escape(NAMES[-1])} gives" in page
    assert "the 6 of 8 holdings" in page
    assert "Since <time>2021-04-30" in page and "2021-01-29" not in page
    assert "The weights have no names" in page
    assert "<b>" not in page and "<article" not in page


def test_only_html_has_a_memo(tmp_path, capsys):
    assert main(["report", "market", "--sections", "memo", "-o", str(tmp_path / "a.xlsx")]) == 1
    assert "HTML only" in capsys.readouterr().err
