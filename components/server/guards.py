"""What every request passes through: the path prefix, the password or host check, the health check and the headers."""

import hmac
import logging
from collections.abc import Iterable
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from dash import Dash
from flask import Response, request
from werkzeug.utils import redirect

from analytics import InputError
from components.runtime.services import services
from components.server import warm
from components.server.password import is_local, password_for

HEALTH = "health"
_STATIC = ("/_dash-component-suites/", "/assets/", "/scripts/")
_log = logging.getLogger(__name__)


class Prefixed:
    """Serves an app under ``prefix``, whether or not the proxy takes that off the path first."""

    def __init__(self, app: Any, prefix: str) -> None:
        self._app = app
        self._prefix = prefix

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        query = environ.get("QUERY_STRING")
        if path == self._prefix:  # the page's addresses are relative, so they need the slash
            return redirect(f"{path}/?{query}" if query else f"{path}/", 308)(environ, start_response)
        if path.startswith(f"{self._prefix}/"):
            environ["PATH_INFO"] = path.removeprefix(self._prefix)
        environ["SCRIPT_NAME"] = self._prefix
        return self._app(environ, start_response)


def _require_known_host() -> Response | None:
    """Another site can point its own name at this server, and its page could then read the answers."""
    name = ""
    with suppress(ValueError):
        name = urlsplit(f"//{request.headers.get('Host', 'localhost')}").hostname or ""
    if is_local(name) or name in services().config.allowed_hosts:
        return None
    message = (
        f"This server has no password, so it does not answer to the name “{name}”. Open it as localhost, or set "
        "MOMENTSCOPE_PASSWORD. Behind a proxy that authenticates, add the name to MOMENTSCOPE_ALLOWED_HOSTS."
    )
    return Response(message, 403, mimetype="text/plain")


def _require_password() -> Response | None:
    # However the server was started, SERVER_NAME is the address that it listens on. A Unix socket has no addresses.
    addresses = (request.environ["SERVER_NAME"], request.remote_addr) if request.remote_addr else ()
    try:
        password = password_for(services().config, *addresses)
    except InputError as error:
        _log.error("%s", error)
        return Response("This server could not keep a password. Its log says why.", 503, mimetype="text/plain")
    if request.path == f"/{HEALTH}":
        return None
    if not password:
        return _require_known_host()
    given = request.authorization
    if given and hmac.compare_digest((given.password or "").encode(), password.encode()):
        return None
    challenge = {"WWW-Authenticate": 'Basic realm="Momentscope", charset="UTF-8"'}
    message = "This server needs its password. Any user name will do. If none was set, the server's log has it."
    return Response(message, 401, challenge, mimetype="text/plain")


def _report_ill_health() -> Response | None:
    """Dash's own check passes while the library cannot even be imported."""
    if request.path == f"/{HEALTH}" and warm.has_failed():
        return Response("The server could not load its library. Its log says why.", 503, mimetype="text/plain")
    return None


def protect(app: Dash) -> None:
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

    server.before_request_funcs.setdefault(None, []).insert(0, _require_password)
    server.before_request(_report_ill_health)
    server.after_request(headers)
    if prefix := services().config.prefix:
        server.wsgi_app = Prefixed(server.wsgi_app, prefix)
