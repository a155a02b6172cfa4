"""What answers the page's requests, uploads and downloads."""

import io
import logging
import secrets
from contextlib import suppress
from urllib.parse import unquote

from flask import Response, jsonify, request, send_file
from werkzeug.exceptions import ClientDisconnected, RequestEntityTooLarge

from analytics import InputError
from analytics.data import MAX_BYTES
from components.exports import report, screen_report
from components.exports.markup import MARKUPS
from components.exports.tables import table_csv
from components.jobs import UnavailableError, forget_upload, jobs
from components.page.requests import Request, answer
from components.panels import VIEWS
from components.panels.links import read_link
from components.panels.views import compute
from components.runtime import uploads
from components.runtime.failures import NeedsJobError
from components.runtime.services import services
from components.runtime.store import StoreFullError
from components.runtime.workbench import Workbench
from components.server import warm

TOO_LARGE = f"The file is over the limit of {MAX_BYTES / 1e6:.0f} MB. Keep only the dates and the column you need."
_CUT_SHORT = "The upload was cut short, so it was not stored. Try again."
_USER_COOKIE = "momentscope-user"
# What a request names ends up on the board or the disk, so its length is bounded.
_LONGEST_USER = 32
_LONGEST_ASKER = 64
_LONGEST_FILE_NAME = 120
_TABLE_SECONDS = 20  # a download cannot ask again for a job, so it may compute for longer than a view
_COMPILING = {"state": "waiting", "label": "First start: compiling for this machine, once only", "done": 0}
_log = logging.getLogger(__name__)


def _refusal(message: str, status: int) -> Response:
    response = jsonify(error=message)
    response.status_code = status
    return response


def _body() -> dict:
    """Another site's page cannot send JSON without asking first, so it cannot start work through a user's browser."""
    body = request.get_json(silent=True)
    return body if isinstance(body, dict) and isinstance(body.get("asker"), str) else {}


def ask() -> Response:
    body = _body()
    wanted = body.get("wanted")
    if not isinstance(wanted, dict) or not ("link" in wanted or isinstance(wanted.get("values"), dict)):
        return _refusal("The request must be JSON with “wanted” and “asker”.", 400)
    if wanted.get("kind") not in ("series", "field") and warm.is_compiling():
        return jsonify(job=_COMPILING)
    # The cookie only decides whose turn a job takes. A script without one counts by its address.
    user = request.cookies.get(_USER_COOKIE, "")[:_LONGEST_USER]
    memo = body["memo"] if isinstance(body.get("memo"), dict) else {}
    asked = Request(
        wanted, user or str(request.remote_addr), body["asker"][:_LONGEST_ASKER], bool(body.get("waiting")), memo
    )
    response = Response(answer(asked), mimetype="application/json")
    if not user:
        path = f"{request.script_root}/"
        response.set_cookie(_USER_COOKIE, secrets.token_hex(8), path=path, httponly=True, samesite="Strict")
    return response


def cancel() -> Response:
    if not (body := _body()):
        return _refusal("The request must be JSON with “asker”.", 400)
    with suppress(UnavailableError):  # the job then stops for want of being asked about
        jobs().cancel(body["asker"][:_LONGEST_ASKER])
    return jsonify({})


def _refuse_upload(message: str, status: int) -> Response:
    _log.warning("An upload was refused: %s", message)
    return _refusal(message, status)


def upload() -> Response:
    # Another site's page cannot send this header, so it cannot fill the store through a user's browser.
    if "X-File-Name" not in request.headers:
        return _refusal("An upload needs an X-File-Name header.", 400)
    name = "".join(filter(str.isprintable, unquote(request.headers["X-File-Name"])))[:_LONGEST_FILE_NAME] or "upload"
    # A body of unknown length is cut off at the limit without a word, so one more byte is let in to tell.
    request.max_content_length = MAX_BYTES + 1
    try:
        data = request.get_data(cache=False)
    except RequestEntityTooLarge:
        return _refuse_upload(TOO_LARGE, 413)
    except (ClientDisconnected, OSError):
        return _refuse_upload(_CUT_SHORT, 400)
    if len(data) > MAX_BYTES:
        return _refuse_upload(TOO_LARGE, 413)
    if len(data) < (request.content_length or 0):
        return _refuse_upload(_CUT_SHORT, 400)
    if not data:
        return _refuse_upload("The file is empty.", 400)
    store = services().store
    assert store
    try:
        identifier, token = store.save(name, data)
    except StoreFullError as error:
        return _refuse_upload(str(error), 507)
    _log.info("Upload %s stored: %r, %d bytes", identifier[:8], name, len(data))
    return jsonify(id=identifier, token=token)


def delete(identifier: str) -> Response:
    store = services().store
    assert store
    try:
        store.delete(identifier, request.headers.get("X-Delete-Token", ""))
    except (InputError, PermissionError) as error:
        _log.warning("Upload %r was not deleted: %s", identifier[:8], error)
        if isinstance(error, PermissionError):
            return _refusal(str(error), 403)
        if isinstance(error, StoreFullError):
            return _refusal(str(error), 507)
        return _refusal(str(error), 404)
    # Results that stay behind cannot be opened without their upload.
    purged = forget_upload(services(), identifier)
    _log.info("Upload %s deleted%s", identifier[:8], "" if purged else "; its cached results expire within a day")
    return jsonify(deleted=identifier)


def table(view: str, number: int, rows: list[int] | None = None, suffix: str = "csv") -> Response:
    link = read_link(request.query_string.decode(errors="replace"))
    try:
        if link.problems or view not in VIEWS:
            raise InputError(f"The link is damaged. {' '.join(link.problems)}")
        ctx, content = compute(Workbench(services(), allowance=_TABLE_SECONDS), VIEWS[view], link.values)
    except InputError as error:
        return _refusal(str(error), 400)
    except NeedsJobError:
        return _refusal("This table is no longer cached. Open its view, let it finish, then download it.", 409)
    if number >= len(content.tables):
        return _refusal("That view has no such table.", 404)
    chosen = content.tables[number]
    provenance = report.provenance_of(ctx)
    if rows and chosen.grid:
        chosen = screen_report.arranged(ctx, chosen, rows)
        provenance |= screen_report.arrangement(rows)
    if suffix in MARKUPS:
        return Response(MARKUPS[suffix](chosen), mimetype="text/plain")
    data = table_csv(chosen, provenance)
    return send_file(
        io.BytesIO(data), "text/csv", as_attachment=True, download_name=f"momentscope-{view}-{number + 1}.csv"
    )


def arranged_table(view: str, number: int, suffix: str = "csv") -> Response:
    """The order of thousands of rows would not fit in an address."""
    body = request.get_json(silent=True)
    try:
        rows = screen_report.checked_rows(body.get("rows") if isinstance(body, dict) else "")
    except InputError as error:
        return _refusal(str(error), 400)
    return table(view, number, rows, suffix)


def report_file(key: str, suffix: str) -> Response:
    cache = services().cache
    owner = cache.get("", f"owner-{key}.{suffix}") or ""
    # A cache that could not be reached when a file was deleted still has what was made from it.
    if not all(uploads.exists(services(), identifier) for identifier in owner.split()):
        return _refusal("This report was made from an upload that has since been deleted.", 404)
    data = cache.get(owner, f"report-{key}.{suffix}")
    if data is None:
        return _refusal("This report is no longer on the server. Export it again.", 404)
    return send_file(io.BytesIO(data), as_attachment=True, download_name=f"momentscope.{suffix}")
