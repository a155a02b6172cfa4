"""The three things that the page asks of the server: load a series, show a view, run a long job."""

import secrets
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dash import ALL, MATCH, ClientsideFunction, Dash, Input, Output

from analytics import InputError
from components.exports import report
from components.page import draw, loading
from components.panels import PANELS, VIEWS
from components.panels.views import compute, explained
from components.runtime.jobs import failure, job_slot
from components.runtime.links import write_link
from components.runtime.services import Services, services
from components.runtime.workbench import INLINE_SECONDS, NeedsJobError, Report, Workbench

_CITATIONS = {view.key: panel.citation for panel in PANELS for view in panel.views}


def _show(ticket: dict[str, Any], bench: Workbench) -> dict[str, Any]:
    """A ticket names a view and its settings. It comes back with the reply, so a late one can be told."""
    try:
        if ticket.get("view") not in VIEWS:
            raise InputError("This page is out of date. Reload it.")
        view = VIEWS[ticket["view"]]
        ctx, content = compute(bench, view, ticket["values"])
        with explained():
            query = write_link({**ctx.spec, **{s.key: ctx[s.key] for s in view.inputs if ctx[s.key] != s.default}})
            lead, rest = draw.content(view, _CITATIONS[view.key], content, bench.code, query)
    except InputError as error:
        return {"ticket": ticket, "error": str(error)}
    return {
        "ticket": ticket,
        "lead": lead,
        "rest": rest,
        "automatic": ctx.automatic,
        "provenance": report.provenance(ctx.series, ctx.spec, ctx.settings),
    }


def show_view(ticket: dict[str, Any]) -> dict[str, Any]:
    try:
        return _show(ticket, Workbench(services(), allowance=INLINE_SECONDS))
    except NeedsJobError as work:
        return {"ticket": ticket, "job": str(work)}


def _export(ticket: dict[str, Any], tools: Services, progress: Report) -> dict[str, Any]:
    suffix, source = ticket["report"], str(ticket["values"].get("src"))
    with explained():
        data = report.FORMATS[suffix](report.build(tools, ticket["values"], report=progress))
    owner, key = source.removeprefix("upload:") if source.startswith("upload:") else "", secrets.token_hex(16)
    tools.cache.set(owner, f"report-{key}.{suffix}", data)
    return {"ticket": ticket, "address": f"reports/{owner or '-'}/{key}.{suffix}"}


def run_job(set_progress: Callable[[Any], None], ticket: dict[str, Any]) -> dict[str, Any]:
    tools, last = services(), ("", 0.0)
    if tools.config.redis_url:
        tools = replace(tools, store=None)

    def progress(label: str, done: float) -> None:
        nonlocal last
        if label != last[0] or time.monotonic() - last[1] > 0.15:
            last = label, time.monotonic()
            set_progress([{"id": ticket["id"], "label": label, "done": done}])

    try:
        with job_slot(tools.config, lambda: progress("Waiting for other jobs to finish", 0)):
            return (
                _export(ticket, tools, progress)
                if "report" in ticket
                else _show(ticket, Workbench(tools, report=progress))
            )
    except InputError as error:
        return failure(ticket, str(error))


def register(app: Dash) -> None:
    app.callback(Output("loaded", "data"), Input("wanted", "data"), prevent_initial_call=True)(loading.load)
    app.callback(
        Output({"type": "reply", "key": MATCH}, "data"),
        Input({"type": "request", "key": MATCH}, "data"),
        prevent_initial_call=True,
    )(show_view)
    app.callback(
        Output("job-done", "data"),
        Input("job", "data"),
        background=True,
        interval=200,
        progress=[Output("job-progress", "data")],
        cancel=[Input("job-stop", "data")],
        prevent_initial_call=True,
    )(run_job)

    def on(name: str, *inputs: Input, initial: bool = False) -> None:
        app.clientside_callback(ClientsideFunction("momentscope", name), *inputs, prevent_initial_call=not initial)

    def every(kind: str, prop: str = "value") -> Input:
        return Input({"type": kind, "key": ALL}, prop)

    on("start", Input("manifest", "data"), initial=True)
    on("loaded", Input("loaded", "data"))
    on("replied", every("reply", "data"), Input("job-done", "data"))
    on("progressed", Input("job-progress", "data"))
    on("navigated", Input("tabs", "value"), every("view"))
    on("settingChanged", every("setting"), every("flag", "checked"))
    on("dataChanged", every("data"), Input("sample", "value"))
    on("rangeSelected", every("range-chart", "relayoutData"))
    on("menuToggled", Input("burger", "opened"))
