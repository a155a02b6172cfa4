"""Blocks as Dash components. Users' text goes only where the browser shows it as text."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from html import unescape
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from components import plots
from components.blocks import (
    Block,
    Card,
    Content,
    Figure,
    Figures,
    Finding,
    Note,
    Player,
    Reading,
    Stats,
    Table,
    Tiles,
    joined,
)
from components.page.widgets import action, fold
from components.panels.base import View

_VISIBLE_ROWS = 13  # what fits in .table-scroll


def _tool(label: str, title: str, **data: Any) -> html.Button:
    attributes: Any = {"aria-label": title} | {f"data-{key}": value for key, value in data.items()}
    return html.Button(label, className="tool", title=title, **attributes)


def note(text: str, warning: bool = False) -> html.P:
    return html.P(text, className="note warning" if warning else "note")


def _caption(text: str) -> list[Any]:
    return [html.P(text, className="caption")] if text else []


def _figure(figure: Figure, height: int, key: str) -> html.Figure:
    kind = "range-chart" if figure.selects_range else "window-chart" if figure.picks_window else ""
    identity: Any = {"id": {"type": kind, "key": key}} if kind else {}
    graph = dcc.Graph(
        figure={"data": figure.data, "layout": figure.layout},
        config=plots.CONFIG,
        responsive=True,
        style={"height": f"calc({height}px * var(--zoom))"},
        **identity,
    )
    tools = [
        _tool(kind.upper(), f"Download “{figure.title}” as {kind.upper()}", action="figure", format=kind)
        for kind in ("png", "svg")
    ]
    return html.Figure([html.Figcaption([html.Span(figure.title), *tools]), graph])


def _player(player: Player, view: str) -> html.Div:
    last = len(player.labels) - 1
    pressed: Any = {"aria-pressed": "false", "aria-label": "Play", "data-action": "play"}
    parts = [
        html.Button(className="play", **pressed),
        dmc.Slider(
            id={"type": "player", "key": view},
            value=last,
            min=0,
            max=last,
            updatemode="drag",
            label=None,
            size="sm",
            thumbLabel="Window",
        ),
        html.Output(player.labels[last]),
    ]
    return html.Div([*parts, action("Use these dates", "use-window") if player.ranges else None], className="player")


def _tiles(block: Tiles) -> html.Div:
    tiles = []
    for tile in block.tiles:
        data: Any = {"data-action": "set", "data-settings": json.dumps(tile.settings)}
        data["aria-pressed"] = json.dumps(tile.chosen)
        pictures = html.Span([html.Img(src=picture, alt="") for picture in tile.pictures], className="pictures")
        tiles.append(
            html.Button([html.Strong(tile.title), pictures, html.Small(tile.caption)], className="tile", **data)
        )
    return html.Div([html.Div(tiles, className="tiles"), *_caption(block.caption)], className="card")


def _figures(block: Figures, view: str) -> html.Div:
    keys = []
    for trace in block.legend:
        name, style, glyph = plots.swatch(trace)
        keys.append(html.Span([html.I(glyph, className=name, style=style), unescape(trace["name"])]))
    figures = [_figure(figure, block.height, f"{view}-{i}") for i, figure in enumerate(block.figures)]
    grid = html.Div(figures, className="figures", style={"--columns": block.columns})
    # Said here and not in the figure, because it is not true of a report or an exported picture.
    hint = "Drag across a chart to choose dates." if any(figure.selects_range for figure in block.figures) else ""
    legend = [html.Div(keys, className="legend")] if keys else []
    if block.player:
        hint = " Click a column to make its window the date range." if block.player.ranges else ""
        data: Any = {"data-player": json.dumps(asdict(block.player)), "data-frame": len(block.player.labels) - 1}
        parts = [_player(block.player, view), grid, *legend, *_caption(block.caption + hint)]
        return html.Div(parts, className="card paired", **data)
    return html.Div([grid, *legend, *_caption(block.caption or hint)], className="card")


def table(block: Table, address: str = "") -> html.Div:
    aligned = " ".join(["data", *(f"left-{i + 1}" for i in block.text_columns)])
    body = dmc.Table(
        data={"head": block.head, "body": block.body},
        className=aligned,
        highlightOnHover=True,
        verticalSpacing=5,
    )
    region: Any = {"role": "group", "aria-label": block.title, "tabIndex": 0}
    tools = [_tool("CSV", f"Download “{block.title}” as CSV", action="table", address=address)] if address else []
    title = html.Div([html.H3(block.title, className="table-title"), *tools], className="table-head")
    more = f"Scroll for all {len(block.frame)} rows. " if len(block.frame) > _VISIBLE_ROWS else ""
    return html.Div(
        [title, html.Div(body, className="table-scroll", **region), *_caption(more + block.caption)],
        className="card",
    )


def _card(block: Card) -> html.Div:
    target: Any = {"data-action": "go", "data-tab": block.tab, "data-view": block.view}
    link = html.A(f"{block.link} →", href=f"?tab={block.tab}&view={block.view}", **target)
    head = html.Div(
        [html.H2(block.question), html.Span(block.verdict, className=f"verdict {block.tone}")],
        className="answer-head",
    )
    return html.Div(
        [head, html.P(block.answer), html.P([block.evidence, " ", link], className="caption")],
        className="card answer",
    )


def _reading(block: Reading) -> html.Ul:
    items = []
    for place, (mark, headline, evidence) in enumerate(block.items):
        marked: Any = {"data-mark": mark}
        pointer: Any = {"data-evidence": str(place), "tabIndex": 0}
        items.append(html.Li([html.Strong(headline, **marked), html.Span(evidence)], **pointer))
    return html.Ul(items, className="reading")


def _blocks(blocks: Sequence[Block], addresses: Mapping[int, str], view: str) -> list[Any]:
    drawn: list[Any] = []
    for block in joined(blocks):
        match block:
            case Finding():
                drawn.append(
                    html.Div(
                        [html.H2(block.headline), html.P(block.detail) if block.detail else None],
                        className="finding",
                    )
                )
            case Card():
                drawn.append(_card(block))
            case Note():
                drawn.append(note(block.text, block.warning))
            case Stats():
                drawn.append(
                    html.Dl(
                        [html.Div([html.Dt(k), html.Dd(v)]) for k, v in block.items.items()],
                        className="stats",
                    )
                )
            case Reading():
                drawn.append(_reading(block))
            case Figures():
                drawn.append(_figures(block, view))
            case Tiles():
                drawn.append(_tiles(block))
            case Table():
                drawn.append(table(block, addresses[id(block)]))
    return drawn


def content(view: View, citation: str, drawn: Content, code: str, query: str) -> tuple[list[Any], list[Any]]:
    """What stands above the controls, and what below."""
    addresses = {id(block): f"tables/{view.key}/{i}.csv?{query}" for i, block in enumerate(drawn.tables)}
    lead, rest = _blocks(drawn.lead, addresses, view.key), _blocks(drawn.rest, addresses, view.key)
    if view.method:
        method = html.Div([*map(html.P, view.method), *_caption(citation)], className="method")
        python = html.Div(
            [_tool("Copy", "Copy the code", action="copy-code"), html.Pre(code, tabIndex=0)],
            className="method python",
        )
        rest.append(fold({"Method": method, "Reproduce in Python": python}))
    return lead, rest
