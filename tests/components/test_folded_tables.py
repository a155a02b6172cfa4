"""The page folds a table that repeats its picture. A report, which is printed, does not."""

import pandas as pd
import pytest

from components.blocks import Column, Table
from components.page import draw
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime.workbench import Workbench
from tests.support.views import QUICK


@pytest.mark.parametrize(
    ("rows", "folded", "opener", "long_in_a_report"),
    [
        (1, None, "", False),
        (1, True, "Show the table", False),
        (20, None, "Show all 20 rows", True),
        (20, False, "", False),
    ],
)
def test_where_a_table_is_folded(rows, folded, opener, long_in_a_report):
    table = Table("A table", pd.DataFrame({"x": range(rows)}), [Column("x", "x")], folded=folded)
    drawn = repr(draw.table(table))
    assert (f"Summary('{opener}')" in drawn) if opener else ("Summary" not in drawn)
    assert table.is_long == long_in_a_report


@pytest.mark.parametrize(
    ("view", "folded"), [("forecast", [True, False, True, True]), ("term", [True, True, True]), ("groups", [False])]
)
def test_tables_that_repeat_a_picture_are_folded(services, view, folded):
    content = compute(Workbench(services), VIEWS[view], QUICK)[1]
    assert [table.is_folded for table in content.tables] == folded
