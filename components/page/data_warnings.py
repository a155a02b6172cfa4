"""What was done to a series and what may still be wrong with it, each beside the way to change that."""

from collections.abc import Mapping
from typing import Any

from analytics import ReturnSeries
from analytics.data import CARRIED, UNDO, entries, joined, mended_line
from components import text
from components.blocks import Note
from components.page import draw
from components.page.widgets import action
from components.runtime import pins
from components.runtime.data_settings import CLOSES, INTRADAY, REPAIRS

_MOST_REPAIRS = 2  # in the line above the tabs


def _warning(spec: Mapping[str, Any], warning: str) -> Note:
    can_drop = warning.startswith(CARRIED) and spec["src"].startswith("upload:")
    return Note(warning, warning=True, choices={"Leave out unchanged rows": {"closed": "drop"}} if can_drop else {})


def _warnings(series: ReturnSeries, spec: Mapping[str, Any]) -> list[Note]:
    """A question has a place of its own."""
    questions = {doubt.question for doubt in series.doubts}
    return [_warning(spec, warning) for warning in series.warnings if warning not in questions]


def every(series: ReturnSeries, spec: Mapping[str, Any]) -> list[Any]:
    return list(map(draw.with_buttons, _warnings(series, spec)))


def _mended(series: ReturnSeries) -> list[Note]:
    first = next((flaw for flaw in series.flaws if flaw.state == "mended"), None)
    if first is None:
        return []
    return [Note(mended_line(series.flaws), choices={"Undo": {REPAIRS.key: joined(series.fix, first.answer(UNDO))}})]


def _chosen(series: ReturnSeries, spec: Mapping[str, Any], fix: str) -> list[Note]:
    """A person's own answers and repairs. Taking them back leaves those that are for other series of a list."""
    if spec["src"].startswith("portfolio:"):
        remarks = " ".join(series.remarks)
        return [Note(remarks, choices={"Ask again": {REPAIRS.key: ""}} if fix else {})] if remarks else []
    if not series.repairs:
        return []
    others = joined(*(entry.text for entry in entries(fix) if entry.text not in series.applied))
    more = len(series.repairs) - _MOST_REPAIRS
    words = " ".join([*series.repairs[:_MOST_REPAIRS], *([f"There are {more:,} more."] if more > 0 else [])])
    return [Note(words, choices={"Take back": {REPAIRS.key: others}})]


def _of_the_source(series: ReturnSeries, spec: Mapping[str, Any]) -> list[Note]:
    notes = []
    if not series.doubts and series.day and series.day.summary:
        notes.append(Note(series.day.summary, choices={"Test raw returns": {INTRADAY.key: "raw"}}))
    elif series.frequency.name == "intraday" and INTRADAY.key in spec:
        raw = "Raw intraday returns: nights and the daily pattern can pass for clustering and fat tails."
        notes.append(Note(raw, warning=True, choices={"Adjust for them": {INTRADAY.key: ""}}))
    if CLOSES.key in spec and spec["src"].startswith("ticker:"):
        plain = "These are plain closes: adjusted for splits, but without the dividends."
        notes.append(Note(plain, choices={"Use adjusted closes": {CLOSES.key: ""}}))
    return notes


def banner(series: ReturnSeries, spec: Mapping[str, Any], fix: str) -> list[Any]:
    """What stands above every tab: changed numbers, what was mended or answered, and the first warning."""
    changed = pins.change_warning(spec, series)
    warnings = _warnings(series, spec)
    notes = [Note(changed, warning=True)] if changed else []
    notes += [*_mended(series), *_chosen(series, spec, fix), *_of_the_source(series, spec), *warnings[:1]]
    shown = list(map(draw.with_buttons, notes))
    if len(warnings) > 1:
        label = f"{text.counted(len(warnings) - 1, 'more warning')} about this data"
        shown.append(action(label, "reading", variant="subtle", size="compact-xs"))
    return shown


def offer(series: ReturnSeries, spec: Mapping[str, Any]) -> list[Any]:
    """The way to a file's other series, until one has been chosen."""
    if series.among < 2 or ("column" in spec and "column" not in pins.guessed(spec)):
        return []
    words = f"This file holds {series.among:,} series, and this is one of them."
    return [draw.with_buttons(Note(words, action=("Screen them all", "screen-file")))]
