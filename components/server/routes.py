"""Plain HTTP beside Dash: the password, security and cache headers, uploads and downloads."""

import hmac
import io
from typing import Any
from urllib.parse import unquote

from dash import Dash
from flask import Response, jsonify, request, send_file
from werkzeug.exceptions import RequestEntityTooLarge

from analytics import InputError
from analytics.data.reading.grid import MAX_BYTES
from components.exports import report
from components.exports.tables import table_csv
from components.panels import VIEWS
from components.panels.links import read_link
from components.panels.views import compute
from components.runtime.services import services
from components.runtime.store import StoreFullError
from components.runtime.workbench import NeedsJobError, Workbench

HEALTH = "health"
TOO_LARGE = f"The file is over the limit of {MAX_BYTES / 1e6:.0f} MB. Keep only the dates and the column you need."
_STATIC = ("/_dash-component-suites/", "/assets/")


def _refusal(message: str, status: int) -> Response:
    response = jsonify(error=message)
    response.status_code = status
    return response


def _require_password() -> Response | None:
    password, given = services().config.password, request.authorization
    if not password or request.path == f"/{HEALTH}":
        return None
    if given and hmac.compare_digest((given.password or "").encode(), password.encode()):
        return None
    challenge = {"WWW-Authenticate": 'Basic realm="Momentscope", charset="UTF-8"'}
    return Response("This server needs its password. Any user name will do.", 401, challenge, mimetype="text/plain")


def _upload() -> Response:
    # Another site's page cannot send this header, so it cannot fill the store through a user's browser.
    if "X-File-Name" not in request.headers:
        return _refusal("An upload needs an X-File-Name header.", 400)
    name = "".join(filter(str.isprintable, unquote(request.headers["X-File-Name"])))[:120] or "upload"
    store, data = services().store, request.get_data(cache=False)
    assert store
    if not data:
        return _refusal("The file is empty.", 400)
    try:
        identifier, token = store.save(name, data)
    except StoreFullError as error:
        return _refusal(str(error), 507)
    return jsonify(id=identifier, token=token)


def _delete(identifier: str) -> Response:
    store = services().store
    assert store
    try:
        store.delete(identifier, request.headers.get("X-Delete-Token", ""))
    except InputError as error:
        return _refusal(str(error), 404)
    except PermissionError as error:
        return _refusal(str(error), 403)
    services().cache.purge(identifier)
    return jsonify(deleted=identifier)


def _table(view: str, number: int) -> Response:
    link = read_link(request.query_string.decode(errors="replace"))
    try:
        if link.problems or view not in VIEWS:
            raise InputError(f"The link is damaged. {' '.join(link.problems)}")
        ctx, content = compute(Workbench(services(), allowance=20), VIEWS[view], link.values)
    except InputError as error:
        return _refusal(str(error), 400)
    except NeedsJobError:
        return _refusal("This table is no longer cached. Open its view, let it finish, then download it.", 409)
    if number >= len(content.tables):
        return _refusal("That view has no such table.", 404)
    data = table_csv(content.tables[number], report.provenance(ctx.series, ctx.spec, ctx.settings))
    return send_file(
        io.BytesIO(data), "text/csv", as_attachment=True, download_name=f"momentscope-{view}-{number + 1}.csv"
    )


def _report(owner: str, key: str, suffix: str) -> Response:
    data = services().cache.get(owner.strip("-"), f"report-{key}.{suffix}")
    if data is None or suffix not in report.FORMATS:
        return _refusal("This report is no longer on the server. Export it again.", 404)
    return send_file(io.BytesIO(data), as_attachment=True, download_name=f"momentscope.{suffix}")


def protect_and_route(app: Dash) -> None:
    """Call once the callbacks are registered: the policy lists the hashes of their scripts."""
    server: Any = app.server
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    )

    def headers(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "no-referrer"  # a link is the key to its upload
        static = request.path.startswith(_STATIC) and response.status_code in (200, 304)
        response.headers["Cache-Control"] = "private, max-age=86400" if static else "no-store"
        return response

    server.config["MAX_CONTENT_LENGTH"] = MAX_BYTES
    server.before_request_funcs.setdefault(None, []).insert(0, _require_password)
    server.after_request(headers)
    server.register_error_handler(RequestEntityTooLarge, lambda _: _refusal(TOO_LARGE, 413))
    server.add_url_rule("/uploads", view_func=_upload, methods=["POST"])
    server.add_url_rule("/uploads/<identifier>", view_func=_delete, methods=["DELETE"])
    server.add_url_rule("/tables/<view>/<int:number>.csv", view_func=_table)
    server.add_url_rule("/reports/<owner>/<key>.<suffix>", view_func=_report)
