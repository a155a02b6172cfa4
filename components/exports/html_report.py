"""The analysis as one HTML file that needs no network. It opens with the memo."""

import html
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby
from pathlib import Path

import orjson
from jinja2 import Environment, FileSystemLoader, Template
from markupsafe import Markup, escape

from components import glossary, plots
from components.blocks import Figure, joined
from components.exports import memo, references
from components.exports.document import DATE, Document, Section
from components.panels.base import Panel
from components.theme import ASSETS

_FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class _Chapter:
    panel: Panel
    sections: list[Section]


def _chapters(document: Document) -> list[_Chapter]:
    sections = []
    for section in document.sections:
        blocks = joined(section.blocks)
        if section.error or (blocks and not section.blank):
            sections.append(replace(section, blocks=blocks))
    return [_Chapter(panel, list(own)) for panel, own in groupby(sections, key=lambda section: section.panel)]


def _as_json(figure: Figure) -> Markup:
    """Safe inside a script element, which only "<" could end."""
    data = orjson.dumps({"data": figure.data, "layout": figure.layout}, option=orjson.OPT_SERIALIZE_NUMPY)
    return Markup(data.decode().replace("<", "\\u003c"))


def _dated(words: str) -> Markup:
    """A date in its own element is not broken at its hyphens."""
    return Markup(DATE.sub(r"<time>\1</time>", str(escape(words))))


@cache
def _template() -> Template:
    return Environment(loader=FileSystemLoader(_FOLDER), autoescape=True, trim_blocks=True).get_template("report.html")


def html_report(document: Document) -> bytes:
    from plotly.offline import get_plotlyjs

    words = [sentence for section in document.sections for sentence in section.sentences]
    words += [f"{table.caption} {' '.join(table.head)}" for section in document.sections for table in section.tables]
    cautions = [*document.cautions, *(document.series.warnings if document.series else ())]
    page = _template().render(
        document=document,
        cautions=cautions,
        parts=memo.without_repeats(document.memo, cautions),
        chapters=_chapters(document),
        terms={term: glossary.TERMS[term] for term in glossary.found_in(" ".join(words))},
        styles=Markup("".join(path.read_text("utf-8") for path in (ASSETS / "blocks.css", _FOLDER / "report.css"))),
        plotly=Markup(get_plotlyjs()),
        config=plots.CONFIG,
        swatch=plots.swatch,
        as_json=_as_json,
        dated=_dated,
        unescape=html.unescape,
        cited_in=references.cited_in,
        bibtex=references.bibtex,
    )
    return page.encode()
