"""Compute one view from the settings in a request."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from components.blocks import Content
from components.panels.base import SEED, Context, View
from components.panels.list_context import ListContext, spans_list
from components.runtime import lists, pins, sources
from components.runtime.data_settings import PERIOD_KEYS
from components.runtime.failures import explained
from components.runtime.settings import Setting, checked
from components.runtime.workbench import Workbench

_ATTEMPT = Setting("attempt", "Attempt", "int", 0, low=0, high=1e15)


def _context(bench: Workbench, view: View, values: Mapping[str, Any], path: Path | None) -> Context:
    spec = sources.checked_spec(values)
    settings = checked(view.inputs, values)
    series = sources.load(bench, spec, path=path)
    series.check()
    bench.seed = settings.get(SEED.key, SEED.default)
    return Context(bench, series, spec, settings, path)


def list_context(bench: Workbench, view: View, values: Mapping[str, Any]) -> ListContext:
    data = sources.checked_spec(values)
    settings = checked(view.inputs, values)
    named = settings[lists.LIST.key] or lists.default_for(data, pins.guessed(data))
    spec = {key: data[key] for key in PERIOD_KEYS if key in data} | {lists.LIST.key: named}
    attempt = _ATTEMPT.parse(values.get(_ATTEMPT.key))
    return ListContext(bench, settings, lists.catalogue(bench, named, attempt, settings.get("pf_currency")), spec)


def compute(bench: Workbench, view: View, values: Mapping[str, Any], path: Path | None = None) -> tuple[Any, Content]:
    """``values`` are unchecked data and view settings. Raises InputError or NeedsJobError."""
    with explained():
        ctx = list_context(bench, view, values) if spans_list(view, values) else _context(bench, view, values, path)
        return ctx, ctx.render(view)
