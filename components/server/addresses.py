"""The addresses beside Dash's own. What answers them is imported on first use, so the page does not wait for it."""

from typing import Any

from flask import Flask, Response, jsonify, request
from werkzeug.exceptions import RequestEntityTooLarge

from components.server import warm
from components.server.scripts import script

_ROUTES = {
    "ask": ("/ask", "POST"),
    "cancel": ("/cancel", "POST"),
    "upload": ("/uploads", "POST"),
    "delete": ("/uploads/<identifier>", "DELETE"),
    "table": ("/tables/<view>/<int:number>.<any(csv, tex, md):suffix>", "GET"),
    "arranged_table": ("/tables/<view>/<int:number>.<any(csv, tex, md):suffix>", "POST"),
    "report_file": ("/reports/<key>.<suffix>", "GET"),
}
_MOST_REQUEST_BYTES = 200_000


def _answer(**parts: Any) -> Response:
    routes = warm.loaded("server.routes")
    return getattr(routes, str(request.endpoint))(**parts)


def add_routes(server: Flask) -> None:
    server.config["MAX_CONTENT_LENGTH"] = _MOST_REQUEST_BYTES  # an upload sets its own
    server.register_error_handler(RequestEntityTooLarge, lambda _: (jsonify(error="The request is too large."), 413))
    for name, (rule, method) in _ROUTES.items():
        server.add_url_rule(rule, name, _answer, methods=[method])
    server.add_url_rule("/scripts/<version>/<name>", view_func=script)
