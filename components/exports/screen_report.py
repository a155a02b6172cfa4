"""A list of series as one file."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from analytics import InputError
from components.blocks import Table
from components.exports.document import Document, Section
from components.exports.report import FORMATS as REPORT_FORMATS, provenance_of
from components.exports.tables import table_csv
from components.panels import screen
from components.panels.views import compute
from components.runtime.workbench import Workbench


def _csv(document: Document) -> bytes:
    """One row for each series. One that was left out has only its cause, under the warnings."""
    table, *others = document.sections[0].tables
    left_out = [other.frame.rename(columns={"cause": "warnings"}) for other in others]
    frame = pd.concat([table.frame.astype(object), *left_out], ignore_index=True)
    return table_csv(Table(table.title, frame, table.columns), document.provenance)


FORMATS: Mapping[str, Callable[[Document], bytes]] = {**REPORT_FORMATS, "csv": _csv}


def build(bench: Workbench, values: Mapping[str, Any], views: tuple[str, ...] = ("series_list",)) -> Document:
    sections = []
    for view in (view for view in screen.PANEL.views if view.key in views):
        bench.lines[2:] = []
        ctx, content = compute(bench, view, values)
        sections.append(Section(screen.PANEL, view, list(content), bench.code))
        if view.key == "series_list" and not any(table.grid for table in content.tables):
            causes = [f"{name}: {cause}" for name, cause in content.tables[0].values[:5]] if content.tables else []
            raise InputError(" ".join(["No series could be screened.", *causes]))
    return Document(ctx.title, None, provenance_of(ctx), {"seed": 0, **ctx.settings}, sections)
