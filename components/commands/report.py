"""Write the report that the page would export."""

import argparse
import sys
from collections.abc import Iterator

from components.commands import output
from components.commands.subject import Subject, files_in, subject_of
from components.exports import screen_report
from components.exports.document import Document
from components.exports.report import FORMATS, build
from components.panels.links import list_view_in
from components.runtime import pins
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services
from components.runtime.workbench import Workbench


def _warnings(subject: Subject, document: Document) -> Iterator[str]:
    yield from subject.changes.cautions
    if document.series:
        yield from filter(None, [pins.change_warning(subject.values, document.series)])
        yield from document.series.warnings
    yield from (f"{section.view.title}: {section.error}" for section in document.sections if section.error)


def report(args: argparse.Namespace, config: Config) -> None:
    suffix = output.checked_suffix(args.output, FORMATS, files_in(args))
    services = Services(config, MemoryCache())
    with output.progress_bar() as progress:
        subject = subject_of(args, Workbench(services, report=progress))
        if (view := list_view_in(subject.values)) and not subject.path and not args.sections:
            bench = Workbench(services, report=progress)
            bench.workers = None
            document = screen_report.build(bench, subject.values, (view.key,))
        else:
            document = build(services, subject.values | {"sections": args.sections}, path=subject.path, report=progress)
    for note in subject.changes.notes:
        print(f"note: {note}", file=sys.stderr)
    for warning in _warnings(subject, document):
        print(f"warning: {warning}", file=sys.stderr)
    output.write(args.output, FORMATS[suffix](document))
