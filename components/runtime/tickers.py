"""A ticker's series for the page. A download that turns out to be slow is handed to a job."""

import time
from collections.abc import Callable, Mapping
from typing import Any

import analytics as ms
from analytics import InputError, ReturnSeries
from components.runtime.data_settings import CLOSES, KIND
from components.runtime.failures import NeedsJobError
from components.runtime.workbench import Workbench

_PATIENCE_SECONDS = 1.5  # most downloads take less, and then need not queue for a worker


def options(spec: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of ``load_ticker`` that a link can set."""
    chosen: dict[str, Any] = {"kind": spec[KIND.key]} if KIND.key in spec else {}
    return chosen | ({"adjusted": False} if CLOSES.key in spec else {})


def _progress(bench: Workbench, label: str) -> Callable[[float], None]:
    deadline = time.monotonic() + max(bench.allowance, _PATIENCE_SECONDS)

    def progress(done: float) -> None:
        if bench.report:
            bench.report(label, done)
        if time.monotonic() > deadline:
            raise NeedsJobError(label)

    return progress


def fetch(bench: Workbench, spec: Mapping[str, Any]) -> ReturnSeries:
    config = bench.services.config
    symbol = spec["src"].removeprefix("ticker:")
    return ms.load_ticker(
        symbol,
        end=spec.get("asof"),
        cache=config.home / "tickers",
        cache_bytes=config.ticker_bytes,
        progress=_progress(bench, f"Fetching {symbol[:32]} from Yahoo"),
        **options(spec),
    )


def check_online(bench: Workbench) -> None:
    if bench.services.config.offline:
        raise InputError("This server is set to work offline, so tickers are off. Use a sample or upload a file.")
