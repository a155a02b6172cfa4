"""Screen files, tickers and samples together."""

import argparse
import sys
from pathlib import Path
from typing import Any

import analytics as ms
from analytics import InputError, SeriesSet
from analytics.core import counted
from analytics.data import SAMPLES, check_count, free_name, left_out_sentences, mended_line
from components.commands import output
from components.commands.subject import benchmark_of
from components.exports import screen_report
from components.runtime import lists
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.data_settings import PERIOD_KEYS
from components.runtime.services import Services
from components.runtime.workbench import Given, OnProgress, Workbench

_READING = ("sheet", "kind", "units", "date_order", "decimal", "repeats", "closed")


def read_list(args: argparse.Namespace, config: Config, paths: list[Path], progress: OnProgress) -> Given:
    words = [source for source in args.sources if Path(source) not in paths]
    options = {key: value for key in _READING if (value := getattr(args, key))}
    parts: dict[str, SeriesSet] = {}
    if paths:
        call = ", ".join([repr(list(map(str, paths))), *(f"{key}={value!r}" for key, value in options.items())])
        source = paths if len(args.sources) > 1 else paths[0]  # a lone file's doubt is then put as a question
        parts[f"ms.read_many({call})"] = ms.read_many(
            source, progress=lambda done: progress("Reading", done), **options
        )
    if "samples" in words:
        parts["ms.load_samples()"] = ms.load_samples()
    for key in (word for word in words if word in SAMPLES):
        parts[f"{{{SAMPLES[key]!r}: ms.load_sample({key!r})}}"] = SeriesSet({SAMPLES[key]: ms.load_sample(key)})
    if tickers := [word for word in words if word != "samples" and word not in SAMPLES]:
        if config.offline:
            raise InputError(f"MOMENTSCOPE_OFFLINE is set, so tickers such as {tickers[0]!r} are off.")
        cache: dict[str, Any] = {"cache": config.home / "tickers", "cache_bytes": config.ticker_bytes}
        parts[f"ms.load_tickers({tickers!r})"] = ms.load_tickers(
            tickers, progress=lambda done: progress("Fetching", done), **cache
        )
    series: dict[str, ms.ReturnSeries] = {}
    failures: dict[str, str] = {}
    left_out: dict[str, str] = {}
    for part in parts.values():
        series |= {free_name(name, "", series, failures): one for name, one in part.items()}
        failures |= {free_name(name, "", series, failures): cause for name, cause in part.failures.items()}
        left_out |= part.left_out
    check_count(len(series))
    title = paths[0].name if len(args.sources) == len(paths) == 1 else counted(len(args.sources), "source")
    return Given(SeriesSet(series, failures, left_out), title, lists.merged(list(parts)))


def print_notes(found: SeriesSet) -> None:
    mended = [f"{name}: {line}" for name, one in found.items() if (line := mended_line(one.flaws))]
    for sentence in (*mended, *left_out_sentences(found.left_out)):
        print(f"note: {sentence}", file=sys.stderr)


def screen(args: argparse.Namespace, config: Config) -> None:
    paths = [Path(source) for source in args.sources if output.is_file(Path(source))]
    suffix = output.checked_suffix(args.output, screen_report.FORMATS, paths)
    values = {key: getattr(args, key) for key in (*PERIOD_KEYS, "seed", "risk_free")}
    values |= {"list": lists.GIVEN, "list_horizon": args.horizon, "list_level": args.level}
    views = ("series_list", "pooled") if args.backtest and suffix != "csv" else ("series_list",)
    with output.progress_bar() as progress:
        bench = Workbench(Services(config, MemoryCache()), report=progress)
        given = read_list(args, config, paths, progress)
        bench.given = given
        bench.workers = None
        bench.is_unattended = True
        values["benchmark"] = benchmark_of(args, bench, paths)
        document = screen_report.build(bench, values, views)
    for table in (table for table in document.sections[0].tables if "cause" in table.frame):
        for name, cause in table.values:
            print(f"warning: {name} is left out. {cause}", file=sys.stderr)
    print_notes(given.value)
    print(document.sections[0].sentences[0])
    output.write(args.output, screen_report.FORMATS[suffix](document))
