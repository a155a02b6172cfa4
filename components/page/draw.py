"""Blocks as Dash components. Users' text goes only where the browser shows it as text."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from html import unescape
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from components import glossary, plots
from components.blocks import (
    Block,
    Card,
    Conclusion,
    Content,
    Cursor,
    Figure,
    Figures,
    Note,
    Place,
    Player,
    Reading,
    Stats,
    Table,
    Tiles,
    joined,
)
from components.exports import references
from components.exports.document import DATE
from components.exports.markup import MARKUPS
from components.exports.tables import plain
from components.page.widgets import action, fold
from components.panels.base import View

_MARKUP_LABELS = {"tex": "LaTeX", "md": "Markdown"}
_GRID_HINT = "Click a name to open that series, and scroll sideways for more columns."


def _tool(label: str, title: str, **data: Any) -> html.Button:
    attributes: Any = {"aria-label": title} | {f"data-{key}": value for key, value in data.items()}
    return html.Button(label, className="tool", title=title, **attributes)


def whole_dates(words: str) -> list[Any]:
    """A browser would end a line at a date's hyphen."""
    pieces = DATE.split(words)
    return [html.Time(piece) if i % 2 else piece for i, piece in enumerate(pieces) if piece]


def note(text: str, warning: bool = False) -> html.P:
    return html.P(whole_dates(text), className="note warning" if warning else "note")


def with_buttons(block: Note, handler: str = "choose", marked: Callable[[str], list[Any]] = whole_dates) -> Any:
    """``handler`` is what takes a choice, by its name in assets/js/actions.js."""
    words = html.P(marked(block.text), className=f"note {block.kind}")
    buttons = [action(*block.action)] if block.action else []
    for label, changes in block.choices.items():
        data: Any = {"data-changes": json.dumps(changes)}
        buttons.append(action(label[0].upper() + label[1:], handler, **data))
    return html.Div([words, *buttons], className="curable") if buttons else words


def _explained(words: str) -> list[Any]:
    """Each term shows its meaning when it is pointed at, touched or focused."""
    parts: list[Any] = []
    for piece, meaning in glossary.pieces(words):
        about: Any = {"data-meaning": meaning, "aria-description": meaning}
        parts += [html.Span(piece, className="term", tabIndex=0, **about)] if meaning else whole_dates(piece)
    return parts


def _caption(text: str) -> list[Any]:
    return [html.P(_explained(text), className="caption")] if text else []


def _link(label: str, place: Place, query: str, **about: Any) -> html.A:
    target: Any = {"data-action": "go", "data-tab": place.tab, "data-view": place.view}
    return html.A(f"{label}\u00a0→", href=f"?{query}&tab={place.tab}&view={place.view}", **target, **about)


def _figure(figure: Figure, height: int, key: str, query: str) -> html.Figure:
    kind = "range-chart" if figure.selects_range else figure.role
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
    title = _link(figure.title, figure.place, query) if figure.place else _explained(figure.title)
    return html.Figure([html.Figcaption([html.Span(title), *tools]), graph])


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


def _cursor(cursor: Cursor, view: str) -> html.Div:
    """assets/js/cursor.js moves it."""
    slider = dmc.Slider(
        id={"type": "cursor", "key": view},
        value=0,
        min=0,
        max=len(cursor.horizons) - 1,
        updatemode="drag",
        label=None,
        size="sm",
        thumbLabel="Point on the curves",
    )
    picture = html.Img(src=cursor.pictures[0], alt="The distribution at this horizon, beside the normal one")
    scale = html.Div([html.Span(mark) for mark in ("−6σ", "−3σ", "0", "3σ", "6σ")], className="scale")
    words = [html.Output(cursor.readings[0]), *_caption("Heights are on a square-root scale, to show the tails.")]
    return html.Div([html.Div([picture, scale]), html.Div([slider, *words])], className="cursor")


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


