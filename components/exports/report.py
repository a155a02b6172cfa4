"""The whole analysis as one file."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import analytics as ms
from analytics import InputError, ReturnSeries, as_returns
from analytics.core.cost import Cost
from analytics.data.quality import when
from components.exports.document import Document, Section
from components.exports.html_report import html_report
from components.exports.json_report import json_report
from components.exports.tables import workbook
from components.panels import PANELS, SETTINGS
from components.panels.base import Context, Panel, View
from components.panels.list_context import ListContext
from components.panels.views import compute
from components.runtime import pins, sources, uploads
from components.runtime.services import Services
from components.runtime.settings import checked
from components.runtime.workbench import OnProgress, Workbench

COST = Cost("Preparing the report", seconds=10)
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
    return _record(data, sources.fingerprint(series), spec, settings)


def provenance_of(ctx: Context | ListContext) -> dict[str, str]:
    if isinstance(ctx, Context):
        return provenance(ctx.series, ctx.spec, ctx.settings)
    return _record(f"{ctx.title}: {len(ctx.catalogue.members):,} series", ctx.catalogue.key, ctx.spec, ctx.settings)


def _of_the_portfolio(spec: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that make the Screen tab's portfolio the one that is being reported on."""
    chosen = {
        "list": spec["src"].removeprefix("portfolio:"),
        "list_horizon": settings["horizon"],
        "list_level": settings["var_level"],
        "end": min(filter(None, (spec.get("end"), spec.get("asof"))), default=None),
    }
    return chosen | {f"pf_{key}": spec.get(key) for key in ("weights", "weights_are", "capital", "rebalance")}


def _chosen_panels(values: Mapping[str, Any]) -> list[Panel]:
    keys = re.findall(r"[^\s,]+", str(values.get("sections") or ""))
    known = [panel.key for panel in PANELS]
    if unknown := [key for key in keys if key not in known]:
        raise InputError(f"The report has no section {unknown[0][:40]!r}. Choose from {', '.join(known)}.")
    return [panel for panel in PANELS if panel.key in keys or not keys]


def build(
    services: Services, values: Mapping[str, Any], *, path: Path | None = None, report: OnProgress | None = None
) -> Document:
    """Every view at these settings, or those of the tabs in ``sections``.

    A view that fails says why; a series that cannot be analysed raises.
    """
    spec = sources.checked_spec(values)
    settings = checked(SETTINGS.values(), values)
    spec = sources.pinned(services, spec)
    series = sources.load(Workbench(services, report=report), spec, path=path)
    as_returns(series.returns)
    holdings = _of_the_portfolio(spec, settings) if spec["src"].startswith("portfolio:") else {}
    wanted = [
        (panel, view)
        for panel in _chosen_panels(values)
        for view in panel.views
        if not view.of_list or (holdings and view.key == "portfolio")
    ]
    sections: list[Section] = []

    def section(panel: Panel, view: View) -> Section:
        def progress(_label: str, done: float) -> None:
            if report:
                report(f"{panel.title}: {view.title}", (len(sections) + done) / len(wanted))

        progress("", 0)
        bench = Workbench(services, report=progress)
        try:
            content = compute(bench, view, {**values, **spec, **(holdings if view.of_list else {})}, path)[1]
        except InputError as error:
            return Section(panel, view, [], "", str(error))
        return Section(panel, view, list(content), bench.code, blank=content.blank)

    for panel, view in wanted:
        sections.append(section(panel, view))
    return Document(sources.title(series), series, provenance(series, spec, settings), settings, sections)
