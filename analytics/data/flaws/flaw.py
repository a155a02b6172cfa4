"""A flaw in a series, the words for it, and the question that a doubtful one raises."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import pandas as pd

from analytics.core.wording import MOST_LISTED, counted, first_few, listed, when
from analytics.errors import AmbiguousInputError

MEND = "mend"
KEEP = "keep"
UNDO = "undo"
_SAME_SIZE = 1e-3  # a source that rescales its history changes the last digits of every return


class Cure(NamedTuple):
    """An answer's words, and what it does to the series, if anything."""

    words: str
    apply: Callable[[Any], Any] | None = None


@dataclass(frozen=True)
class Flaw:
    """It spoils the returns from the label ``at`` to ``until``. ``where`` says so in words.

    Its ``size`` tells it from another series' flaw of that date. An "open" one has a ``question``, and ``cures`` by
    their verbs. One that is "warned" of stays in the values, and so does one that is "real". A doubt about the reading
    has the reader's ``option`` that settles it, and that option's ``values`` by the same verbs.
    """

    kind: str
    at: Any
    until: Any
    size: float
    where: str
    state: Literal["mended", "open", "warned", "real"] = "mended"
    question: str = ""
    cures: Mapping[str, Cure] = field(default_factory=dict)
    option: str = ""
    values: Mapping[str, str] = field(default_factory=dict)

    @property
    def place(self) -> str:
        """Its date, or its number in an undated series."""
        return self.at.isoformat().removesuffix("T00:00:00") if hasattr(self.at, "isoformat") else str(self.at)

    @property
    def is_throughout(self) -> bool:
        """Whether it is a flaw of the whole series, and not of a few dates."""
        return self.kind in ("reading", "flows", "losses", "coarse") or (self.kind == "unit" and self.at != self.until)

    def answer(self, verb: str) -> str:
        """As in "mend_2020-08-31@-1.353". It names the flaw itself, so it can neither outlive it nor move."""
        return f"{verb}_{self.place}@{self.size:.4g}"

    def covers(self, place: str) -> bool:
        """Whether a repair at that place is of this flaw, which may be a tick of several periods."""
        label = (
            pd.to_datetime(place, errors="coerce")
            if isinstance(self.at, pd.Timestamp)
            else pd.to_numeric(place, "coerce")
        )
        is_own = label == self.at or (self.kind == "tick" and self.at < label < self.until)
        return bool(is_own and not self.is_throughout)

    def is_named(self, place: str, size: float) -> bool:
        return place == self.place and math.isclose(size, self.size, rel_tol=_SAME_SIZE)


class _Words(NamedTuple):
    noun: str
    mended: str
    warned: str
    nouns: str = ""


_WORDS = {
    "losses": _Words(
        "column of losses",
        "By its header, {} holds losses, so its signs were reversed.",
        "By its header, {} holds losses, but its positive numbers are taken for gains.",
    ),
    "settled": _Words(
        "false step",
        "Took the true return on {}.",
        "The source itself has another return on {}.",
    ),
    "flows": _Words(
        "account's deposits and withdrawals",
        "Took the deposits and withdrawals in {} out of the returns.",
        "The returns include the deposits and withdrawals in {}.",
    ),
    "frequency": _Words(
        "stretch at another frequency",
        "Left out the rows at another frequency, {}.",
        "The frequency changes: some rows are at another, {}.",
        "stretches at another frequency",
    ),
    "frozen": _Words(
        "frozen stretch",
        "Left out the rows of a frozen feed, {}.",
        "Stale values: the series stood still {}.",
        "frozen stretches",
    ),
    "tick": _Words(
        "bad tick",
        "Left out the bad tick of {}, and kept the move across it.",
        "Likely bad tick on {}: the series leaps and comes straight back.",
    ),
    "unit": _Words(
        "switch of unit",
        "Undid the switch of unit on {}.",
        "The values change about a hundredfold on {}: their unit may switch.",
        "switches of unit",
    ),
    "gap": _Words(
        "long gap",
        "Left out the return across the long gap from {}.",
        "Long gap from {}. Its return counts as one period's.",
    ),
    "step": _Words("step", "", "Possible unadjusted split on {}."),
    "lone": _Words("lone return", "", "The return on {} is far beyond all others."),
    "zeros": _Words("final zero", "", "The price is zero from {}. Those rows were left out as missing."),
    "reading": _Words("doubtful reading", "", "{}"),
    "move": _Words("large move", "", "Large move on {}. It is kept as real."),
    "coarse": _Words(
        "coarse price",
        "",
        "The price moves only by a step or two of its last digit. Rounding alone then makes returns reverse and their "
        "sizes vary. A lower frequency avoids that.",
    ),
}
WRONG_VALUES = ("settled", "tick", "unit", "step", "lone")


