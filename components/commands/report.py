"""Write the report that the page would export."""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import replace

from components.commands import output
from components.commands.subject import Subject, files_in, subject_of
from components.exports import screen_report
from components.exports.document import Document
from components.exports.report import FORMATS, authors_words, build
from components.panels.links import list_view_in
from components.runtime import pins
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services
from components.runtime.workbench import Workbench


def _cautions(subject: Subject, document: Document) -> list[str]:
    changed = document.series and pins.change_warning(subject.values, document.series)
    return [*subject.changes.cautions, changed] if changed else subject.changes.cautions


def _warnings(document: Document) -> Iterator[str]:
    yield from document.cautions
    if document.series:
        yield from document.series.warnings
    failed = [(section.view.title, section.error) for section in document.sections]
    failed += [(part.title, part.error) for part in document.memo]
    yield from dict.fromkeys(f"{title}: {error}" for title, error in failed if error)


def report(args: argparse.Namespace, config: Config) -> None:
    suffix = output.checked_suffix(args.output, FORMATS, files_in(args))
    words = authors_words(vars(args))
    services = Services(config, MemoryCache())
    with output.progress_bar() as progress:
        subject = subject_of(args, Workbench(services, report=progress))
        if (view := list_view_in(subject.values)) and not subject.path and not args.sections:
            bench = Workbench(services, report=progress)
            bench.workers = None
            bench.is_unattended = True
            document = screen_report.build(bench, subject.values, (view.key,))
        else:
            values = subject.values | {"sections": args.sections}
            document = build(services, values, suffix=suffix, path=subject.path, report=progress)
    # Nobody may be reading a scheduled command's output.
    document = replace(document, cautions=_cautions(subject, document), **words)
    for note in (*subject.changes.notes, *(document.series.mends if document.series else ())):
        print(f"note: {note}", file=sys.stderr)
    for warning in _warnings(document):
        print(f"warning: {warning}", file=sys.stderr)
    output.write(args.output, FORMATS[suffix](document))
