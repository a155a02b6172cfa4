"""Answer the page's request for a series: a link to open, or changed data settings."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from analytics import AmbiguousInputError, InputError, ReturnSeries, as_returns
from analytics.data import SAMPLES
from components import text
from components.blocks import Note
from components.page import data_warnings, draw, sidebar
from components.panels import question
from components.panels.benchmark import BENCHMARK, COMPARE
from components.panels.links import list_view_in, read_link
from components.panels.replacement import replace_data
from components.runtime import data_settings, lists, pins, sources, successors
from components.runtime.data_settings import PERIOD_KEYS, REPAIRS
from components.runtime.failures import explained
from components.runtime.links import write_link
from components.runtime.workbench import Workbench


def _comparison_label(query: str) -> str:
    try:
        spec = sources.spec_of(query)
    except InputError:
        return "Damaged entry"
    scheme, _, target = spec["src"].partition(":")
    names = {"sample": SAMPLES.get(target, target), "upload": "Upload", "sim": f"Simulated {target}"}
    name = (names | {"portfolio": "Portfolio", "spread": "Spread"}).get(scheme, target)
    span = f"{spec.get('start', 'start')} to {spec.get('end', 'end')}" if {"start", "end"} & set(spec) else None
    return ", ".join(filter(None, (spec.get("column", name), span, spec.get("freq"))))


def _comparisons(series: ReturnSeries, spec: Mapping[str, Any], chosen: list[str]) -> list[dict[str, str]]:
    """The options of "Compare with". Those that can be a benchmark too have its value under "whole"."""
    spec = successors.without(spec, pins.FINGERPRINT.key)
    options = [{"value": query, "whole": query, "label": _comparison_label(query)} for query in chosen]
    if series.dated:
        middle = str(series.observations.index[series.observations.size // 2].date())
        options.append({"value": write_link({**spec, "end": middle}), "label": "First half"})
        options.append({"value": write_link({**spec, "start": middle}), "label": "Second half"})
    of_column = {setting.key for setting in data_settings.DATA_SETTINGS if setting.of_data}
    of_file = successors.without(pins.unpinned(spec), *of_column)
    others = {name: of_file | {"column": name} for name in series.choices[:60] if name != series.column}
    samples = {name: {"src": f"sample:{key}"} for key, name in SAMPLES.items()}
    for name, other in (*others.items(), *samples.items()):
        whole = successors.without(other, *PERIOD_KEYS)
        options.append({"value": write_link(other), "whole": write_link(whole), "label": name})
    return options


def _chosen(values: Mapping[str, Any]) -> list[str]:
    """The series that the menus must go on offering."""
    return [
        *(COMPARE.parse(values.get(COMPARE.key)) or []),
        *filter(None, [BENCHMARK.parse(values.get(BENCHMARK.key))]),
    ]


def _noun(series: ReturnSeries) -> str:
    if series.kind == "levels":
        return "changes"
    return "outcomes" if series.in_own_unit else "returns"


def _identity(series: ReturnSeries, spec: Mapping[str, Any]) -> dict[str, str]:
    """What settings of the data are chosen for: see ``Setting.of_data``."""
    return {
        "series": repr([spec["src"], spec.get(data_settings.WEIGHTS.key), series.how.get("sheet"), series.column]),
        "unit": sources.unit(series),
        "period": series.frequency.name,
    }


def _asked(series: ReturnSeries) -> Any:
    try:
        series.check()
    except AmbiguousInputError as error:
        return draw.question(question.blocks(error))
    as_returns(series.returns)
    return None


def _described(series: ReturnSeries, spec: dict[str, Any], compared: list[str], fix: str) -> dict[str, Any]:
    index = series.observations.index
    dates = [f"{text.day(index[0])} to {text.day(index[-1])}"] if series.dated else []
    span = [*dates, f"{series.count:,} {series.frequency.name} {_noun(series)}"]
    return {
        "question": _asked(series),
        "spec": pins.pin(spec, series),
        "identity": _identity(series, spec),
        "name": sources.title(series),
        "label": _comparison_label(write_link(spec))
        if not spec["src"].startswith("upload:")
        else ", ".join([sources.title(series), *dates]),
        "span": " · ".join(span),
        "brief": span[0],
        "list": lists.default_for(spec, pins.guessed(spec)),
        "dated": series.dated,
        "column": series.column,
        "choices": list(dict.fromkeys([*series.choices[:20_000], series.column])),
        "setAside": list(series.set_aside[:20_000]),
        "sheet": series.how.get("sheet"),
        "sheets": series.sheets,
        "comparisons": _comparisons(series, pins.pin(spec, series), compared),
        "readout": sidebar.readout(series),
        "reading": [*data_warnings.every(series, spec), *sidebar.reading(series)],
        "warnings": data_warnings.banner(series, spec, fix),
        "offer": data_warnings.offer(series, spec),
    }


def _question(error: AmbiguousInputError, handler: str = "answer") -> Any:
    return draw.question(question.blocks(error), handler)


def _on_screen(bench: Workbench, spec: Mapping[str, Any], *, is_hidden: bool) -> ReturnSeries:
    """While a list is shown, the period is meant for the list, and need not suit the series that is hidden."""
    is_in_order = spec.get("start", "") <= spec.get("end", "9999")
    if not (is_hidden and is_in_order):
        return sources.load(bench, spec)
    with suppress(InputError):
        series = sources.load(bench, spec)
        _asked(series)
        return series
    return sources.load(bench, successors.without(spec, "start", "end", "freq"))


def _attempt(values: Mapping[str, Any], compared: list[str], bench: Workbench) -> dict[str, Any]:
    series = None
    try:
        with explained():
            spec = sources.pinned(bench.services, sources.checked_spec(values), bench)
            series = _on_screen(bench, spec, is_hidden=list_view_in(values) is not None)
            fix = sources.period_of(bench, spec).get(REPAIRS.key, "")
            return {"series": _described(series, spec, compared, fix)}
    except AmbiguousInputError as error:
        return {"title": "One question about the data", "error": _question(error), "asks": True}
    except InputError as error:
        others = [name for name in series.choices if name != series.column][:8] if series else []
        if others and not {"column", "start", "end", "freq"} & set(values):
            offer = Note(f"{error} Or read another column:", choices={name: {"column": name} for name in others})
            return {"title": "Not loaded", "error": draw.question([offer], "answer"), "asks": True}
        return {"title": "Not loaded", "error": str(error)}


def _replaced(values: Mapping[str, Any], answers: Any, bench: Workbench) -> dict[str, Any]:
    """The analysis of ``values``, carried over to the uploads in their "replacement"."""
    try:
        with explained():
            # An empty answer, as to "To", is an answer too.
            said = successors.without(dict.fromkeys(answers or {}) | sources.checked_spec(answers or {}), "src")
            done = replace_data(bench, values, str(values["replacement"]), said)
    except AmbiguousInputError as error:
        return {"error": _question(error, "answer-replacement"), "asks": True}
    reply = _attempt(done.values, _chosen(done.values), bench)
    return reply | {"values": done.values, "replaced": asdict(done.changes)} if "series" in reply else reply


def load(wanted: Mapping[str, Any], bench: Workbench) -> dict[str, Any]:
    """A reply without "series" leaves the one on screen as it is. A "faulty" link stays in the address bar."""
    if "link" not in wanted:
        values = wanted["values"]
        if "replacement" in values:
            return _replaced(values, wanted.get("answers"), bench)
        return _attempt(values, _chosen(values), bench)
    link = read_link(str(wanted["link"]))
    compared = _chosen(link.values)
    reply = _attempt(link.values, compared, bench)
    if "series" not in reply:
        title = "The link's data could not be loaded, so the sample is shown"
        if reply.get("asks"):
            title = "One question about the link's data; the sample is shown meanwhile"
        reply |= _attempt({}, compared, bench) | {"title": title, "faulty": True}
    elif link.problems:
        title = "This link is damaged, so some settings are at their defaults"
        reply |= {"title": title, "error": " ".join(link.problems[:5]), "faulty": True}
    return {"values": link.values, **reply}
