"""The whole analysis as one file."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import analytics as ms
from analytics import InputError, ReturnSeries, as_returns
from analytics.cost import Cost
from analytics.data.quality import when
from components.exports.document import Document, Section
from components.exports.html_report import html_report
from components.exports.json_report import json_report
from components.exports.tables import workbook
from components.panels import PANELS, SETTINGS, VIEWS
from components.panels.views import compute
from components.runtime import pins, sources
from components.runtime.services import Services
from components.runtime.settings import checked
from components.runtime.workbench import Report, Workbench

COST = Cost("Preparing the report", seconds=10)
FORMATS: Mapping[str, Callable[[Document], bytes]] = {
    "html": html_report,
    "xlsx": workbook,
    "json": json_report,
}


def provenance(series: ReturnSeries, spec: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, str]:
    """What every export records: the data, the settings, the seed and the version."""
    index = series.observations.index
    span = f", {when(index[0])} to {when(index[-1])}" if series.dated else ""
    # An upload's identifier is the key to it, so it stays out of files that get passed around.
    hidden = {pins.GUESSED.key, pins.FINGERPRINT.key} | ({"src"} if sources.upload_id(spec) else set())
    reading = {key: value for key, value in spec.items() if key not in hidden}
    shown = {
        key: value
        for key, value in settings.items()
        if key not in ("seed", "compare") and value is not None and SETTINGS[key].applies(settings)
    }
    return {
        "Data": f"{series.name}, “{series.column}”: {index.size:,} {series.frequency.name} {series.kind}{span}",
        "Data SHA-256": sources.fingerprint(series),
        "Settings": ", ".join(f"{key}={value}" for key, value in (reading | shown).items()) or "defaults",
        "Seed": str(settings.get("seed", 0)),
        "Version": f"Momentscope {ms.__version__}",
    }


def build(
    services: Services, values: Mapping[str, Any], *, path: Path | None = None, report: Report | None = None
) -> Document:
    """Every view at these settings. A view that fails says why; a series that cannot be analysed raises."""
    spec, settings = sources.checked_spec(values), checked(SETTINGS.values(), values)
    spec = sources.pinned(services, spec)
    series = sources.load(Workbench(services, report=report), spec, path=path)
    as_returns(series.returns)
    sections: list[Section] = []
    for panel in PANELS:
        for view in panel.views:

            def progress(_label: str, done: float, title: str = f"{panel.title}: {view.title}") -> None:
                if report:
                    report(title, (len(sections) + done) / len(VIEWS))

            progress("", 0)
            bench = Workbench(services, report=progress)
            try:
                content = compute(bench, view, {**values, **spec}, path)[1]
                sections.append(Section(panel, view, list(content), bench.code, blank=content.blank))
            except InputError as error:
                sections.append(Section(panel, view, [], "", str(error)))
    return Document(sources.title(series), series, provenance(series, spec, settings), settings, sections)
