"""A short printed form, and an HTML one for notebooks, for every result."""

from collections.abc import Mapping
from html import escape
from typing import Any, ClassVar

import numpy as np
import pandas as pd

_ROWS = 12
_COLUMNS = 8
_NOTES = 6
_LONGEST_CELL = 70


def _plain(value: Any) -> str:
    if not isinstance(value, float | np.floating):
        return str(value)
    return f"{value:,.1f}" if 1000 <= abs(float(value)) < 1e12 else f"{value:.4g}"


class Result:
    """``_shows`` names the attributes to print: numbers and words as facts, frames as tables, and notes as lines."""

    _title: ClassVar[str]
    _shows: ClassVar[tuple[str, ...]]

    def _parts(self) -> tuple[dict[str, str], dict[str, pd.DataFrame], list[str]]:
        facts = {}
        tables = {}
        notes = []
        for name in self._shows:
            value = getattr(self, name)
            label = name.lstrip("_")
            if isinstance(value, pd.DataFrame | pd.Series):
                tables[name] = pd.DataFrame(value)
            elif isinstance(value, Mapping):
                notes += [f"{key}: {words}" for key, words in value.items()]
            elif isinstance(value, tuple):
                notes += value
            else:
                facts[label] = _plain(value)
        more = [f"… and {len(notes) - _NOTES:,} more."] if len(notes) > _NOTES else []
        return facts, tables, [*notes[:_NOTES], *more]

    def __repr__(self) -> str:
        facts, tables, notes = self._parts()
        lines = [f"{type(self).__name__}: {self._title}", *(f"  {name}: {value}" for name, value in facts.items())]
        for name, frame in tables.items():
            limits = {"max_rows": _ROWS, "max_cols": _COLUMNS, "max_colwidth": _LONGEST_CELL}
            if not name.startswith("_"):
                lines.append(f"{name}:")
            lines.append(frame.to_string(float_format=_plain, show_dimensions="truncate", **limits))
        return "\n".join([*lines, *notes])

    def _repr_html_(self) -> str:
        facts, tables, notes = self._parts()
        listed = " · ".join(f"{escape(name)}: <b>{escape(value)}</b>" for name, value in facts.items())
        parts = [f"<p><b>{type(self).__name__}</b>: {escape(self._title)}</p>", f"<p>{listed}</p>" if facts else ""]
        for name, frame in tables.items():
            table = frame.to_html(max_rows=2 * _ROWS, max_cols=2 * _COLUMNS, float_format=_plain, border=0)
            if not name.startswith("_"):
                parts.append(f"<p><code>{name}</code></p>")
            parts.append(table)
        return "<div>" + "".join([*parts, *(f"<p>{escape(note)}</p>" for note in notes)]) + "</div>"