def _figures(block: Figures, view: str, query: str) -> html.Div:
    keys = []
    for trace in block.legend:
        name, style, glyph = plots.swatch(trace)
        keys.append(html.Span([html.I(glyph, className=name, style=style), unescape(trace["name"])]))
    figures = [_figure(figure, block.height, f"{view}-{i}", query) for i, figure in enumerate(block.figures)]
    grid = html.Div(figures, className="figures", style={"--columns": block.columns})
    # Said here and not in the figure, because it is not true of a report or an exported picture.
    hint = "Drag across a chart to choose dates." if any(figure.selects_range for figure in block.figures) else ""
    legend = [html.Div(keys, className="legend")] if keys else []
    if block.player:
        hint = " Click a column to make its window the date range." if block.player.ranges else ""
        data: Any = {"data-player": json.dumps(asdict(block.player)), "data-frame": len(block.player.labels) - 1}
        parts = [_player(block.player, view), grid, *legend, *_caption(block.caption + hint)]
        return html.Div(parts, className="card paired", **data)
    parts = [grid, *legend]
    data = {}
    if block.cursor:
        parts.append(_cursor(block.cursor, view))
        data["data-cursor"] = json.dumps(asdict(block.cursor))
    captions = _caption(block.caption or hint)
    if block.onward:
        captions[0].children += [" ", _link(*block.onward, query)]
    return html.Div([*parts, *captions], className=f"card {block.anchor}".strip(), **data)


def _table_head(block: Table, address: str) -> list[Any]:
    """A table in a dialog has no ``address``, so its buttons hold what they copy."""
    tools = [_tool("CSV", f"Download “{block.title}” as CSV", action="table", address=address)] if address else []
    for suffix, label in _MARKUP_LABELS.items():
        source = (
            {"address": address.replace(".csv?", f".{suffix}?", 1)} if address else {"text": MARKUPS[suffix](block)}
        )
        tools.append(_tool(label, f"Copy “{block.title}” as {label}", action="copy-table", **source))
    return [html.H3(block.title, className="table-title"), *tools]


def _with_terms(block: Table) -> str:
    """A cell cannot explain a term, so the caption lists those that it does not use itself."""
    names = [] if block.grid else [row[0] for row in block.body[:20]]
    used = glossary.found_in(block.caption)
    terms = [term for term in glossary.found_in(" ".join([*block.head, *names])) if term not in used]
    return f"{block.caption} Terms: {', '.join(terms)}.".strip() if terms else block.caption


def _heading_length(label: str) -> int:
    """The grid's header holds two lines. This is the longer one's length, if they are broken evenly."""
    words = label.split()
    breaks = [(" ".join(words[:cut]), " ".join(words[cut:])) for cut in range(len(words))]
    return min(max(map(len, lines)) for lines in breaks)


def grid(view: View, drawn: Content, query: str) -> dict[str, Any] | None:
    """The data of the view's sortable table, which assets/js/grid.js draws."""
    number, block = next(((i, table) for i, table in enumerate(drawn.tables) if table.grid), (0, None))
    if block is None:
        return None
    body = block.body
    columns = []
    for i, column in enumerate(block.columns):
        longest_cell = max(len(row[i]) for row in body)
        for_cells = 7 * longest_cell + (30 if i else 56)
        for_heading = 7 * _heading_length(column.label) + 24
        width = min(max(for_cells, for_heading), 420 if i else 190)
        columns.append({"label": column.label, "numeric": column.format is not str, "width": width})
    # A filter compares what a person sees, which is percent where the cell says so.
    values = [
        [
            100 * value if isinstance(value, float) and cell.endswith("%") else plain(value)
            for value, cell in zip(*row, strict=True)
        ]
        for row in zip(block.values, body, strict=True)
    ]
    return {
        "columns": columns,
        "rows": [{"values": row, "shown": shown} for row, shown in zip(values, body, strict=True)],
        "head": _table_head(block, _address(view, number, query)),
        "caption": _explained(f"{_GRID_HINT} {_with_terms(block)}"),
    }


def _address(view: View, number: int, query: str) -> str:
    return f"tables/{view.key}/{number}.csv?{query}"


