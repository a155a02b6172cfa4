"""The warnings about a series, each beside its cures."""

import json
from collections.abc import Mapping
from typing import Any

from dash import html

from analytics import ReturnSeries
from analytics.universe.exposure import GUESSED
from components import text
from components.page import draw
from components.page.widgets import action
from components.panels.screen import portfolio
from components.runtime import pins
from components.runtime.repairs import REPAIRS, Cure, cures
from components.runtime.sources import CLOSES, INTRADAY


def _button(cure: Cure) -> Any:
    changes: Any = {"data-changes": json.dumps(cure.changes)}
    return action(cure.label, "cure", size="compact-xs", **changes)


def _beside(note: Any, *buttons: Any) -> Any:
    return html.Div([note, *buttons], className="curable")


def _with_cures(note: Any, offered: list[Cure]) -> Any:
    return _beside(note, *map(_button, offered))


def _warning(series: ReturnSeries, spec: Mapping[str, Any], warning: str) -> Any:
    note = draw.note(warning, warning=True)
    if warning.startswith(GUESSED):
        place: Any = {"data-view": portfolio.VIEW.key, "data-settings": json.dumps(portfolio.settings_for(spec))}
        button = action("Say what they are", "edit-portfolio", size="compact-xs", **place)
        return _beside(note, button)
    return _with_cures(note, cures(series, spec, warning))


def every(series: ReturnSeries, spec: Mapping[str, Any], most: int | None = None) -> list[Any]:
    return [_warning(series, spec, warning) for warning in series.warnings[:most]]


def banner(series: ReturnSeries, spec: Mapping[str, Any]) -> list[Any]:
    """What stands above every tab: changed numbers, repairs, and the first warning."""
    shown: list[Any] = []
    if changed := pins.change_warning(spec, series):
        shown.append(draw.note(changed, warning=True))
    if series.repairs:
        shown.append(_with_cures(draw.note(" ".join(series.repairs)), [Cure("Undo", {REPAIRS.key: ""})]))
    if series.day and series.day.summary:
        shown.append(_with_cures(draw.note(series.day.summary), [Cure("Use raw returns", {INTRADAY.key: "raw"})]))
    elif series.frequency.name == "intraday" and INTRADAY.key in spec:
        raw = "Raw intraday returns: nights and the daily pattern can pass for clustering and fat tails."
        shown.append(_with_cures(draw.note(raw, warning=True), [Cure("Adjust for them", {INTRADAY.key: ""})]))
    if CLOSES.key in spec and spec["src"].startswith("ticker:"):
        plain = draw.note("These are plain closes: adjusted for splits, but without the dividends.")
        shown.append(_with_cures(plain, [Cure("Use adjusted closes", {CLOSES.key: ""})]))
    if spec["src"].startswith("portfolio:") and series.remarks:
        shown.append(draw.note(" ".join(series.remarks)))
    shown += every(series, spec, 1)
    if len(series.warnings) > 1:
        label = f"{text.counted(len(series.warnings) - 1, 'more warning')} about this data"
        shown.append(action(label, "reading", variant="subtle", size="compact-xs"))
    return shown


def offer(series: ReturnSeries, spec: Mapping[str, Any]) -> list[Any]:
    """The way to a file's other series, until one has been chosen."""
    if series.among < 2 or ("column" in spec and "column" not in pins.guessed(spec)):
        return []
    words = draw.note(f"This file holds {series.among:,} series, and this is one of them.")
    return [_beside(words, action("Screen them all", "screen-file", size="compact-xs"))]
