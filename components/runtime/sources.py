"""From the data settings of a link to a series."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

import analytics as ms
from analytics import InputError, ReturnSeries, SeriesSet
from analytics.data import EVERY_PROCESS, as_one_of_many
from components.runtime import lists, pins, tickers
from components.runtime.data_settings import (
    CAPITAL,
    CLOSES,
    COLUMN,
    COMPOUNDING,
    CURRENCY,
    DATA_SETTINGS,
    OVERRIDES,
    PERIOD_KEYS,
    REBALANCE,
    REPAIRS,
    WEIGHTS,
    WEIGHTS_ARE,
    YIELD_UNITS,
)
from components.runtime.links import write_link
from components.runtime.services import Services
from components.runtime.settings import checked
from components.runtime.uploads import check_exists, spelled_out, upload_id, uploaded
from components.runtime.workbench import Workbench


def checked_spec(raw: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in checked(DATA_SETTINGS, raw).items() if value is not None}


def _arguments(first: str | None, options: Mapping[str, Any]) -> str:
    return ", ".join([repr(first), *(f"{key}={value!r}" for key, value in options.items())])


def _simulation(text: str) -> tuple[str, dict[str, float]]:
    process, _, listed = text.partition(":")
    try:
        parameters = {key: float(value) for key, value in (pair.split("=") for pair in listed.split(",") if pair)}
        if set(parameters) <= set(EVERY_PROCESS[process].parameters):
            return process, parameters
    except (ValueError, KeyError):
        pass
    raise InputError("The link's simulated process is not valid. Choose one in the Sample menu.")


def _options(spec: Mapping[str, Any]) -> dict[str, Any]:
    return {s.key: spec[s.key] for s in (COLUMN, *OVERRIDES) if s.key in spec}


def _key(spec: Mapping[str, Any]) -> str:
    return lists.digest(spec["src"], spec.get("asof"), spec.get(CLOSES.key), _options(spec))


def _upload(bench: Workbench, spec: Mapping[str, Any], name: str) -> ReturnSeries:
    identifier = upload_id(spec)
    check_exists(bench.services, identifier)

    def read(settings: Mapping[str, Any]) -> ReturnSeries:
        def parse() -> ReturnSeries:
            file_name, data = uploaded(bench, identifier)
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


def period_of(bench: Workbench, spec: Mapping[str, Any]) -> dict[str, Any]:
    """The dates, the frequency and the answers, which hold for every series of a list."""
    period = {key: spec[key] for key in PERIOD_KEYS if key in spec}
    return period | {REPAIRS.key: spelled_out(bench, spec[REPAIRS.key])} if REPAIRS.key in spec else period


def one_in_period(series: ReturnSeries, period: Mapping[str, Any]) -> ReturnSeries:
    series = as_one_of_many(series, period.get(REPAIRS.key)).between(period.get("start"), period.get("end"))
    return series.resample(period["freq"]) if "freq" in period else series


def in_period(found: SeriesSet, period: Mapping[str, Any]) -> SeriesSet:
    return found.each(partial(one_in_period, period=period))


def _portfolio(bench: Workbench, spec: Mapping[str, Any], name: str) -> ReturnSeries:
    """It is formed at the start of the date range, since that is where its weights are meant to hold."""
    found = lists.catalogue(bench, spec["src"].removeprefix("portfolio:"), currency=spec.get(CURRENCY.key))
    weights = spelled_out(bench, spec.get(WEIGHTS.key, "")) or None
    options = {"rebalance": spec.get(REBALANCE.key, "period")}
    options |= {
        setting.key: spec[setting.key] for setting in (WEIGHTS_ARE, CAPITAL, YIELD_UNITS) if setting.key in spec
    }
    period = period_of(bench, spec)
    if "asof" in spec:
        period["end"] = min(spec["asof"], period.get("end", spec["asof"]))
    key = lists.digest("portfolio", found.key, weights, options, period)

    def build() -> ReturnSeries:
        return ms.portfolio(in_period(lists.every_series(bench, found), period), weights, **options)

    bench.lines += lists.code(found.call, "holdings", period)
    call = f"ms.portfolio(holdings, {_arguments(weights, options)})"
    return bench.record(name, call, bench.cached(found.owner, key, build), key, found.owner)


def spread_source(how: str, first: Mapping[str, Any], second: Mapping[str, Any]) -> str:
    legs = [write_link({key: spec[key] for key in spec if key != pins.FINGERPRINT.key}) for spec in (first, second)]
    return "|".join([f"spread:{how}", *legs])


def _spread(bench: Workbench, text: str, name: str) -> ReturnSeries:
    how, *queries = text.split("|")
    if len(queries) != 2:
        raise InputError("The link's spread does not name two series. Ask for the whole link again.")
    legs = [load(bench, spec_of(query), name=f"{name}_{number}") for number, query in enumerate(queries, 1)]
    return bench.run(name, ms.spread, *legs, how=how)


def _ticker(bench: Workbench, spec: Mapping[str, Any], name: str) -> ReturnSeries:
    tickers.check_online(bench)
    key = _key(spec)
    fetch = partial(tickers.fetch, bench, spec)
    series = bench.cached("", key, fetch) if "asof" in spec else fetch()
    options = {"end": str(series.observations.index[-1].date()), **tickers.options(spec)}
    call = f"ms.load_ticker({_arguments(spec['src'].removeprefix('ticker:'), options)})"
    # Yahoo revises history, so results are keyed by the numbers too.
    return bench.record(name, call, series, f"{key} {lists.numbers_hash(series)}", "")


def _source(bench: Workbench, spec: Mapping[str, Any], name: str, path: Path | None) -> ReturnSeries:
    scheme, _, target = spec["src"].partition(":")
    options = _options(spec)
    key = _key(spec)
    if path:
        series = bench.cached("", key, lambda: ms.read_series(path, **options))
        return bench.record(name, f"ms.read_series({_arguments(str(path), options)})", series, key, "")
    if spec["src"] == lists.GIVEN and bench.given:
        return bench.record(name, bench.given.call, bench.given.value, key, "")
    if scheme == "portfolio":
        return _portfolio(bench, spec, name)
    if scheme == "spread":
        return _spread(bench, target, name)
    if scheme == "sample":
        return bench.run(name, ms.load_sample, target)
    if scheme == "sim":
        process, parameters = _simulation(target)
        return bench.run(name, ms.simulated_series, process, **parameters, rng=0)
    if scheme == "ticker":
        return _ticker(bench, spec, name)
    if scheme != "upload":
        raise InputError("The link does not name a sample, a ticker or an upload. Ask for the whole link again.")
    return _upload(bench, spec, name)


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
    is_formed = spec["src"].startswith("portfolio:")  # of holdings that are answered and cut already
    if REPAIRS.key in spec and not is_formed:
        series = bench.run(name, ms.with_answers, series, spelled_out(bench, spec[REPAIRS.key]))
    if ("start" in spec or "end" in spec) and not is_formed:
        series = bench.run(name, series.between, spec.get("start"), spec.get("end"))
    if spec.get("log") == "convert" and not series.doubts:
        series = bench.run(name, series.to_log)
    if "freq" in spec and not is_formed:
        series = bench.run(name, series.resample, spec["freq"])
    return series


def pinned(services: Services, spec: Mapping[str, Any], bench: Workbench | None = None) -> dict[str, Any]:
    """The same settings with a ticker's last date fixed, so that a link keeps its numbers.

    A download counts against the allowance of ``bench``, and reports its progress there.
    """
    if "asof" in spec:
        return dict(spec)
    if spec["src"].startswith("portfolio:"):
        has_tickers = "tickers:" in spelled_out(Workbench(services), spec["src"].removeprefix("portfolio:"))
        return {**spec, "asof": str(date.today() - timedelta(days=1))} if has_tickers else dict(spec)
    if not spec["src"].startswith("ticker:"):
        return dict(spec)
    series = _ticker(bench or Workbench(services), spec, "series")
    spec = {**spec, "asof": str(series.observations.index[-1].date())}
    services.cache.set("", _key(spec), series)
    return spec


def spec_of(query: str) -> dict[str, Any]:
    """The data settings in a query string, as the comparison setting holds them."""
    return checked_spec(dict(parse_qsl(query)))


def unit(series: ReturnSeries) -> str:
    """Differs between two series if an amount means something else for each."""
    return f"{series.kind} {series.units == 'money'}"


def title(series: ReturnSeries) -> str:
    several = len(series.choices) > 1 and series.column != series.name
    return f"{series.name} · {series.column}" if several else series.name
