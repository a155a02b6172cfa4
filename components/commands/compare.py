"""Compare periods and series from files, tickers and samples."""

import argparse
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

import analytics as ms
from analytics import Comparison, InputError, SeriesSet
from analytics.core import listed, when
from analytics.data import check_all
from analytics.universe import NOW
from components.blocks import Block, Column, Conclusion, Table
from components.commands import output
from components.commands.screen import print_notes, read_list
from components.commands.subject import benchmark_of
from components.exports.document import Document, Section
from components.exports.markup import MARKUPS, tables_as
from components.exports.report import FORMATS
from components.exports.tables import table_csv
from components.panels import benchmark, time
from components.panels.assumptions import RISK_FREE, rate_of
from components.panels.base import SEED, Inputs
from components.panels.screen import shared
from components.panels.time import compare as view, compare_tables, since
from components.runtime import lists, sources
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.data_settings import PERIOD_KEYS
from components.runtime.services import Services
from components.runtime.workbench import Given, Workbench

_MOST_NAMED = 8
_MOST_PRINTED = 30  # rows of a table


def _chosen(given: Given, args: argparse.Namespace) -> tuple[SeriesSet, list[str]]:
    """The series that the flags leave, and the Python that gives them."""
    found: SeriesSet = given.value
    period = {key: value for key, value in sources.checked_spec(vars(args)).items() if key in PERIOD_KEYS}
    lines = lists.code(given.call, "series", period)
    for name in args.only:
        if name not in found:
            cause = found.failures.get(name) or f"There are {listed(list(found)[:_MOST_NAMED])}."
            raise InputError(f"No series called “{name}” could be read. {cause}")
    if args.only:
        found = SeriesSet({name: found[name] for name in args.only})
        lines.append(f"series = {{name: series[name] for name in {args.only!r}}}")
    found = sources.in_period(found, period)
    check_all(found)
    if not found:
        causes = [f"{name}: {cause}" for name, cause in list(found.failures.items())[:_MOST_NAMED]]
        raise InputError(" ".join(["No series could be compared.", *causes]))
    return found, lines


def _with_benchmark(
    found: SeriesSet, lines: list[str], args: argparse.Namespace, config: Config, paths: list[Path]
) -> tuple[SeriesSet, str]:
    """The series with the benchmark among them, and its name. Its Python is added to the ``lines``."""
    if args.benchmark in found:
        return found, args.benchmark
    bench = Workbench(Services(config, MemoryCache()))
    settings = {benchmark.BENCHMARK.key: benchmark_of(args, bench, paths)}
    other = benchmark.load(Inputs(bench, settings), sources.checked_spec(vars(args)))
    assert other
    name = sources.title(other)
    lines += [*bench.lines[2:], f"series = {{**series, {name!r}: {benchmark.NAME}}}"]
    return SeriesSet({**found, name: other}, found.failures, found.left_out), name


def _arguments(args: argparse.Namespace, count: int) -> dict[str, Any]:
    if args.since and args.periods:
        raise InputError("Give either --periods or --since, not both.")
    usual = "halves" if count == 1 else "whole"
    request = {"since": since.SINCE.parse(args.since)} if args.since else {"periods": args.periods or usual}
    level = float(shared.LEVEL.parse(args.level))
    request["risk_free"] = rate_of(RISK_FREE.parse(args.risk_free))
    return request | {"horizon": shared.HORIZON.parse(args.horizon), "level": level, "rng": SEED.parse(args.seed)}


def _answer(result: Comparison) -> tuple[Conclusion, Table]:
    """The sentence, and the table that it rests on."""
    names = result.table.index.unique("series")
    if result.changes.empty:
        tested = len(result.differences) > 0
        table = compare_tables.differences_table(result) if tested else compare_tables.findings_table(result)
        return view.conclusion(result), table
    if len(names) == 1:
        return since.conclusion(result, names[0]), since.table(result, names[0])
    return Conclusion(result.summary), since.list_table(result)


def _provenance(title: str, series: SeriesSet, settings: Mapping[str, Any]) -> dict[str, str]:
    digest = lists.fingerprint(map(lists.numbers_hash, series.values()))
    chosen = [f"{key}={value}" for key, value in settings.items() if value and key != "seed"]
    return {
        "Data": f"{title}: {len(series):,} series",
        "Data SHA-256": digest,
        "Settings": ", ".join(chosen),
        "Seed": str(settings["seed"]),
        "Version": f"Momentscope {ms.__version__}",
    }


def _every_figure(result: Comparison) -> Table:
    """``Comparison.table``, under the library's own names, with what changed beside each series' "Now"."""
    frame = result.table
    if len(result.changes):
        steps = result.changes[["volatility", "evidence"]].unstack("figure")
        steps.columns = [f"{figure}_from_{step}" for step, figure in steps.columns]
        frame = frame.join(steps.assign(period=NOW).set_index("period", append=True))
    frame = frame.reset_index().assign(start=list(map(when, frame["start"])), end=list(map(when, frame["end"])))
    return Table("Series by period", frame, [Column(name, name, str) for name in frame])


def compare(args: argparse.Namespace, config: Config) -> None:
    paths = [Path(source) for source in args.sources if output.is_file(Path(source))]
    suffix = output.checked_suffix(args.output, [*FORMATS, "csv", *MARKUPS], paths) if args.output else None
    with output.progress_bar() as progress:
        given = read_list(args, config, paths, progress)
        series, lines = _chosen(given, args)
        leader = None
        if args.benchmark:
            series, leader = _with_benchmark(series, lines, args, config, paths)
        arguments = _arguments(args, len(series))
        if leader:
            arguments["benchmark"] = leader
        result = ms.compare(series, **arguments, progress=lambda done: progress("Comparing", done))
    for name, cause in result.failures.items():
        print(f"warning: {name} is left out. {cause}", file=sys.stderr)
    print_notes(series)
    conclusion, main_table = _answer(result)
    print(f"{conclusion.headline}\n{conclusion.detail}".strip())
    if suffix is None:
        print(pd.DataFrame(main_table.body, columns=main_table.head).to_string(index=False, max_rows=_MOST_PRINTED))
        return

    settings = {key: getattr(args, key) for key in (*PERIOD_KEYS, "only")} | arguments
    settings["seed"] = settings.pop("rng")
    provenance = _provenance(given.title, series, settings)
    if suffix == "csv":
        output.write(args.output, table_csv(_every_figure(result), provenance))
        return
    tables = compare_tables.tables(result, rate_is_typed=arguments["risk_free"] is not None)
    if suffix in MARKUPS:
        changed = [] if result.changes.empty else [main_table]
        output.write(args.output, tables_as(suffix, [*changed, *tables], provenance).encode())
        return
    blocks: list[Block] = [conclusion, *(view.curve_blocks(result) if result.changes.empty else [main_table])]
    blocks += [*tables, *shared.failure_table(dict(result.failures)), *view.figure_notes(result)]
    call = ", ".join(f"{key}={value!r}" for key, value in arguments.items())
    code = "\n".join(["import momentscope as ms", "", *lines, f"comparison = ms.compare(series, {call})"])
    section = Section(time.PANEL, view.VIEW, blocks, code)
    output.write(args.output, FORMATS[suffix](Document(given.title, None, provenance, settings, [section])))
