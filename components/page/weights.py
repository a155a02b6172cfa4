"""The dialog for a portfolio's weights, and the exposure that it shows before they are applied."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import html

import analytics as ms
from analytics import AmbiguousInputError, Exposure, InputError
from analytics.universe import CAPITALS, WEIGHTS_ARE, Bond, bonds_among, holdable
from components import text
from components.blocks import Column, Table
from components.page import draw
from components.page.fields import typed_value
from components.page.widgets import action, options
from components.panels.list_context import ListContext
from components.panels.screen import portfolio
from components.panels.views import list_context
from components.runtime import lists, sources
from components.runtime.settings import Setting
from components.runtime.workbench import Workbench

_SUM = Setting("sum", "Capital, in money", "float", low=1e-6, high=1e15, money=True)
_UNSAID = {"auto": "Ask me if it is unclear"}


def dialog(close: Any) -> dmc.Modal:
    def select(key: str, label: str, labels: Mapping[str, str]) -> dmc.Select:
        identity = {"type": "weights", "key": key}
        return dmc.Select(id=identity, label=label, data=options(labels), value="auto", size="xs", allowDeselect=False)

    area = dmc.Textarea(
        id="weights-text",
        label="A name and a weight on each line",
        description="A short position is negative. To hold a yield as a bond, add its duration in years, as in "
        "“10Y 40% duration 8.5”. Leave it empty for equal weights.",
        minRows=6,
        maxRows=8,
        autosize=True,
        debounce=True,
    )
    reading = [
        select("weights_are", "The weights are", _UNSAID | WEIGHTS_ARE),
        select("capital", "The capital is", _UNSAID | CAPITALS | {"sum": "A sum that I give"}),
        dmc.TextInput(id="weights-sum", label=_SUM.label, placeholder="1.5m", size="xs", debounce=True),
    ]
    parts = [
        area,
        html.Div(reading, className="overrides"),
        html.Div(id="weights-exposure", className="blocks", role="status"),
        html.Div(action("Apply", "set-weights", variant="filled"), className="dialog-foot"),
    ]
    return dmc.Modal(parts, id="weights-dialog", title="Portfolio weights", size="lg", **close)


def _names(ctx: ListContext, bonds: Mapping[str, Bond]) -> tuple[list[str], dict[str, str]]:
    """The series that can be held, and the cause for each of the others."""

    def find() -> tuple[list[str], dict[str, str]]:
        found = holdable(sources.in_period(lists.every_series(ctx.bench, ctx.catalogue), ctx.period), bonds)
        return list(found.series), found.failures

    key = lists.digest("holdable", ctx.catalogue.key, ctx.period, bonds)
    return ctx.bench.cached(ctx.catalogue.owner, key, find)


def _question(error: AmbiguousInputError) -> list[Any]:
    answers = error.answers | ({"sum": "A sum that I give"} if error.option == "capital" else {})
    buttons = []
    for value, label in answers.items():
        data: Any = {"data-option": error.option, "data-value": value}
        buttons.append(action(label, "answer-weights", **data))
    return [html.H3(error.question, className="table-title"), html.Div(buttons, className="answers-row")]


def _shown(found: Exposure, doubts: list[str], bonds: Mapping[str, Bond]) -> list[Any]:
    totals = f"Net {text.percent(found.net)}, gross {text.percent(found.gross)}, cash {text.percent(found.cash)}."
    frame = pd.DataFrame({"name": found.shares.index, "share": found.shares.to_numpy()})
    columns = [Column("name", "Holding", str), Column("share", "Share of the capital", text.percent)]
    if bonds:
        frame["duration"] = [f"{bonds[name].duration:g}" if name in bonds else "–" for name in frame["name"]]
        columns.append(Column("duration", "Duration, in years", shown="duration"))
    return [
        html.H3(f"The portfolio is {found.summary}.", className="table-title"),
        html.P(totals, className="caption"),
        *(draw.note(caution, warning=True) for caution in (*doubts, *found.cautions)),
        draw.table(Table("Holdings", frame, columns, " ".join(found.notes))),
    ]


def _doubts(found: Exposure, weights: str | None, names: list[str], failures: Mapping[str, str]) -> list[str]:
    """The menu may still say how the last weights were meant."""
    try:
        evident = ms.portfolio_exposure(weights, names, failures=failures)
    except InputError:
        return []
    if evident.weights_are == found.weights_are or evident.summary == found.summary:
        return []
    kind = WEIGHTS_ARE[evident.weights_are].lower()
    return [f"These look like {kind}, which would make it {evident.summary}. Check “The weights are”."]


def exposure(wanted: Mapping[str, Any], bench: Workbench) -> dict[str, Any]:
    """The reply has ``settings`` to apply only if the weights have one reading.

    The long ``text`` of the weights, and a typed ``sum`` of capital, come beside the portfolio view's ``values``.
    """
    ctx = list_context(bench, portfolio.VIEW, wanted["values"])
    capital = ctx[portfolio.CAPITAL.key]
    if capital == "sum" and (capital := typed_value(_SUM, str(wanted.get("sum", "")))) is None:
        return {"shown": [draw.note("Type the capital, as a sum of money.")]}
    weights = wanted.get("text") or portfolio.weights_text(ctx)
    bonds = bonds_among(ctx.catalogue.names, weights)
    # A doubt about a yield's unit changes no weight, so it is left to the view.
    names, failures = _names(ctx, {name: replace(bond, units=bond.units or "percent") for name, bond in bonds.items()})
    if failures and not names:
        name, cause = next(iter(failures.items()))
        return {"shown": [draw.note(f"Nothing can be held yet. {name}: {cause}")]}
    reading: dict[str, Any] = {"weights_are": ctx[portfolio.WEIGHTS_ARE.key], "capital": capital}
    try:
        found = ms.portfolio_exposure(weights, names, failures=failures, **reading)
    except AmbiguousInputError as error:
        return {"shown": _question(error)}
    doubts = _doubts(found, weights, names, failures) if any(reading.values()) else []
    return {
        "shown": _shown(found, doubts, bonds),
        "settings": {f"pf_{key}": value for key, value in reading.items()},
    }
