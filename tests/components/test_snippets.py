"""A view's Python prints the figures that the page gives."""

import re

import numpy as np
import pandas as pd
import pytest

from components.blocks import Card, Conclusion
from components.exports.document import sentences
from components.panels import PANELS, VIEWS
from components.panels.views import compute
from components.runtime.workbench import Workbench
from tests.support.views import QUICK, own_var_file

_NUMBER = r"(?<![\w.(])-?\d[\d,]*(?:\.\d+|-\d\d-\d\d)?%?"
_MEASURED = r"-?\d[\d,]*(?:\.\d+%?|%)|(?<=around )\d{4}-\d\d-\d\d"
_LEVELS = {"95%", "97.5%", "99%"}


def figures(text):
    return set(re.findall(_NUMBER, text.replace("−", "-")))


def printed(code, capsys):
    """Without the labels of single figures."""
    exec(code, {})
    return re.sub(r"(?m)^.*: (?=\S+$)", "", capsys.readouterr().out)


def compare(view, bench, content, capsys):
    output = printed(bench.code, capsys)
    shown = figures(output)
    cells = [cell for table in content.tables for row in table.body for cell in row]
    page = figures(" ".join([*sentences(list(content)), *cells]).replace("< 0.001", "0.000").replace("<0.001", "0.000"))
    lead = content.lead[0]
    headline = lead.headline if isinstance(lead, Conclusion) else lead.answer
    assert output.strip()
    assert shown - page <= {"0.001"}  # the page's "<0.001" may round to that
    headline = headline.replace("−", "-").replace("< 0.001", "")
    measured = [figure for figure in re.findall(_MEASURED, headline) if figure not in _LEVELS]
    assert set(measured[:1]) <= shown


@pytest.mark.parametrize("view", [view for view in VIEWS if view not in ("series", "four_curves")])
def test_the_printed_figures_are_the_pages(shared_services, tmp_path, capsys, view):
    values, path = QUICK | {"start": "2004-01-01", "end": "2011-12-31"}, None
    if view == "own":
        values, path = {"src": "file:own"}, own_var_file(tmp_path)
    elif view in ("changes", "breaks"):
        values = {}  # the whole sample has a break to date
    elif view in ("benchmark", "against"):
        values |= {"benchmark": "src=sample:nasdaq"}
    elif VIEWS[view].of_list:
        values = {"start": "2010-01-01"}
    bench = Workbench(shared_services)
    compare(view, bench, compute(bench, VIEWS[view], values, path)[1], capsys)


@pytest.mark.parametrize("view", ["forecast", "risk", "distribution", "trends"])
@pytest.mark.parametrize("column", ["Return", "Yield"])
def test_simple_returns_and_levels_are_printed_in_the_pages_units(services, tmp_path, capsys, view, column):
    shocks = np.random.default_rng(4).standard_t(5, 400)
    series = pd.Series(shocks / 20 if column == "Return" else 4 + shocks.cumsum() / 20, name=column)
    series.set_axis(pd.date_range("1990-01-31", periods=400, freq="ME")).to_csv(path := tmp_path / "a.csv")
    bench = Workbench(services)
    values = {"src": "file:a", "side": "short", "paths": 10_000}
    compare(view, bench, compute(bench, VIEWS[view], values, path)[1], capsys)


def test_the_overviews_one_snippet_prints_every_card(services, capsys):
    values = QUICK | {"horizon": 20, "var_level": "0.975", "side": "short"}
    _, _, *cards, series = (view for view in PANELS[0].views if not view.needs)
    compute(bench := Workbench(services), series, values)
    exec(bench.code, {})
    out = capsys.readouterr().out
    loss, *findings, _ = (compute(Workbench(services), view, values)[1].lead[0] for view in cards)
    assert figures(loss.answer) - {"20", "97.5%"} <= figures(out)
    for card in findings:
        assert isinstance(card, Card) and any(line and card.answer.startswith(line) for line in out.splitlines())
