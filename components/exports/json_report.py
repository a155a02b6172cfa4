"""The analysis as JSON."""

import json
from typing import Any

import analytics as ms
from components import plots
from components.blocks import Table
from components.exports.document import Document
from components.exports.tables import RAW_UNITS, plain
from components.runtime.uploads import named_in


def _table(table: Table) -> dict[str, Any]:
    return {"title": table.title, "columns": table.head, "rows": [list(map(plain, row)) for row in table.values]}


def json_report(document: Document) -> bytes:
    series = document.series
    body = {
        "format": 1,
        "version": ms.__version__,
        "title": document.title,
        "comment": document.comment,
        "seed": document.settings["seed"],
        "settings": {
            key: value for key, value in document.settings.items() if key != "compare" and not named_in(value)
        },
        "provenance": dict(document.provenance),
        "units": RAW_UNITS,
        "data": series.describe() if series else None,
        "views": {
            section.view.key: {
                "panel": section.panel.title,
                "title": section.view.title,
                "error": section.error or None,
                "findings": section.sentences,
                "tables": list(map(_table, section.tables)),
                "python": section.code,
            }
            for section in document.sections
        },
        "curves": _table(document.curves) if document.curves else None,
        "returns": {"index": plots.values(series.raw_returns.index), "values": series.raw_returns.tolist()}
        if series
        else None,
    }
    return json.dumps(body, ensure_ascii=False, allow_nan=False, indent=1).encode()
