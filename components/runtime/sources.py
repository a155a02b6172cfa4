"""From the data settings of a link to a series."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

import pandas as pd

import analytics as ms
from analytics import InputError, ReturnSeries
from analytics.cost import Cost
from analytics.data.processes import EVERY_PROCESS
from analytics.data.reading.bytes.containers import QUICK_BYTES, is_quick
from components.runtime import pins, repairs
from components.runtime.services import Services
from components.runtime.settings import MAX_COMPARED, Setting, checked
from components.runtime.workbench import Workbench, code_version

_READING, _SHARED = Cost("Reading the file", seconds=30), "upload"
DEFAULT_SOURCE = "sample:sp500"
KIND = Setting("kind", "Kind", "choice", options={"prices": "Prices", "returns": "Returns", "levels": "Levels (rates)"})
OVERRIDES = (
    Setting("sheet", "Sheet", "text"),
    KIND,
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
    Setting("closed", "Closed days", "choice", options={"keep": "Keep every row", "drop": "Leave out all unchanged"}),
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
INTRADAY = Setting("intraday", "Intraday returns", "choice", options={"raw": "Raw, with nights"})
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
    INTRADAY,
    repairs.REPAIRS,
    START,
    END,
    FREQUENCY,
    pins.GUESSED,
    pins.FINGERPRINT,
)


def checked_spec(raw: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in checked(DATA_SETTINGS, raw).items() if value is not None}


def _arguments(first: str, options: Mapping[str, Any]) -> str:
    return ", ".join([repr(first), *(f"{key}={value!r}" for key, value in options.items())])


def _simulation(text: str) -> tuple[str, dict[str, float]]:
    process, _, listed = text.partition(":")
    try:
        parameters = {key: float(value) for key, value in (pair.split("=") for pair in listed.split(",") if pair)}
        if set(parameters) <= set(EVERY_PROCESS[process].parameters):
            return process, parameters
    except (ValueError, KeyError):
        pass
    raise InputError("The link's simulated process is not valid. Choose one in the pattern gallery.")


def _options(spec: Mapping[str, Any]) -> dict[str, Any]:
    return {s.key: spec[s.key] for s in (COLUMN, *OVERRIDES) if s.key in spec}


def _key(spec: Mapping[str, Any]) -> str:
    return hashlib.sha256(f"{code_version()} {spec['src']} {spec.get('asof')} {_options(spec)}".encode()).hexdigest()


def upload_id(values: Mapping[str, Any]) -> str:
    """The identifier of the upload that the settings name, or nothing."""
    scheme, _, target = str(values.get("src")).partition(":")
    return target if scheme == "upload" else ""


def share_uploads(services: Services, values: Mapping[str, Any]) -> None:
    """Put the uploads that a job may need where Celery workers can get them."""
    if not (services.config.redis_url and services.store):
        return
    compared = values.get("compare")
    others = [dict(parse_qsl(str(query))) for query in compared[:MAX_COMPARED]] if isinstance(compared, list) else []
    for identifier in filter(None, map(upload_id, [values, *others])):
        with suppress(InputError):  # the view that needs it will say so
            name = services.store.meta(identifier)["name"]
            if not services.cache.has(identifier, _SHARED):
                services.cache.set(identifier, _SHARED, (name, services.store.read(identifier)))


def _uploaded(bench: Workbench, identifier: str) -> tuple[str, bytes]:
    """The name and content of a file that is about to be parsed. A large one is left to a job."""
    if (store := bench.services.store) is None:
        if shared := bench.services.cache.get(identifier, _SHARED):
            bench.spend(_READING)
            return shared
        raise InputError("The upload could not be handed to the job's worker: Redis may be full. Run it again.")
    meta = store.meta(identifier)
    if large := meta["size"] > QUICK_BYTES:
        bench.spend(_READING)
    data = store.read(identifier)
    if not (large or is_quick(data)):
        bench.spend(_READING)
    return meta["name"], data


def _upload(bench: Workbench, spec: Mapping[str, Any], name: str) -> ReturnSeries:
    identifier = upload_id(spec)
    if store := bench.services.store:
        store.meta(identifier)  # so that a deleted upload does not live on in the cache

    def read(settings: Mapping[str, Any]) -> ReturnSeries:
        def parse() -> ReturnSeries:
            file_name, data = _uploaded(bench, identifier)
            return ms.read_series(data, name=file_name, **_options(settings))

        return bench.cached(identifier, _key(settings), parse)

    # While the reader still guesses as it did for the link, let it: its reasons and doubts are then shown too.
    guesses = [key for key in pins.guessed(spec) if key != COMPOUNDING.key]
    if guesses:
        with suppress(InputError):
            today = pins.reading(read(pins.unpinned(spec)))
            if all(today.get(key) == spec[key] for key in guesses):
                spec = pins.unpinned(spec)
    series = read(spec)
    call = f"ms.read_series({_arguments(series.name, _options(spec))})"
    return bench.record(name, call, series, _key(spec), identifier)


def _source(bench: Workbench, spec: Mapping[str, Any], name: str, path: Path | None) -> ReturnSeries:
    scheme, _, target = spec["src"].partition(":")
    config = bench.services.config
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

        kind = {"kind": spec["kind"]} if "kind" in spec else {}

        def fetch() -> ReturnSeries:
            folder = config.home / "tickers"
            return ms.load_ticker(target, end=spec.get("asof"), cache=folder, cache_bytes=config.ticker_bytes, **kind)

        series = bench.cached("", key, fetch) if "asof" in spec else fetch()
        # Yahoo revises history, so results are keyed by the numbers too.
        end = str(series.observations.index[-1].date())
        return bench.record(
            name,
            f"ms.load_ticker({_arguments(target, {'end': end} | kind)})",
            series,
            f"{key} {fingerprint(series)}",
            "",
        )
    if scheme != "upload":
        raise InputError("The link does not name a sample, a ticker or an upload. Ask for the whole link again.")
    return _upload(bench, spec, name)


def fingerprint(series: ReturnSeries) -> str:
    return hashlib.sha256(series.observations.to_numpy().tobytes()).hexdigest()


def load(bench: Workbench, spec: Mapping[str, Any], *, name: str = "series", path: Path | None = None) -> ReturnSeries:
    """The series that a checked ``spec`` describes. Only the command line gives a ``path``."""
    series = _source(bench, spec, name, path)
    claims: dict[str, Any] = {}
    if spec.get("log") in ("given", "simple") and series.log != (spec["log"] == "given"):
        claims["log"] = not series.log
    if "spacing" in spec:
        claims["frequency"] = spec["spacing"]
    if "intraday" in spec:
        claims["intraday"] = spec["intraday"]
    if claims:
        series = bench.run(name, series.assume, **claims)
    if repairs.REPAIRS.key in spec:
        series = repairs.apply(bench, name, series, spec[repairs.REPAIRS.key])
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
    options = {key: value for key, value in _options(spec).items() if key not in ("column", "kind", "units", "closed")}
    key, owner = f"{_key(spec)} column {hashlib.sha256(label.encode()).hexdigest()}", "" if path else target
    values = bench.cached(owner, key, lambda: ms.read_column(path or _uploaded(bench, target)[1], label, **options))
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
