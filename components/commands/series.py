"""Inspect one series, or report on it."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from analytics import InputError
from analytics.data.samples import SAMPLES
from components.commands import output
from components.runtime import sources
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.data_settings import DATA_SETTINGS
from components.runtime.services import Services
from components.runtime.workbench import Workbench


def _source(args: argparse.Namespace) -> tuple[dict[str, Any], Path | None]:
    values = {flag.key: getattr(args, flag.key, None) for flag in DATA_SETTINGS}
    path = Path(args.source)
    if args.command == "inspect" or output.is_file(path):
        return values | {"src": f"file:{path.name}"}, path
    return values | {"src": f"{'sample' if args.source in SAMPLES else 'ticker'}:{args.source}"}, None


def inspect(args: argparse.Namespace, config: Config) -> None:
    values, path = _source(args)
    series = sources.load(Workbench(Services(config, MemoryCache())), sources.checked_spec(values), path=path)
    print(json.dumps(series.describe(), indent=2, ensure_ascii=(sys.stdout.encoding or "").lower() != "utf-8"))


def report(args: argparse.Namespace, config: Config) -> None:
    from components.exports.report import FORMATS, build
    from components.panels.links import read_link
    from components.runtime.links import write_link

    values, path = _source(args)
    suffix = output.checked_suffix(args.output, FORMATS, [path] if path else [])
    link = read_link(write_link({"seed": args.seed} | dict(item.partition("=")[::2] for item in args.set)), strict=True)
    if link.problems:
        raise InputError(" ".join(link.problems))
    with output.progress_bar() as progress:
        document = build(
            Services(config, MemoryCache()),
            values | link.values | {"sections": args.sections},
            path=path,
            report=progress,
        )
    failed = [f"{section.view.title}: {section.error}" for section in document.sections if section.error]
    for warning in (*(document.series.warnings if document.series else ()), *failed):
        print(f"warning: {warning}", file=sys.stderr)
    output.write(args.output, FORMATS[suffix](document))
