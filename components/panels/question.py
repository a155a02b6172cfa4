"""A question about the data, which stands in place of the figures until it is answered."""

from collections.abc import Mapping

from analytics import AmbiguousInputError, InputError
from analytics.core import first_few
from analytics.data import KEEP, MEND, DoubtError, joined
from components import plots
from components.blocks import Block, Conclusion, Figures, Note
from components.theme import ORANGE

_MOST_MARKED = 50  # values; a doubt about more is about the whole picture


def cause(error: InputError) -> str:
    """Why a series is left out, in words for the page."""
    return f"It waits for an answer. {error.question}" if isinstance(error, AmbiguousInputError) else str(error)


def _chart(error: DoubtError) -> Figures:
    stretch = plots.thinned(error.stretch)
    name = str(error.stretch.name)
    traces = [plots.line(stretch.index, stretch, name, width=1.5, showlegend=False)]
    if 0 < error.suspect.size <= _MOST_MARKED:
        traces.append(plots.dots(error.suspect.index, error.suspect, "In doubt", ORANGE, "diamond", 9))
    figure = plots.figure("The stretch in doubt", traces, plots.time_axis(stretch.index), plots.axis(name))
    return Figures([figure], columns=1, height=220)


def blocks(error: AmbiguousInputError, prefix: str = "") -> list[Block]:
    """``prefix`` turns a portfolio's option into the key of its setting."""
    if isinstance(error, DoubtError):
        changes = {words: {"fix": fix} for fix, words in error.fixes.items()}
    else:
        changes = {words: {prefix + error.option: value} for value, words in error.answers.items()}
    asked: list[Block] = [Conclusion(error.question), Note("Choose one to see the figures.", choices=changes)]
    return [*asked, _chart(error)] if isinstance(error, DoubtError) else asked


def of_a_list(waiting: Mapping[str, DoubtError]) -> list[Block]:
    """The first series' question, and one control that answers for all."""
    if not waiting:
        return []
    name, first = next(iter(waiting.items()))
    words = f"{name} waits for an answer. {first.question}"
    asked: list[Block] = [Note(words, choices={words: {"fix": fix} for fix, words in first.fixes.items()})]
    asked.append(_chart(first))
    if len(waiting) > 1:
        doubts = [doubt for error in waiting.values() for doubt in error.doubts]
        choices = {}
        for verb, label in ((MEND, "all are flaws: mend them"), (KEEP, "all are real: keep them")):
            choices[label] = {"fix": joined(first.earlier, *dict.fromkeys(doubt.answer(verb) for doubt in doubts))}
        some = first_few(list(waiting), len(waiting))
        words = f"In all, {len(waiting):,} series wait: {some}. The table “Left out” has each question."
        asked.append(Note(words, choices=choices))
    return asked
