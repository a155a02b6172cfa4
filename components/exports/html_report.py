"""The analysis as one HTML file that needs no network."""

import html
from pathlib import Path

from jinja2 import Environment, FileSystemLoader
from markupsafe import Markup

from components import plots
from components.exports.document import Document
from components.theme import ASSETS


def html_report(document: Document) -> bytes:
    from plotly.offline import get_plotlyjs

    environment = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True)
    page = environment.get_template("report.html").render(
        document=document,
        styles=Markup((ASSETS / "blocks.css").read_text("utf-8")),
        plotly=Markup(get_plotlyjs()),
        config=plots.CONFIG,
        swatch=plots.swatch,
        unescape=html.unescape,
    )
    return page.encode()
