"""What every view's content must satisfy, and small inputs for views."""

import re

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from components.blocks import Card, Conclusion, Figures
from components.exports.document import Section

QUICK = {"src": "sample:sp500", "start": "2015-01-01", "paths": 10_000, "bt_refit": 400, "mr_draws": 200}


def own_var_file(folder):
    outcomes = 1000 * np.random.default_rng(5).standard_normal(500)
    columns = {"P&L": outcomes.round(2), "VaR 97.5%": 1400.0, "ES 97.5%": 1800.0}
    pd.DataFrame(columns, pd.bdate_range("2020-01-01", periods=500, name="Date")).to_csv(path := folder / "own.csv")
    return path


def check(view, content):
    assert isinstance(content.lead[0], Conclusion | Card) or view in ("series", "four_curves")
    for figure in (figure for block in content if isinstance(block, Figures) for figure in block.figures):
        go.Figure(figure.data, figure.layout)
        assert figure.title and all(figure.layout[axis]["title"]["text"] for axis in ("xaxis", "yaxis"))
        assert "drag" not in figure.layout["xaxis"]["title"]["text"]  # reports share the figure
        assert any(value is not None for trace in figure.data for value in trace["y"])
    words = " ".join(Section(None, None, list(content), "").sentences)
    cells = " ".join(cell for table in content.tables for row in table.body for cell in row)
    assert not re.search(r"\b(nan|inf|None\.|np\.)\b|\d\.\d{9}|\de[-+]\d|[{}]", f"{words} {cells}"), words + cells
    return words
