"""From the data settings of a link to a series."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

import pandas as pd

import analytics as ms
from analytics import InputError, ReturnSeries
from analytics.data.processes import PROCESSES
from components.runtime.services import Services
from components.runtime.settings import Setting, checked
from components.runtime.workbench import Workbench, code_version

DEFAULT_SOURCE = "sample:sp500"
OVERRIDES = (
    Setting("sheet", "Sheet", "text"),
    Setting(
        "kind",
        "Kind",
        "choice",
        options={"prices": "Prices", "returns": "Returns", "levels": "Levels (rates)"},
    ),
    Setting(
        "units",
        "Unit of returns",
        "choice",
        options={
            "decimal": "Decimal (0.01)",
            "percent": "Percent (1)",
            "bps": "Basis points",
            "gross": "Gross (1.01)",
            "money": "Money (P&L)",
        },
    ),
    Setting(
        "date_order",
        "Date order",
        "choice",
        options={"dmy": "Day first", "mdy": "Month first", "ymd": "Year first", "none": "Ignore dates"},
    ),
    Setting("decimal", "Decimal mark", "choice", options={".": "Point (1,234.5)", ",": "Comma (1.234,5)"}),
    Setting("repeats", "Repeated dates", "choice", options={"last": "Keep the last"}),
)
COLUMN = Setting("column", "Series in the file", "text")
COMPOUNDING = Setting(
    "log",
    "Simple or log returns",
    "choice",
    options={
        "convert": "Convert simple to log",
        "given": "Already log returns",
        "simple": "Simple, as given",
    },
)
SPACING = Setting(
    "spacing",
    "Frequency of the rows",
    "choice",
    options={name: name.capitalize() for name in ("daily", "weekly", "monthly", "quarterly", "annual")},
)
START, END = (
    Setting("start", "From", "date", blank="First date"),
    Setting("end", "To", "date", blank="Last date"),
)
FREQUENCY = Setting(
    "freq",
    "Frequency",
    "choice",
    options={name: name.capitalize() for name in ("weekly", "monthly", "quarterly")},
    blank="As read",
)
DATA_SETTINGS = (
    Setting("src", "Source", "text", DEFAULT_SOURCE),
    Setting("asof", "Last date of the ticker", "date"),
    COLUMN,
    *OVERRIDES,
    COMPOUNDING,
    SPACING,
    START,
    END,
    FREQUENCY,
)


def checked_spec(raw: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in checked(DATA_SETTINGS, raw).items() if value is not None}


def _arguments(first: str, options: Mapping[str, Any]) -> str:
    return ", ".join([repr(first), *(f"{key}={value!r}" for key, value in options.items())])


def _simulation(text: str) -> tuple[str, dict[str, float]]:
    process, _, listed = text.partition(":")
    try:
        parameters = {key: float(value) for key, value in (pair.split("=") for pair in listed.split(",") if pair)}
        if set(parameters) <= set(PROCESSES[process].parameters):
            return process, parameters
    except (ValueError, KeyError):
        pass
    raise InputError("The link's simulated process is not valid. Choose one in the pattern gallery.")


def _options(spec: Mapping[str, Any]) -> dict[str, Any]:
    return {s.key: spec[s.key] for s in (COLUMN, *OVERRIDES) if s.key in spec}


def _key(spec: Mapping[str, Any]) -> str:
    return hashlib.sha256(f"{code_version()} {spec['src']} {spec.get('asof')} {_options(spec)}".encode()).hexdigest()


def _uploaded(bench: Workbench, identifier: str) -> bytes:
    if bench.services.store is None:
        raise InputError("The series has left the shared cache before the job could start. Run it again.")
    return bench.services.store.read(identifier)


def _source(bench: Workbench, spec: Mapping[str, Any], name: str, path: Path | None) -> ReturnSeries:
    scheme, _, target = spec["src"].partition(":")
    store, config = bench.services.store, bench.services.config
    options, key = _options(spec), _key(spec)
    if path:
        series = bench.cached("", key, lambda: ms.read_series(path, **options))
        return bench.record(name, f"ms.read_series({_arguments(str(path), options)})", series, key, "")
    if scheme == "sample":
        return bench.run(name, ms.load_sample, target)
    if scheme == "sim":
        process, parameters = _simulation(target)
        return bench.run(name, ms.simulated_series, process, **parameters, rng=0)
    if scheme == "ticker":
        if config.offline:
            raise InputError("This server is set to work offline, so tickers are off. Use a sample or upload a file.")

        def fetch() -> ReturnSeries:
            return ms.load_ticker(target, end=spec.get("asof"), cache=config.home / "tickers")

        series = bench.cached("", key, fetch) if "asof" in spec else fetch()
        # Yahoo revises history, so results are keyed by the numbers too.
        end = str(series.observations.index[-1].date())
        return bench.record(
            name,
            f"ms.load_ticker({_arguments(target, {'end': end})})",
            series,
            f"{key} {fingerprint(series)}",
            "",
        )
    if scheme != "upload":
        raise InputError("The link does not name a sample, a ticker or an upload. Ask for the whole link again.")
    # Looking the upload up each time keeps a deleted one from living on in the cache.
    file_name = store.meta(target)["name"] if store else ""

    series = bench.cached(target, key, lambda: ms.read_series(_uploaded(bench, target), name=file_name, **options))
    return bench.record(name, f"ms.read_series({_arguments(series.name, options)})", series, key, target)


def fingerprint(series: ReturnSeries) -> str:
    return hashlib.sha256(series.observations.to_numpy().tobytes()).hexdigest()


def load(bench: Workbench, spec: Mapping[str, Any], *, name: str = "series", path: Path | None = None) -> ReturnSeries:
    """The series that a checked ``spec`` describes. Only the command line gives a ``path``."""
    series = _source(bench, spec, name, path)
    claims: dict[str, Any] = {"log": spec["log"] == "given"} if spec.get("log") in ("given", "simple") else {}
    claims |= {"frequency": spec["spacing"]} if "spacing" in spec else {}
    if claims:
        series = bench.run(name, series.assume, **claims)
    if spec.get("log") == "convert":
        series = bench.run(name, series.to_log)
    if "start" in spec or "end" in spec:
        series = bench.run(name, series.between, spec.get("start"), spec.get("end"))
    if "freq" in spec:
        series = bench.run(name, series.resample, spec["freq"])
    return series


def column(bench: Workbench, spec: Mapping[str, Any], label: str, *, name: str, path: Path | None) -> pd.Series:
    """Another column of the file that ``spec`` describes, which must have been loaded on this ``bench``."""
    scheme, _, target = spec["src"].partition(":")
    if not path and scheme != "upload":
        raise InputError(f"Only a file has other columns, such as “{label[:60]}”. Upload the file that holds it.")
    options = {key: value for key, value in _options(spec).items() if key not in ("column", "kind", "units")}
    key, owner = f"{_key(spec)} column {hashlib.sha256(label.encode()).hexdigest()}", "" if path else target
    values = bench.cached(owner, key, lambda: ms.read_column(path or _uploaded(bench, target), label, **options))
    file_name = str(path) if path else bench.results["series"].name
    return bench.record(
        name, f"ms.read_column({_arguments(file_name, {'column': label} | options)})", values, key, owner
    )


def pinned(services: Services, spec: Mapping[str, Any]) -> dict[str, Any]:
    """The same settings with a ticker's last date fixed, so that a link keeps its numbers."""
    if not spec["src"].startswith("ticker:") or "asof" in spec:
        return dict(spec)
    series = _source(Workbench(services), spec, "series", None)
    spec = {**spec, "asof": str(series.observations.index[-1].date())}
    services.cache.set("", _key(spec), series)
    return spec


def spec_of(query: str) -> dict[str, Any]:
    """The data settings in a query string, as the comparison setting holds them."""
    return checked_spec(dict(parse_qsl(query)))


def title(series: ReturnSeries) -> str:
    several = len(series.choices) > 1 and series.column != series.name
    return f"{series.name} · {series.column}" if several else series.name