def table(block: Table, address: str = "") -> html.Div:
    aligned = " ".join(["data", *(["wraps"] if block.wraps else []), *(f"left-{i + 1}" for i in block.text_columns)])
    body = dmc.Table(
        data={"head": block.head, "body": block.body},
        className=aligned,
        highlightOnHover=True,
        verticalSpacing=5,
        horizontalSpacing=7,
    )
    region: Any = {"role": "group", "aria-label": block.title, "tabIndex": 0}
    title = html.Div(_table_head(block, address), className="table-head")
    parts = [html.Div(body, className="table-scroll", **region), *_caption(_with_terms(block))]
    if block.is_folded:
        opener = html.Summary(f"Show all {len(block.frame):,} rows" if block.is_long else "Show the table")
        return html.Div([title, html.Details([opener, *parts])], className="card")
    return html.Div([title, *parts], className="card")


def _stats(items: Mapping[str, str]) -> html.Dl:
    pairs = [html.Div([html.Dt(_explained(label)), html.Dd(whole_dates(value))]) for label, value in items.items()]
    return html.Dl(pairs, className="stats")


def _card(block: Card, query: str) -> html.Div:
    link = _link(block.question, Place(block.tab, block.view), query, title=block.link)
    badge = html.Span(block.verdict, className=f"verdict {block.tone}")
    parts = [
        html.Div([html.H2(link), badge], className="answer-head"),
        html.P(whole_dates(block.answer)),
        *_caption(block.evidence),
    ]
    return html.Div(parts, className="answer")


def _reading(block: Reading) -> html.Ul:
    items = []
    for place, (mark, headline, evidence) in enumerate(block.items):
        marked: Any = {"data-mark": mark}
        pointer: Any = {"data-evidence": str(place), "tabIndex": 0}
        items.append(html.Li([html.Strong(headline, **marked), html.Span(whole_dates(evidence))], **pointer))
    return html.Ul(items, className="reading")


def _blocks(
    blocks: Sequence[Block], addresses: Mapping[int, str], view: str, query: str, handler: str = "choose"
) -> list[Any]:
    drawn: list[Any] = []
    for block in joined(blocks):
        match block:
            case Conclusion():
                drawn.append(
                    html.Div(
                        [
                            html.H2(whole_dates(block.headline)),
                            html.P(_explained(block.detail)) if block.detail else None,
                        ],
                        className="finding",
                    )
                )
            case Card():
                drawn.append(_card(block, query))
            case Note():
                drawn.append(with_buttons(block, handler, _explained))
            case Stats():
                drawn.append(_stats(block.items))
            case Reading():
                drawn.append(_reading(block))
            case Figures():
                drawn.append(_figures(block, view, query))
            case Tiles():
                drawn.append(_tiles(block))
            case Table(grid=False):
                drawn.append(table(block, addresses[id(block)]))
    return drawn


def question(blocks: Sequence[Block], handler: str = "choose") -> html.Div:
    return html.Div(_blocks(blocks, {}, "question", "", handler), className="blocks question")


def _code(code: str, title: str) -> html.Div:
    return html.Div([_tool("Copy", title, action="copy-code"), html.Pre(code, tabIndex=0)], className="method python")


def _method(view: View, citation: str, drawn: Content) -> html.Div:
    parts = [*map(html.P, view.method), *_caption(citation)]
    if cited := references.cited_in([citation, *view.method, *(table.caption for table in drawn.tables)]):
        copied = _tool("Copy BibTeX", "Copy BibTeX", action="copy-text", text=references.bibtex(cited))
        parts.append(html.Div([html.H3("References", className="table-title"), copied], className="references-head"))
        parts.append(html.Ul([html.Li(str(reference)) for reference in cited], className="references"))
    return html.Div(parts, className="method")


def content(view: View, citation: str, drawn: Content, code: str, query: str) -> tuple[list[Any], list[Any]]:
    """What stands above the controls, and what below."""
    addresses = {id(block): _address(view, i, query) for i, block in enumerate(drawn.tables)}
    lead = _blocks(drawn.lead, addresses, view.key, query)
    rest = _blocks(drawn.rest, addresses, view.key, query)
    if view.method:
        folds = {"Method": _method(view, citation, drawn), "Reproduce in Python": _code(code, "Copy the code")}
        rest.append(fold(folds))
    return lead, rest
