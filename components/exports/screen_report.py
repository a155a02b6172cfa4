"""A list of series as one file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from analytics import InputError
from components.blocks import Table
from components.exports.document import Document, Section
from components.exports.report import FORMATS as REPORT_FORMATS, provenance_of
from components.exports.tables import table_csv
from components.panels import screen
from components.panels.list_context import ListContext
from components.panels.views import compute
from components.runtime.workbench import Workbench

_AS_ARRANGED = "as they were sorted and filtered on the page"


def _csv(document: Document) -> bytes:
    """One row for each series. One that was left out has only its cause, under the warnings."""
    table, *others = document.sections[0].tables
    left_out = [other.frame.rename(columns={"cause": "warnings"}) for other in others if "cause" in other.frame]
    keys = {column.key for column in table.columns}
    of_funds = [column for other in others if "cause" not in other.frame for column in other.columns]
    # Among the others, "90% lower" would not say of what.
    columns = [*table.columns, *(replace(column, label=column.key) for column in of_funds if column.key not in keys)]
    frame = pd.concat([table.frame.astype(object), *left_out], ignore_index=True)
    return table_csv(Table(table.title, frame, columns), document.provenance)


FORMATS: Mapping[str, Callable[[Document], bytes]] = {**REPORT_FORMATS, "csv": _csv}


def arranged(ctx: ListContext, table: Table, rows: Sequence[int]) -> Table:
    """The table with only the series that have these places in the list, in this order."""
    names = dict(enumerate(member.name for member in ctx.catalogue.members))
    place = {name: number for number, name in enumerate(table.frame["name"])}
    frame = table.frame.iloc[[place[names[row]] for row in rows if names.get(row) in place]]
    return replace(table, frame=frame, caption=f"{table.caption} The rows are {_AS_ARRANGED}.")


def arrangement(rows: Sequence[int]) -> dict[str, str]:
    """For the provenance of an ``arranged`` table."""
    return {"Rows": f"{len(rows):,}, {_AS_ARRANGED}"}


def checked_rows(rows: Any) -> list[int] | None:
    """The places that the page sends, if its table is sorted or filtered."""
    if rows is None:
        return None
    if not isinstance(rows, list) or not all(isinstance(row, int) for row in rows):
        raise InputError("“rows” must be a list of the series' places, counted from 0.")
    if not rows:
        raise InputError("The table's filter leaves no series. Clear it, and export again.")
    return rows


def build(
    bench: Workbench,
    values: Mapping[str, Any],
    views: tuple[str, ...] = ("series_list",),
    rows: Sequence[int] | None = None,
) -> Document:
    sections = []
    for view in (view for view in screen.PANEL.views if view.key in views):
        bench.lines[2:] = []
        ctx, content = compute(bench, view, values)
        blocks = [arranged(ctx, b, rows) if rows and isinstance(b, Table) and b.grid else b for b in content]
        sections.append(Section(screen.PANEL, view, blocks, bench.code))
        if view.key == "series_list" and not any(table.grid for table in content.tables):
            causes = [f"{name}: {cause}" for name, cause in content.tables[0].values[:5]] if content.tables else []
            raise InputError(" ".join(["No series could be screened.", *causes]))
    provenance = provenance_of(ctx) | (arrangement(rows) if rows else {})
    return Document(ctx.title, None, provenance, {"seed": 0, **ctx.settings}, sections)
