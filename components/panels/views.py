"""Compute one view from the settings in a request."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from analytics import InputError
from components.blocks import Content
from components.panels.base import SEED, Context, View
from components.runtime import sources
from components.runtime.settings import checked
from components.runtime.workbench import NeedsJobError, Workbench

_log = logging.getLogger(__name__)


@contextmanager
def explained() -> Iterator[None]:
    """Log an unexpected failure and turn it into a message, so that no traceback reaches a user."""
    try:
        yield
    except (InputError, NeedsJobError):
        raise
    except Exception as error:
        _log.exception("Unexpected failure")
        cause = (
            "the server ran out of memory" if isinstance(error, MemoryError) else f"an internal {type(error).__name__}"
        )
        raise InputError(f"This could not be computed because of {cause}. The server's log has the details.") from error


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
