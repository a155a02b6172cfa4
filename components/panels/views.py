"""Compute one view from the settings in a request."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from components.blocks import Content
from components.panels.base import SEED, Context, View
from components.runtime import sources
from components.runtime.failures import explained
from components.runtime.settings import checked
from components.runtime.workbench import Workbench


def compute(
    bench: Workbench, view: View, values: Mapping[str, Any], path: Path | None = None
) -> tuple[Context, Content]:
    """``values`` are unchecked data and view settings. Raises InputError or NeedsJobError."""
    with explained():
        spec, settings = sources.checked_spec(values), checked(view.inputs, values)
        series = sources.load(bench, spec, path=path)
        bench.seed = settings.get(SEED.key, SEED.default)
        ctx = Context(bench, series, spec, settings, path)
        return ctx, view.render(ctx)
