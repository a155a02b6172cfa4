"""The manual's links open, and its worked questions quote what the page says."""

import re
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

from components.panels import VIEWS
from components.panels.views import compute
from components.runtime.workbench import Workbench
from tests.support.views import check

DOCS = Path(__file__).parents[2] / "docs"
WORKED = {
    "Can I scale one-day VaR by √10?": ("forecast", "backtest", "stress"),
    "Is this fund smoother than it is safe?": ("horizons",),
    "What kind of series is this?": ("portrait",),
}


def links(words):
    return [dict(parse_qsl(query)) for query in re.findall(r"\(http://127\.0\.0\.1:8050/\?([^)]+)\)", words)]


@pytest.mark.parametrize("question", WORKED)
def test_a_worked_question_quotes_the_pages_figures(services, question):
    section = (DOCS / "guide.md").read_text().partition(f"## {question}")[2].partition("\n## ")[0]
    page = ""
    for view in WORKED[question]:
        content = compute(Workbench(services), VIEWS[view], links(section)[0])[1]
        page += check(view, content) + str([table.body for table in content.tables])
    quoted = re.findall(r"\b\d+\.\d+|\d+(?= days| times)", re.sub(r"\(http[^)]+\)", "", section))
    assert quoted and [figure for figure in quoted if figure not in page] == []


def test_each_ingredients_link_opens_a_series_with_four_curves(services):
    found = links((DOCS / "shapes.md").read_text())
    assert len(found) == 8
    for values in found:
        assert len(compute(Workbench(services), VIEWS["four_curves"], values)[1].lead[0].figures) == 4
