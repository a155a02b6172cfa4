"""Build the Dash app."""

from functools import cache

# Importing these registers their scripts, which the page needs before it has a layout.
import dash_ag_grid  # noqa: F401
import dash_mantine_components  # noqa: F401
from dash import Dash, _dash_renderer, html
from flask import Flask, Request, Response
from flask_compress import Compress
from plotly.io.json import to_json_plotly

from components.page import callbacks
from components.runtime import logs
from components.runtime.process import tune_process
from components.runtime.services import services
from components.server import scripts, warm
from components.server.addresses import add_routes
from components.server.guards import HEALTH, protect
from components.theme import ASSETS

_MOST_BUNDLES = 100  # the page has a few dozen, but anyone can make up more addresses for them
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="assets/icon.svg">{%css%}</head>
<body><noscript>Momentscope needs JavaScript.</noscript>{%app_entry%}{%config%}{%scripts%}{%renderer%}{%modules%}</body>
</html>"""


class _BundleCache(dict[str, bytes]):
    """Keeps the compressed script bundles, of which there are few, and nothing else."""

    def set(self, key: str, value: bytes) -> None:
        if "/_dash-component-suites/" in key and len(self) < _MOST_BUNDLES:
            self[key] = value


@cache
def _layout() -> str:
    return to_json_plotly(warm.loaded("page.layout").layout())


class _App(Dash):
    """The layout needs every panel, and so the whole library. That loads while the browser fetches the scripts."""

    def serve_layout(self) -> Response:
        return Response(_layout(), mimetype="application/json")


def _path(request: Request) -> str:
    return request.path


def create_app() -> Dash:
    tune_process()
    logs.start()
    scripts.fix_types()
    _dash_renderer._set_react_version("19.2.4")  # what dash-mantine-components 3 needs
    server = Flask(__name__, static_folder=None)
    server.config.update(
        COMPRESS_CACHE_BACKEND=_BundleCache,
        COMPRESS_CACHE_KEY=_path,
        COMPRESS_ALGORITHM=["zstd", "br", "gzip"],
    )
    Compress(server)
    app = _App(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Momentscope",
        update_title=None,
        index_string=_INDEX.replace("{%modules%}", scripts.tags()),
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"{services().config.prefix}/",
        assets_path_ignore=[f"^{scripts.FOLDER.name}$"],
        assets_folder=str(ASSETS),
        include_pages_meta=False,
        health_endpoint=HEALTH,
        shared_storage=None,
        enable_mcp=False,
        suppress_callback_exceptions=True,
    )
    app.layout = html.Div()
    callbacks.register(app)
    app.renderer = "/* main.js calls new DashRenderer, once its callbacks exist. */"
    add_routes(server)
    protect(app)
    return app