def _by_kind(flaws: Iterable[Flaw]) -> dict[str, list[Flaw]]:
    grouped: dict[str, list[Flaw]] = {}
    for flaw in flaws:
        grouped.setdefault(flaw.kind, []).append(flaw)
    return {kind: grouped[kind] for kind in _WORDS if kind in grouped}


def places(flaws: Sequence[Flaw]) -> str:
    return first_few([flaw.where for flaw in flaws[:MOST_LISTED]], len(flaws))


def sentences(flaws: Iterable[Flaw], state: str) -> tuple[str, ...]:
    """One for each kind among the flaws in that state."""
    alike = _by_kind(flaw for flaw in flaws if flaw.state == state)
    templates = {kind: words.mended if state == "mended" else words.warned for kind, words in _WORDS.items()}
    return tuple(templates[kind].format(places(found)) for kind, found in alike.items())


def mended_line(flaws: Iterable[Flaw]) -> str:
    """All that was mended, in one line."""
    mended = [flaw for flaw in flaws if flaw.state == "mended"]
    if len(mended) < 2:
        return "".join(sentences(mended, "mended"))
    counts = [counted(len(found), _WORDS[kind].noun, _WORDS[kind].nouns) for kind, found in _by_kind(mended).items()]
    return f"Mended {listed(counts)}."


def joined(*answers: str) -> str:
    return ",".join(filter(None, answers))


class DoubtError(AmbiguousInputError):
    """The next question about a series' ``doubts``, beside the ``stretch`` of its values around the first.

    ``fixes`` are the answers as the option "fix" takes them. Each holds the ``earlier`` ones, so that it can replace
    them. ``name`` says which of many series it is.
    """

    def __init__(self, doubts: Sequence[Flaw], stretch: pd.Series, earlier: str, name: str = "") -> None:
        self.doubts = doubts
        self.stretch = stretch
        self.earlier = earlier
        first = doubts[0]
        # Ticks come in crowds, and share one question.
        asked = [doubt for doubt in doubts if doubt.kind == "tick"] if first.kind == "tick" else [first]
        self.suspect = stretch[stretch.index.isin([doubt.at for doubt in asked if not doubt.is_throughout])]
        self.fixes = {}
        for verb, cure in first.cures.items():
            self.fixes[joined(earlier, *(doubt.answer(verb) for doubt in asked))] = cure.words
        words = first.question
        if len(asked) > 1:
            words = f"{len(asked):,} moves are undone straight away, on {places(asked)}. Are they bad data, or real?"
        answers = {first.values[verb]: first.cures[verb].words for verb in first.values} or self.fixes
        super().__init__(f"{name}: {words}" if name else words, first.option or "fix", answers)
        self.args = (doubts, stretch, earlier, name)

    def about(self, name: str) -> "DoubtError":
        return DoubtError(self.doubts, self.stretch, self.earlier, name)


def dated(label: Any, detail: str) -> str:
    return f"{when(label)} ({detail})"


def signed(number: float, form: str) -> str:
    return f"{number:+{form}}".replace("-", "−")
