"""The side bar: where the series comes from, and how it was read."""

from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import dcc, html

from analytics import ReturnSeries
from analytics.data import MAX_BYTES, MAX_ROWS, SAMPLES
from components import text
from components.blocks import Column, Table
from components.exports.report import AUTHORS
from components.page import draw, weights
from components.page.widgets import action, control, fold, icon, options
from components.panels.base import FILTER, SEED, unit_of
from components.panels.benchmark import BENCHMARK
from components.panels.ingredients import SIMULATED
from components.runtime import data_settings

REAL = {f"sample:{key}": name for key, name in SAMPLES.items()}
_FOCUSED: Any = {"data-autofocus": True}  # or else a dialog opens on its Close button


def _select(key: str, label: str) -> dmc.Select:
    """A control whose options come with each file."""
    return dmc.Select(
        id={"type": "data", "key": key},
        label=label,
        data=[],
        size="xs",
        searchable=True,
        limit=200,
        allowDeselect=False,
    )


def sidebar() -> list[Any]:
    samples: Any = [{"group": "Real", "items": options(REAL)}, {"group": "Simulated", "items": options(SIMULATED)}]
    limits = f"CSV, Excel, JSON and more, up to {MAX_BYTES / 1e6:.0f} MB and {MAX_ROWS / 1e6:g} million rows"
    prompt = html.Div([icon("upload"), html.Strong("Drop files or browse"), html.Small(limits)])
    return [
        html.H2("Data", className="side-title"),
        dmc.Select(
            id="sample",
            label="Sample",
            data=samples,
            maxDropdownHeight=420,
            placeholder="Choose a sample",
            size="xs",
            allowDeselect=False,
        ),
        html.Div(
            [
                dmc.TextInput(
                    id="ticker",
                    label="Ticker, or several",
                    placeholder="AAPL, ^GSPC",
                    size="xs",
                    value="",
                    debounce=True,
                ),
                action("Load", "ticker"),
            ],
            className="side-row ticker",
        ),
        # assets/js/uploads.js sends the file itself, so the component is told to read none into the page.
        html.Label(
            dcc.Upload(
                prompt,
                id="upload",
                max_size=1,
                multiple=True,
                className="dropzone",
                className_active="dropzone active",
                style_active={},
                disable_click=True,
            )
        ),
        action("Paste from a spreadsheet", "paste", variant="subtle", size="compact-xs"),
        html.Div(
            [
                action("Replace the data…", "replace-data", fullWidth=True),
                html.Small("Runs this same analysis on a later file."),
            ],
            id="replace-box",
        ),
        html.Div(_select(data_settings.COLUMN.key, data_settings.COLUMN.label), id="column-box"),
        control(BENCHMARK),
        action("Another ticker or file…", "ask-benchmark", variant="subtle", size="compact-xs"),
        html.H2("Period and filter", className="side-title"),
        html.Div(
            [control(data_settings.START, "data"), control(data_settings.END, "data")], className="side-row dates"
        ),
        control(data_settings.FREQUENCY, "data"),
        html.Div([control(FILTER), html.Small("This view uses the raw returns.", id="unfiltered")]),
        html.Div(id="readout"),
        html.Div(
            [
                action("How this was read", "reading"),
                html.Div(action("Delete upload", "confirm-delete"), id="delete-box"),
            ],
            className="side-buttons",
        ),
        fold({"Randomness": control(SEED)}, className="fold side-more"),
    ]


def _text_dialog(identity: str, title: str, label: str, area_id: str, button: dmc.Button, close: Any) -> dmc.Modal:
    area = dmc.Textarea(
        id=area_id, label=label, minRows=10, maxRows=10, autosize=True, value="", debounce=True, **_FOCUSED
    )
    return dmc.Modal([area, button], id=identity, title=title, size="lg", **close)


def _benchmark_dialog(close: Any) -> dmc.Modal:
    ticker = dmc.TextInput(id="benchmark-ticker", label="Ticker", placeholder="^GSPC", size="xs", value="", **_FOCUSED)
    parts = [
        html.Div([ticker, action("Use it", "benchmark-ticker")], className="side-row ticker"),
        action("Choose a file…", "benchmark-file", mt="sm"),
    ]
    return dmc.Modal(parts, id="benchmark-dialog", title="Benchmark", **close)


