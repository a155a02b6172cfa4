"""What the page asks for: a series, a view or a report. Each is answered at once, or by a job."""

import json
import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import orjson
from plotly.utils import PlotlyJSONEncoder

from analytics import AmbiguousInputError, InputError
from components.blocks import Content
from components.exports import report, screen_report
from components.jobs import Job, Status, UnavailableError, jobs
from components.page import draw, fan_out, fields, loading, weights
from components.panels import PANELS, VIEWS, question
from components.panels.base import View
from components.panels.gjr import scenario
from components.panels.links import read_link
from components.panels.list_context import spans_list
from components.panels.views import compute
from components.runtime import uploads
from components.runtime.cache import jointly
from components.runtime.failures import OUT_OF_DATE, NeedsJobError, explained
from components.runtime.links import write_link
from components.runtime.services import services, worker_services
from components.runtime.workbench import INLINE_SECONDS, OnProgress, Workbench

Reply = dict[str, Any]
_CITATIONS = {view.key: panel.citation for panel in PANELS for view in panel.views}


def _as_json(reply: Reply) -> str:
    """Plotly's own encoder walks every number in Python as soon as it meets a component."""
    options = orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY
    return orjson.dumps(reply, PlotlyJSONEncoder().default, options).decode()


def _view(wanted: Mapping[str, Any]) -> View:
    if wanted.get("view") not in VIEWS:
        raise InputError(OUT_OF_DATE)
    return VIEWS[wanted["view"]]


def _drawn(view: View, ctx: Any, content: Content) -> Reply:
    chosen = {s.key: ctx[s.key] for s in view.inputs if ctx[s.key] != s.default}
    query = write_link({**ctx.spec, **chosen})
    lead, rest = draw.content(view, _CITATIONS[view.key], content, ctx.bench.code, query)
    reply = {"lead": lead, "rest": rest, "automatic": ctx.automatic, "provenance": report.provenance_of(ctx)}
    if view.of_list:
        stored = uploads.needed_by(ctx.bench.services, {**ctx.spec, **chosen})
        ctx.given["uploads"] = [f"upload:{identifier}" for identifier in stored]
        ctx.given["title"] = [ctx.title, f"{len(ctx.catalogue.members):,} series"]
        reply["grid"] = draw.grid(view, content, query)
    return reply | {"given": ctx.given}


def _show(wanted: Mapping[str, Any], bench: Workbench) -> Reply:
    view = _view(wanted)
    return _drawn(view, *compute(bench, view, wanted["values"]))


def _export(wanted: Mapping[str, Any], bench: Workbench) -> Reply:
    suffix = str(wanted.get("format"))
    values = wanted["values"]
    if suffix not in report.FORMATS:
        raise InputError(OUT_OF_DATE)
    rows = screen_report.checked_rows(wanted.get("rows"))
    words = report.authors_words(wanted)
    if "view" not in wanted:
        for identifier in uploads.needed_by(bench.services, {"src": values.get("src")}):
            uploads.check_exists(bench.services, identifier)
    bench.spend(report.COST)
    made_from = [one for one in uploads.needed_by(bench.services, values) if uploads.exists(bench.services, one)]
    if "view" in wanted and _view(wanted).of_list:
        document = screen_report.build(bench, values, (wanted["view"],), rows)
    else:
        document = report.build(bench.services, values, suffix=suffix, report=bench.report)
    name = f"{secrets.token_hex(16)}.{suffix}"
    owner = jointly(*made_from)
    data = report.FORMATS[suffix](replace(document, **words))
    cache = bench.services.cache
    # The owner may be too long for an address, so it is looked up by the report's name.
    if not (cache.set(owner, f"report-{name}", data) and cache.set("", f"owner-{name}", owner)):
        raise InputError("The server has no room to hold the report. Ask whoever runs it to check its disk.")
    return {"address": f"reports/{name}"}


_KINDS: Mapping[str, Callable[[Mapping[str, Any], Workbench], Reply]] = {
    "series": loading.load,
    "field": fields.read,
    "exposure": weights.exposure,
    "view": _show,
    "report": _export,
}


def _reply(wanted: Mapping[str, Any], bench: Workbench) -> Reply:
    try:
        return _KINDS[wanted["kind"]](wanted, bench)
    except AmbiguousInputError as error:
        if wanted["kind"] == "field":
            raise
        asked = draw.question(question.blocks(error, prefix="pf_"))
        return {"error": f"This waits for an answer. {error.question}", "question": asked}
    except InputError as error:
        if wanted["kind"] != "view" or not scenario.is_what_if(wanted["values"]):
            raise
        return {"error": str(error), "offer": draw.with_buttons(scenario.WAY_BACK)}


def run(wanted: Mapping[str, Any], progress: OnProgress) -> Reply:
    """The task of every job that the page starts."""
    bench = Workbench(worker_services(), report=progress)
    return json.loads(_as_json(_reply(wanted, bench)))


@dataclass(frozen=True)
class Request:
    """``wanted`` says what to compute, and nothing else. The page repeats it, as ``waiting``, until it is answered."""

    wanted: Mapping[str, Any]
    user: str
    asker: str
    waiting: bool = False
    memo: Mapping[str, Any] = field(default_factory=dict)

    @property
    def values(self) -> Mapping[str, Any]:
        return read_link(str(self.wanted["link"])).values if "link" in self.wanted else self.wanted["values"]


def _from_status(status: Status) -> Reply:
    if status.state in ("waiting", "running"):
        return {"job": {"state": status.state, "label": status.label, "done": status.done}}
    return status.results.get(0) or {"error": status.reason or status.errors[0], "retry": True}


def _answer(request: Request) -> Reply:
    if request.wanted.get("kind") not in _KINDS:
        raise InputError(OUT_OF_DATE)
    try:
        view = _view(request.wanted) if request.wanted["kind"] == "view" else None
        if view and view.each and spans_list(view, request.values):
            asking = fan_out.Asking(request.wanted, request.user, request.asker, request.memo)
            return fan_out.answer(asking, view, lambda ctx: _drawn(view, ctx, ctx.render(view)))
        job = Job(run, [request.wanted])
        if not (request.waiting and jobs().knows(job)):
            try:
                return _reply(request.wanted, Workbench(services(), allowance=INLINE_SECONDS))
            except NeedsJobError as work:
                job = replace(job, label=str(work))
            uploads.share_uploads(services(), request.values)
        return _from_status(jobs().ask(job, user=request.user, asker=request.asker))
    except UnavailableError as error:
        return {"trouble": str(error)}


def answer(request: Request) -> str:
    """JSON with the result, an ``error``, the state of its ``job``, or ``trouble`` that may pass."""
    try:
        with explained():
            return _as_json(_answer(request))
    except InputError as error:
        return json.dumps({"error": str(error)})
