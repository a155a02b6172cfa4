"""The return a year, the Sharpe ratio and the longest horizon are the same wherever they appear."""

import csv

import numpy as np
import pandas as pd
import pytest

import analytics as ms
from components import text
from components.blocks import Figures
from components.cli import main
from components.panels import VIEWS
from components.panels.risk_free import SHARPE, WITHOUT_RATE
from components.panels.views import compute
from components.runtime.workbench import Workbench
from tests.support.views import check

MONTHS = pd.date_range("1996-01-31", periods=132, freq="ME", name="Date")
FUNDS = pd.DataFrame(np.random.default_rng(4).normal(0.01, 0.06, (132, 2)), MONTHS, ["A", "B"]).round(6)
GROWTH = (1 + FUNDS["A"]).prod() ** (1 / 11) - 1


@pytest.fixture
def show(services, tmp_path):
    def show(view, table=FUNDS, **values):
        table.to_csv(path := tmp_path / "funds.csv")
        content = compute(Workbench(services), VIEWS[view], {"src": "file:funds", **values}, path)[1]
        check(view, content)
        return content

    return show


def frame(table):
    return pd.DataFrame(table.values, columns=table.head).set_index(table.head[0])


def screened(table, folder, *flags):
    table.to_csv(folder / "list.csv")
    assert main(["screen", str(folder / "list.csv"), "-o", str(folder / "out.csv"), "--horizon", "1", *flags]) == 0
    lines = (folder / "out.csv").read_text("utf-8-sig").splitlines()
    return next(csv.DictReader(line for line in lines if not line.startswith(("#", '"#'))))


def test_the_return_a_year_is_growth_everywhere(show, tmp_path):
    found = [
        frame(show("horizons").tables[0]).loc["Return a year", "1 year"],
        frame(show("compare", cmp_periods="whole").tables[0]).loc["Return a year"].item(),
        float(screened(FUNDS, tmp_path)["Return a year"]),
    ]
    assert found == pytest.approx([GROWTH] * 3)
    assert text.PERCENT(GROWTH) in frame(show("series").tables[0]).loc["Mean", "Remark"]


@pytest.mark.parametrize(
    ("table", "typed", "rate", "name"),
    [
        (FUNDS, None, 0, WITHOUT_RATE),
        (FUNDS, "0", 0, SHARPE),
        (FUNDS.assign(RF=0.0025), None, 0.03, SHARPE),
        (FUNDS.assign(RF=0.0025), "5", 0.05, SHARPE),
    ],
)
def test_the_ratio_has_one_value_and_one_name(show, tmp_path, table, typed, rate, name):
    found = [
        frame(show("horizons", table, risk_free=typed).tables[0]).loc[name, "1 month"],
        frame(show("compare", table, risk_free=typed, cmp_periods="whole").tables[2])[name].iloc[0],
        float(screened(table, tmp_path, *(["--risk-free", typed] if typed else []))[name]),
    ]
    expected = (12 * FUNDS["A"].mean() - rate) / (np.log1p(FUNDS["A"]).std() * 12**0.5)
    assert found == pytest.approx([expected] * 3)


def test_the_compare_command_takes_the_rate(tmp_path):
    FUNDS.to_csv(tmp_path / "list.csv")
    assert main(["compare", str(tmp_path / "list.csv"), "--risk-free", "4", "-o", str(tmp_path / "out.csv")]) == 0
    table = pd.read_csv(tmp_path / "out.csv", comment="#", encoding="utf-8-sig")
    assert table["risk_free"].tolist() == [0.04, 0.04]


@pytest.mark.parametrize(("typed", "last", "absent"), [(None, 36, "of 60"), ("44, 45", 44, "45")])
def test_a_column_beyond_a_third_of_the_history_is_absent_with_its_reason(show, typed, last, absent):
    content = show("horizons", risk_horizons=typed)
    table = content.tables[0]
    fan = next(block for block in content if isinstance(block, Figures)).figures[1]
    assert table.columns[-1].key == f"value {last}"
    assert max(fan.data[0]["x"]) in (last, last / 12)
    assert absent in (check("horizons", content) if typed else table.caption)


def test_no_other_view_gives_a_var_there(show):
    with pytest.raises(ms.InputError, match="44"):
        show("forecast", horizon=45)
    assert show("forecast", horizon=44).tables[0].frame["horizon"].max() == 44
    assert show("forecast", end="1998-10-31").tables[0].frame["horizon"].tolist() == [1, 3, 6]
    for view in ("loss", "square_root_rule"):
        card = show(view, horizon=45).lead[0]
        assert card.tone == "unknown" and "%" not in card.answer + card.evidence


def test_nor_does_a_screen_or_a_comparison():
    row = ms.screen(FUNDS, horizon=45).table.loc["A"]
    assert np.isnan(row["var"]) and "44" in row["warnings"]
    compared = ms.compare(FUNDS["A"], horizon=45, horizons=[44])
    assert compared.by_horizon[["var", "es", "drawdown_95"]].notna().sum(axis=1).tolist() == [3, 0]
    assert np.isnan(compared.table["var_45"].item()) and "44" in compared.table["warnings"].item()
    with pytest.raises(ms.InputError, match="40"):
        ms.compare(FUNDS["A"], horizon=44, since="2005-12-31")