def _memo_dialog(close: Any) -> dmc.Modal:
    """The fields keep their text, for the next draft."""
    title, comment = AUTHORS
    parts = [
        dmc.TextInput(id="memo-title", label=title.label, placeholder="The name of the data", value="", **_FOCUSED),
        dmc.Textarea(id="memo-comment", label=comment.label, minRows=5, autosize=True, value="", debounce=True),
        action("Download the memo", "report-memo", variant="filled"),
    ]
    return dmc.Modal(dmc.Stack(parts), id="memo-dialog", title="Memo", size="lg", **close)


def dialogs() -> list[Any]:
    close: Any = {"closeButtonProps": {"aria-label": "Close"}, "zIndex": 250}
    overrides = [
        html.Div(_select("sheet", "Sheet"), id="sheet-box"),
        *(control(s, "data") for s in data_settings.OVERRIDES if s.key not in ("sheet", "kind")),
    ]
    return [
        dmc.Modal(
            [
                html.Div(id="reading-error"),
                html.Div(
                    [
                        html.Div(control(data_settings.KIND, "data"), id="kind-box"),
                        html.Div(overrides, id="file-overrides"),
                        control(data_settings.COMPOUNDING, "data"),
                        control(data_settings.SPACING, "data"),
                    ],
                    className="overrides",
                ),
                html.Div(id="reading", className="blocks"),
            ],
            id="reading-dialog",
            title="How this was read",
            size=760,
            **close,
        ),
        _text_dialog(
            "paste-dialog",
            "Paste from a spreadsheet",
            "One column of prices or returns, with or without dates and a header",
            "pasted",
            action("Load", "load-pasted", variant="filled", mt="sm"),
            close,
        ),
        _text_dialog(
            "tickers-dialog",
            "A list of tickers",
            "Yahoo symbols, separated by commas, spaces or lines",
            "tickers-text",
            action("Apply", "set-tickers", variant="filled", mt="sm"),
            close,
        ),
        _benchmark_dialog(close),
        _memo_dialog(close),
        weights.dialog(close),
        dmc.Modal(
            [
                html.P(
                    "The list's files and their results are removed from the server, and links to them stop working."
                ),
                action("Delete", "delete-list", variant="filled", color="red.9"),
            ],
            id="delete-list-dialog",
            title="Delete these files?",
            **close,
        ),
        dmc.Modal(
            [
                html.P("The file and its results are removed from the server, and links to it stop working."),
                action("Delete", "delete", variant="filled", color="red.9"),
            ],
            id="delete-dialog",
            title="Delete this upload?",
            **close,
        ),
    ]


def _returns_are(series: ReturnSeries) -> str:
    if series.units == "money":
        return "profit and loss, in money"
    if series.kind == "returns":
        unit = "decimals" if series.units == "decimal" else series.units
        return f"{'log' if series.log else 'simple'} returns in {unit}"
    if series.kind == "prices":
        return f"prices, turned into {'simple' if series.is_ruined else 'log'} returns"
    return "levels, turned into changes"


def readout(series: ReturnSeries) -> list[Any]:
    """One line on how the input was read, and a way to the warnings."""
    dropped = sum(count for reason, count in series.dropped.items() if reason != "another series")
    name = text.cut(series.column, 60)
    line = f"“{name}” read as {series.frequency.name} {_returns_are(series)}."
    line += f" {text.counted(dropped, 'row')} left out." if dropped else ""
    return [html.P(line, className="caption")]


def reading(series: ReturnSeries) -> list[Any]:
    read = series.describe()
    per_year = f", {series.frequency.per_year:,.0f} a year" if series.frequency.per_year else ""
    facts = {
        "Column": series.column,
        "Kind and unit": _returns_are(series),
        "Frequency": series.frequency.name + per_year,
        "Period": f"{read['first_date']} to {read['last_date']}" if series.dated else "no dates",
        "Rows kept": text.count(read["observations"]),
        "Rows left out": "; ".join(f"{count:,}: {reason}" for reason, count in series.dropped.items()) or "none",
    } | {key.capitalize(): {".": "point", ",": "comma"}.get(value, value) for key, value in series.how.items()}
    columns = [
        Column("date", "When", str),
        Column("value", "Value read", lambda v: f"{v:,.8g}"),
        Column(
            "return",
            "Change used" if series.kind == "levels" else "Return used",
            unit_of(series),
        ),
    ]
    return [
        html.Dl([html.Div([html.Dt(key), html.Dd(value)]) for key, value in facts.items()], className="facts"),
        *(html.P(remark, className="caption") for remark in read["notes"]),
        draw.table(Table("First and last rows", pd.DataFrame(read["preview"]), columns)),
    ]
