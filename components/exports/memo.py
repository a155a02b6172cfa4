"""A report's summary, as a memo of two pages. It is made of the views' own blocks, and works nothing out itself."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import pandas as pd

from analytics import InputError, ReturnSeries
from components import text
from components.blocks import Block, Conclusion, Content, Figures, Note, Table, joined
from components.exports.document import Document, Section
from components.panels.assumptions import ASSUMED
from components.panels.base import SEED, Context, View
from components.panels.time import since

B = TypeVar("B")
KEY = "memo"  # among a report's sections
_FEWEST_DAYS = pd.Timedelta(days=14)  # so that a report made as a month begins covers the month before
_MOST_HOLDINGS = 6


def last_month_end(series: ReturnSeries) -> str | None:
    """Where last month's report will have ended. For monthly or slower data it is the date before the last."""
    if not series.dated:
        return None
    dates = series.observations.index
    if dates[-1] - dates[-2] > _FEWEST_DAYS:
        return text.day(dates[-2])
    return text.day((dates[-1] - _FEWEST_DAYS).normalize() - pd.offsets.MonthEnd())


def _what_changed(ctx: Context) -> Content:
    if not ctx.series.dated:
        raise InputError("The series has no dates.")
    return Content(since.blocks(ctx))


# The Compare view's part on what changed, which needs none of that view's periods.
CHANGED = View("changed", "What changed", _what_changed, [since.SINCE, SEED], borrowed=ASSUMED)


@dataclass(frozen=True)
class Part:
    title: str
    blocks: Sequence[Block]


def _of_kind(blocks: Sequence[Block], kind: type[B]) -> list[B]:
    return [block for block in blocks if isinstance(block, kind)]


def _cautions(blocks: Sequence[Block]) -> list[Note]:
    return [note for note in _of_kind(blocks, Note) if note.warning]


def _picture(blocks: Sequence[Block]) -> list[Block]:
    return [*_of_kind(blocks, Figures)[:1]]


def _holdings(blocks: Sequence[Block]) -> list[Block]:
    table = _of_kind(blocks, Table)[0]
    caption = ""
    if len(table.frame) > _MOST_HOLDINGS:
        caption = f"These are the {_MOST_HOLDINGS} of {len(table.frame):,} holdings that add most to the ES."
    largest = replace(table, frame=table.frame.head(_MOST_HOLDINGS), caption=caption)
    return [blocks[0], largest, *(replace(note, quiet=True) for note in _of_kind(blocks, Note))]


def _by_horizon(blocks: Sequence[Block]) -> list[Block]:
    return [*_of_kind(blocks, Conclusion)[:1], *_picture(blocks), *_of_kind(blocks, Table)[:1], *_cautions(blocks)]


def _headline(blocks: Sequence[Block]) -> list[Block]:
    return [*_of_kind(blocks, Conclusion)[:1], *_cautions(blocks)]


def _rule(blocks: Sequence[Block]) -> list[Block]:
    return [*_of_kind(blocks, Conclusion)[1:2], *_of_kind(blocks, Table)[1:2]]


def _backtest(blocks: Sequence[Block]) -> list[Block]:
    return [*_of_kind(blocks, Conclusion), *_picture(blocks), *_cautions(blocks)]


def _changes(blocks: Sequence[Block]) -> list[Block]:
    """The conclusion names each finding that changed, so the table keeps only the rows that are split in parts."""
    table = _of_kind(blocks, Table)[0]
    return [*_headline(blocks), replace(table, title="", frame=table.frame.dropna(subset="volatility"))]


_Choice = tuple[str, str, Callable[[Sequence[Block]], list[Block]]]  # a title, a view, and what is quoted of it
_PAGES: Sequence[Sequence[_Choice]] = (
    (
        ("Portrait", "portrait", _headline),
        ("", "four_curves", _picture),
        ("Holdings", "portfolio", _holdings),
        ("By horizon", "horizons", _by_horizon),
    ),
    (
        ("VaR and ES", "forecast", _headline),
        ("The square-root rule", "horizons", _rule),
        ("Backtest", "backtest", _backtest),
        ("Stress", "stress", _headline),
        ("What changed", CHANGED.key, _changes),
    ),
)
VIEWS = {key for page in _PAGES for _, key, _ in page}


def pages(document: Document) -> list[list[Part]]:
    """There are none if the report has no memo. A caution is given once, however many views give it."""
    if not document.memo:
        return []
    sections = {section.view.key: section for section in document.memo}
    if "portfolio" in sections:
        del sections["four_curves"]  # the holdings take their room
    said = {*document.cautions, *(document.series.warnings if document.series else ())}

    def part(title: str, section: Section, choose: Callable[[Sequence[Block]], list[Block]]) -> Part:
        if section.error:
            return Part(title, [Note(f"Not computed. {section.error}")])
        blocks = [block for block in choose(section.blocks) if not (isinstance(block, Note) and block.text in said)]
        said.update(note.text for note in _cautions(blocks))
        return Part(title, joined(blocks))

    parts = [[part(title, sections[key], choose) for title, key, choose in page if key in sections] for page in _PAGES]
    return [[part for part in page if part.blocks] for page in parts]
