"""The whole analysis as one file."""

import re
from collections.abc import Callable, Mapping
from itertools import count
from pathlib import Path
from typing import Any

import analytics as ms
from analytics import InputError, ReturnSeries, as_returns
from analytics.core import Cost, when
from components.blocks import Column, Content, Table
from components.exports import memo
from components.exports.document import Document, Part, Section
from components.exports.html_report import html_report
from components.exports.json_report import json_report
from components.exports.tables import workbook
from components.panels import PANELS, SETTINGS
from components.panels.assumptions import ORIGIN
from components.panels.base import SEED, Context, View
from components.panels.list_context import ListContext
from components.panels.screen.portfolio import AS_DATA
from components.panels.time.since import SINCE
from components.panels.views import compute
from components.runtime import lists, pins, sources, uploads
from components.runtime.services import Services
from components.runtime.settings import Setting, checked
from components.runtime.workbench import OnProgress, Workbench

COST = Cost("Preparing the report", seconds=10)
AUTHORS = (Setting("title", "Title", "text"), Setting("comment", "Your comment", "text"))
FORMATS: Mapping[str, Callable[[Document], bytes]] = {
    "html": html_report,
    "xlsx": workbook,
    "json": json_report,
}


def _record(data: str, digest: str, spec: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, str]:
    hidden = {pins.GUESSED.key, pins.FINGERPRINT.key, "seed", "compare"}
    chosen = {key: value for key, value in settings.items() if value is not None and SETTINGS[key].applies(settings)}
    # An upload's identifier is the key to it, so it stays out of files that get passed around.
    shown = {
        key: value for key, value in {**spec, **chosen}.items() if key not in hidden and not uploads.named_in(value)
    }
    return {
        "Data": data,
        "Data SHA-256": digest,
        "Settings": ", ".join(f"{key}={value}" for key, value in shown.items()) or "defaults",
        "Seed": str(settings.get("seed", 0)),
        "Version": f"Momentscope {ms.__version__}",
    }


def provenance(series: ReturnSeries, spec: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, str]:
    """What every export records: the data, the settings, the seed and the version."""
    index = series.observations.index
    span = f", {when(index[0])} to {when(index[-1])}" if series.dated else ""
    data = f"{series.name}, “{series.column}”: {index.size:,} {series.frequency.name} {series.kind}{span}"
    return _record(data, lists.numbers_hash(series), spec, settings)


def provenance_of(ctx: Context | ListContext) -> dict[str, str]:
    if isinstance(ctx, Context):
        return provenance(ctx.series, ctx.spec, ctx.settings)
    return _record(
        f"{ctx.title}: {len(ctx.catalogue.members):,} series", ctx.catalogue.fingerprint, ctx.spec, ctx.settings
    )


def _of_the_portfolio(spec: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that make the Screen tab's portfolio the one that is being reported on."""
    chosen = {
        "list": spec["src"].removeprefix("portfolio:"),
        "list_horizon": settings["horizon"],
        "list_level": settings["var_level"],
        "end": min(filter(None, (spec.get("end"), spec.get("asof"))), default=None),
    }
    return chosen | {f"pf_{key}": spec.get(key) for key in AS_DATA}


def _four_curves(ctx: Context) -> Content:
    frame = ctx.run("curves", ms.horizon_curves, ctx.series).table.reset_index()
    return Content([Table(_CURVES.title, frame, [Column(name, name) for name in frame])])


_CURVES = View("curves_table", "Four curves", _four_curves, [SEED])


def _chosen_sections(values: Mapping[str, Any], suffix: str) -> list[str]:
    """Only HTML is printed, so only HTML has a memo."""
    keys = re.findall(r"[^\s,]+", str(values.get("sections") or ""))
    known = [panel.key for panel in PANELS]
    if suffix == "html":
        known.insert(0, memo.KEY)
    elif memo.KEY in keys:
        raise InputError("The memo is made as HTML only. Give the output a name that ends in .html.")
    if unknown := [key for key in keys if key not in known]:
        raise InputError(f"The report has no section {unknown[0][:40]!r}. Choose from {', '.join(known)}.")
    return keys or known


def build(
    services: Services,
    values: Mapping[str, Any],
    *,
    suffix: str = "html",
    path: Path | None = None,
    report: OnProgress | None = None,
) -> Document:
    """Every view at these settings, or those of the tabs in ``sections``, for a file of the format ``suffix``.

    A view that fails says why; a series that cannot be analysed raises.
    """
    chosen = _chosen_sections(values, suffix)
    spec = sources.checked_spec(values)
    settings = checked(SETTINGS.values(), values)
    spec = sources.pinned(services, spec)
    series = sources.load(Workbench(services, report=report), spec, path=path)
    as_returns(series.returns)
    holdings = _of_the_portfolio(spec, settings) if spec["src"].startswith("portfolio:") else {}
    wanted = [
        (panel, view)
        for panel in PANELS
        for view in panel.views
        if panel.key in chosen
        if not view.of_list or (holdings and view.key == "portfolio")
    ]
    of_memo = memo.views(is_portfolio=bool(holdings)) if memo.KEY in chosen else []
    places = count()

    def computed(label: str, view: View, own: Mapping[str, Any]) -> tuple[Content, str, str]:
        """The view's content, its Python and any error."""
        place = next(places)

        def progress(_label: str, done: float) -> None:
            if report:
                report(f"{label}: {view.title}", (place + done) / (len(wanted) + len(of_memo) + 1))

        progress("", 0)
        bench = Workbench(services, report=progress)
        try:
            content = compute(bench, view, {**values, **spec, **own, **(holdings if view.of_list else {})}, path)[1]
        except InputError as error:
            return Content([]), "", str(error)
        return content, bench.code, ""

    sections = []
    for panel, view in wanted:
        content, code, error = computed(panel.title, view, {})
        sections.append(Section(panel, view, list(content), code, error, content.blank))
    parts = []
    since = settings[SINCE.key] or memo.last_month_end(series, settings[ORIGIN.key])
    for view in of_memo:
        content, _, error = computed("Memo", view, {SINCE.key: since})
        parts.append(Part(view.title, list(content), error))
    curves = computed("Overview", _CURVES, {})[0].tables if "overview" in chosen else []
    if not sections:
        settings = {setting.key: settings[setting.key] for setting in memo.INPUTS}
    record = provenance(series, spec, settings)
    return Document(sources.title(series), series, record, settings, sections, parts, curves=next(iter(curves), None))


def authors_words(values: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a ``Document`` that its author has filled in. They are no part of a link."""
    return {key: words.strip() for key, words in checked(AUTHORS, values).items() if words and words.strip()}
