"""The analysis in a form that every export can draw."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from analytics import ReturnSeries
from components.blocks import Block, Card, Conclusion, Note, Reading, Stats, Table
from components.panels.base import Panel, View

DATE = re.compile(r"\b(\d{4}-\d\d(?:-\d\d)?)\b")


def sentences(blocks: Sequence[Block]) -> list[str]:
    found: list[str] = []
    for block in blocks:
        match block:
            case Conclusion():
                found += [block.headline, block.detail]
            case Card():
                found += [f"{block.verdict}. {block.answer}", block.evidence]
            case Note():
                found.append(block.text)
            case Reading():
                found += [f"{headline}. {evidence}" for _, headline, evidence in block.items]
            case Stats():
                found += [f"{label}: {value}" for label, value in block.items.items()]
    return list(filter(None, found))


@dataclass(frozen=True)
class Section:
    panel: Panel
    view: View
    blocks: Sequence[Block]
    code: str
    error: str = ""
    blank: bool = False

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table)]

    @property
    def sentences(self) -> list[str]:
        """All its words, for formats that have no figures."""
        return [self.error, *sentences(self.blocks)] if self.error else sentences(self.blocks)


@dataclass(frozen=True)
class Part:
    """Of the memo."""

    title: str
    blocks: Sequence[Block]
    error: str = ""


@dataclass(frozen=True)
class Document:
    """``cautions`` are on how the analysis came by its data, and the ``comment`` is its author's."""

    title: str
    series: ReturnSeries | None  # None for a list
    provenance: Mapping[str, str]
    settings: Mapping[str, Any]
    sections: Sequence[Section]
    memo: Sequence[Part] = ()
    cautions: Sequence[str] = ()
    comment: str = ""
    curves: Table | None = None  # the Overview's four, which no view has as a table
