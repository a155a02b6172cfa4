"""Compute one view from the settings in a request."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from components.blocks import Content
from components.panels.base import SEED, Context, View
from components.runtime import sources
from components.runtime.failures import explained
from components.runtime.settings import checked
from components.runtime.workbench import Workbench


def _context(bench: Workbench, view: View, values: Mapping[str, Any], path: Path | None) -> Context:
    spec, settings = sources.checked_spec(values), checked(view.inputs, values)
    series = sources.load(bench, spec, path=path)
    bench.seed = settings.get(SEED.key, SEED.default)
    return Context(bench, series, spec, settings, path)


def preview(bench: Workbench, view: View, values: Mapping[str, Any]) -> Sequence[Any]:
    with explained():
        return view.preview(_context(bench, view, values, None)) if view.preview else []


def compute(
    bench: Workbench, view: View, values: Mapping[str, Any], path: Path | None = None
) -> tuple[Context, Content]:
    """``values`` are unchecked data and view settings. Raises InputError or NeedsJobError."""
    with explained():
        ctx = _context(bench, view, values, path)
        return ctx, view.render(ctx)
