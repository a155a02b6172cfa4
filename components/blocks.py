"""What a view is made of. Blocks hold plain text and numbers; the page and each export draw them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, TypeAlias

import pandas as pd

from components import text

_LONG_TABLE = 13  # rows


@dataclass(frozen=True)
class Conclusion:
    """A view's answer in a sentence, and what it rests on."""

    headline: str
    detail: str = ""


class Place(NamedTuple):
    """Where a link leads."""

    tab: str
    view: str


@dataclass(frozen=True)
class Card:
    """One of the Overview's findings, as a line. Its ``question`` links to the test, in ``view`` of ``tab``."""

    question: str
    verdict: str
    tone: Literal["yes", "no", "unknown"]
    answer: str
    evidence: str
    link: str
    tab: str
    view: str
    picture: str = ""


@dataclass(frozen=True)
class Note:
    """``action`` is the label of a button beside it, and its name in assets/js/actions.js. ``quiet`` is fine print.

    ``choices`` are further buttons, each a label and the settings that it changes.
    """

    text: str
    warning: bool = False
    action: tuple[str, str] | None = None
    quiet: bool = False
    choices: Mapping[str, Mapping[str, str | None]] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        if self.warning:
            return "warning"
        return "quiet" if self.quiet else ""


@dataclass(frozen=True)
class Stats:
    """Label and value pairs."""

    items: Mapping[str, str]


@dataclass(frozen=True)
class Reading:
    """Statements, each as (the letter that marks it in the figure, a headline, the evidence).

    Pointing at the first highlights the traces whose ``meta`` holds "0", and so on.
    """

    items: Sequence[tuple[str, str, str]]


@dataclass(frozen=True)
class Figure:
    """A Plotly figure as plain data. ``selects_range`` lets a drag across it set the date range.

    ``role`` is "window-chart" if a click on a column does so, and "pick-chart" if a click selects a series.
    Its title links to any ``place``.
    """

    title: str
    data: list[dict[str, Any]]
    layout: dict[str, Any]
    selects_range: bool = False
    role: str = ""
    place: Place | None = None

    def leading_to(self, place: Place) -> "Figure":
        return replace(self, place=place)


@dataclass(frozen=True)
class Player:
    """A slider over windows, with each one's label and, if they have dates, its first and last date.

    A window that ``is_short`` cannot be divided into windows of its own. Choosing one ``sets_back`` these settings.
    """

    labels: Sequence[str]
    ranges: Sequence[Sequence[str]]
    is_short: bool = False
    sets_back: Sequence[str] = ()


@dataclass(frozen=True)
class Cursor:
    """By horizon: each figure's value there, a picture of the distribution of the sums, and a sentence on its tails."""

    horizons: Sequence[int]
    values: Sequence[Sequence[str]]
    pictures: Sequence[str]
    readings: Sequence[str]


@dataclass(frozen=True)
class Figures:
    """Figures side by side, at most ``columns`` to a row, under one legend.

    With a ``player`` they come in pairs: a map of all windows, and one window's curve.
    A link can land on their ``anchor``. Only the page has their ``cursor``, and the link that leads ``onward``.
    """

    figures: Sequence[Figure]
    caption: str = ""
    columns: int = 2
    height: int = 300
    player: Player | None = None
    anchor: str = ""
    cursor: Cursor | None = None
    onward: tuple[str, Place] | None = None

    @property
    def legend(self) -> list[dict[str, Any]]:
        """One trace for each name."""
        named: dict[str, dict[str, Any]] = {}
        for trace in (trace for figure in self.figures for trace in figure.data if trace.get("showlegend")):
            named.setdefault(trace["name"], trace)
        return list(named.values())


@dataclass(frozen=True)
class Tile:
    """Small ``pictures`` that apply ``settings`` when pressed."""

    title: str
    caption: str
    pictures: Sequence[str]
    settings: Mapping[str, Any]
    chosen: bool = False


@dataclass(frozen=True)
class Tiles:
    tiles: Sequence[Tile]
    caption: str = ""


@dataclass(frozen=True)
class Column:
    """``shown`` names a column of ready-made text, for cells that each have their own format."""

    key: Any
    label: str
    format: Callable[[Any], str] = text.number
    shown: str | None = None

    def cells(self, frame: pd.DataFrame) -> list[str]:
        return frame[self.shown].tolist() if self.shown else list(map(self.format, frame[self.key].tolist()))


@dataclass(frozen=True)
class Table:
    """``frame`` keeps full precision for export; ``columns`` pick and format it for reading.

    The page draws a ``grid`` so that it can be sorted and filtered. The text of one that ``wraps`` may take lines.
    The page shows a long table ``folded``, and so should one that repeats its picture or its headline.
    """

    title: str
    frame: pd.DataFrame
    columns: Sequence[Column]
    caption: str = ""
    grid: bool = False
    wraps: bool = False
    folded: bool | None = None

    @property
    def is_long(self) -> bool:
        """A report folds only these, since it does not print what is folded."""
        return len(self.frame) > _LONG_TABLE and self.folded is not False

    @property
    def is_folded(self) -> bool:
        return bool(self.folded) or self.is_long

    @property
    def head(self) -> list[str]:
        return [column.label for column in self.columns]

    @property
    def values(self) -> list[tuple[Any, ...]]:
        return list(zip(*(self.frame[column.key].tolist() for column in self.columns), strict=True))

    @property
    def body(self) -> list[list[str]]:
        return [list(row) for row in zip(*(column.cells(self.frame) for column in self.columns), strict=True)]

    @property
    def text_columns(self) -> list[int]:
        """Those to align left."""
        return [i for i, column in enumerate(self.columns) if column.format is str]


Block: TypeAlias = Conclusion | Card | Note | Stats | Reading | Figures | Tiles | Table


def joined(blocks: Iterable[Block]) -> list[Block]:
    """Each run of notes of one kind as a single note, so that a stack of them does not push the controls away."""
    result: list[Block] = []
    for block in blocks:
        last = result[-1] if result else None
        if (
            isinstance(block, Note)
            and isinstance(last, Note)
            and block.kind == last.kind
            and not (block.action or last.action or block.choices or last.choices)
        ):
            result[-1] = replace(block, text=f"{last.text} {block.text}")
        else:
            result.append(block)
    return result


@dataclass(frozen=True)
class Content:
    """``lead`` stands above a view's controls and ``rest`` below them. ``blank`` content only says how to get some."""

    lead: Sequence[Block]
    rest: Sequence[Block] = field(default_factory=tuple)
    blank: bool = False

    def __iter__(self) -> Iterator[Block]:
        return iter((*self.lead, *self.rest))

    @property
    def tables(self) -> list[Table]:
        return [block for block in self if isinstance(block, Table)]
