"""A question about the data stops every command, and its answer gives the figures of the true series."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import analytics as ms
from components.cli import main
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime.workbench import Workbench

DAYS = pd.bdate_range("2020-01-01", periods=300, name="Date")
CLEAN = pd.DataFrame(100 * np.exp(np.random.default_rng(7).normal(0, 0.01, (300, 3)).cumsum(axis=0)), DAYS, list("ABC"))
SPLIT = CLEAN.mul(np.where(np.arange(300)[:, None] < 100, [2, 4, 1], 1))
COMMANDS = {
    "report": ["report", "--sections", "skew"],
    "portfolio": ["report", "--sections", "skew", "--weights", "A 50%, C 50%"],
    "screen": ["screen"],
    "compare": ["compare", "--only", "A", "--periods", "whole"],
}


def tables(path):
    views = json.loads(path.read_text())["views"].values()
    cells = [cell for view in views for table in view["tables"] for row in table["rows"] for cell in row]
    return [cell for cell in cells if isinstance(cell, float)]


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_a_command_writes_nothing_until_the_flag_that_it_names_is_given(command, tmp_path, capsys):
    def run(table, *flags):
        table.to_csv(tmp_path / "prices.csv")
        return main([*command, str(tmp_path / "prices.csv"), "-o", str(tmp_path / "out.json"), *flags])

    assert run(SPLIT) == 1 and not (tmp_path / "out.json").exists()
    offered = re.findall(r"--fix \S+", capsys.readouterr().err)
    answer = offered[2] if command == ["screen"] else offered[0]
    assert run(SPLIT, *shlex.split(answer)) == 0
    answered = tables(tmp_path / "out.json")
    assert run(CLEAN) == 0
    assert answered and answered == pytest.approx(tables(tmp_path / "out.json"), rel=1e-4)


def test_inspect_and_a_range_that_avoids_the_doubt_need_no_answer(tmp_path, capsys):
    SPLIT.to_csv(path := tmp_path / "prices.csv")
    assert main(["inspect", str(path)]) == 0
    assert "2-for-1" in json.loads(capsys.readouterr().out)["warnings"][0]
    assert main(["screen", str(path), "--start", "2020-06-01", "-o", str(tmp_path / "out.csv")]) == 0


@pytest.mark.parametrize(
    ("link", "flags"), [("end=2020-12-31", ["--end", ""]), ("origin=2020-12-31", ["--set", "origin="])]
)
def test_a_scheduled_report_does_not_stay_at_the_links_old_date(link, flags, tmp_path, capsys):
    CLEAN.to_csv(path := tmp_path / "prices.csv")
    out = tmp_path / "out.json"
    command = ["report", f"?src=upload:{'0' * 32}&column=A&{link}", str(path), "--sections", "skew", "-o", str(out)]
    assert main(command) == 1 and shlex.join(flags) in capsys.readouterr().err and not out.exists()
    assert main([*command, *flags]) == 0
    written = json.loads(out.read_text())
    assert written["data"]["last_date"] == "2021-02-23" and written["settings"]["origin"] is None


@pytest.mark.parametrize("view", ["forecast", "horizons", "stress", "series", "risk"])
def test_intraday_figures_of_return_and_risk_keep_their_nights(view, services, tmp_path, rng):
    times = pd.DatetimeIndex(
        [t for day in DAYS[:40] for t in pd.date_range(day + pd.Timedelta("10h"), periods=30, freq="10min")]
    )
    is_open = np.arange(times.size) % 30 == 0
    prices = pd.Series(100 * np.exp(rng.normal(0.01 * is_open, 0.001 + 0.01 * is_open).cumsum()), times, name="Close")
    prices.to_csv(path := tmp_path / "bars.csv")
    series = ms.read_series(path)
    assert ms.summarise(series).mean * series.count == pytest.approx(np.log(prices.iloc[-1] / prices.iloc[0]))
    assert not ms.diagnose(series).findings["fat_tails"].found

    def first_cells(**settings):
        values = {"src": "file:bars", "paths": 10_000, **settings}
        return compute(Workbench(services), VIEWS[view], values, path)[1].tables[0].frame.select_dtypes(float)

    pd.testing.assert_frame_equal(first_cells(), first_cells(intraday="raw"))
    windows = ms.rolling(series, window=290, step=290).table
    assert windows["volatility"].iloc[0] == pytest.approx(np.log(prices).diff()[1:301].std())
