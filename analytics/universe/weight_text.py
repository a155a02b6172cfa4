"""A portfolio's weights as people type or paste them."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from analytics.data.numerals import CURRENCY_SIGN
from analytics.data.typed import amount
from analytics.errors import InputError
from analytics.universe.bonds import Bond

# A weight is looked for only this near to the end of its line, which keeps the time linear in the text's length.
_LONGEST_WEIGHT = 64
_MONEY = re.compile(rf"{CURRENCY_SIGN}|[^\W\d_eE]")  # a currency, or any letter but that of an exponent
_MAYBE_A_SEPARATOR = re.compile(r"[-–]\s|\D*,")  # the dash in "Gold - 25", and the comma in "USD,50"
_BEFORE_WEIGHT = re.compile(r"[\s:=,;]+")
_BETWEEN_BARE = re.compile(r"[\s;]+|,\s+")
_BETWEEN_ENTRIES = re.compile(r"[,;]\s+|;|,(?=[^\d.+−-])")
_PERCENT_IN_BRACKETS = re.compile(r"\(([^()]*%) ?\)$")
_DURATION = re.compile(
    r"[ \t,;(]{1,3}duration[ \t:=]{0,3}(?P<years>[-−]?\d{0,9}[.,]?\d{1,17})(?: ?y(?:ears?)?)?"
    r"(?:,? (?:in )?(?P<units>percent|decimal|bps)s?)?\)?(?=[ \t\r]{0,9}(?:[,;]|$))",
    re.IGNORECASE | re.MULTILINE,
)


class Weight(NamedTuple):
    """``value`` is 0.25 for "25%". The other fields say whether it was marked as a percentage, or as money."""

    value: float
    is_percent: bool = False
    is_money: bool = False


def read_weight(text: str) -> Weight | None:
    """The weight in a text such as "0.25", "25%", "2E-05", "$1,000", "1.5m" or "(500)", if it is one."""
    text = text.strip().replace("−", "-").rstrip(",")
    if (inside := _PERCENT_IN_BRACKETS.match(text)) and (weight := read_weight(inside[1])):
        return weight._replace(value=-abs(weight.value))
    is_percent = text.endswith("%")
    digits = text.removesuffix("%").strip().rstrip(",")
    if len(digits) > _LONGEST_WEIGHT or _MAYBE_A_SEPARATOR.match(digits):
        return None
    try:
        value = amount(digits)
    except InputError:
        return None
    if is_percent:
        return Weight(value / 100, is_percent=True)
    return Weight(value, is_money=bool(_MONEY.search(digits)))


def _readings(line: str) -> Iterator[tuple[str, Weight]]:
    """Each way to cut a line into a name and a weight, the longest name first."""
    for gap in reversed(list(_BEFORE_WEIGHT.finditer(line))):
        if len(line) - gap.end() > _LONGEST_WEIGHT:
            return
        if gap.start() and (weight := read_weight(line[gap.end() :])):
            yield line[: gap.start()], weight


def _unquoted(name: str) -> str:
    return name.strip("\"' :=,;")


class _Reader:
    """A name may end in a number, and a number may hold a comma, so the list's names decide where a line is cut."""

    def __init__(self, names: Iterable[str]) -> None:
        self._folded = {name.casefold() for name in names}
        self._name_parts = {part for name in self._folded for part in _BETWEEN_ENTRIES.split(name)}

    def knows(self, name: str) -> bool:
        return name.casefold() in self._folded

    def known_entry(self, line: str) -> tuple[str, Weight] | None:
        if line.endswith(")") and self.knows(line):
            return None  # "Close (2)" is the second series of that name, not a short position in the first
        for name, weight in _readings(line):
            for spelling in (name, _unquoted(name)):
                if self.knows(spelling):
                    return spelling, weight
        return None

    def entry(self, line: str) -> tuple[str, Weight] | None:
        """An unknown name is returned too, so that the error can be about the name."""
        if known := self.known_entry(line):
            return known
        readings = list(_readings(line))
        if not readings or self.knows(line):
            return None
        name, weight = readings[-1]
        return _unquoted(name), weight

    def _is_within_a_name(self, part: str) -> bool:
        return _unquoted(part).casefold() in self._name_parts

    def _ends_an_entry(self, part: str, following: str) -> bool:
        """Whether a weight stands before a comma or semicolon, and a name after it."""
        leads_to_a_name = not read_weight(following) or self._is_within_a_name(following) or self.known_entry(following)
        ends_in_a_weight = read_weight(part) or any(_readings(part))
        return bool(leads_to_a_name and ends_in_a_weight and not self._is_within_a_name(part))

    def entries_on(self, line: str) -> list[str]:
        """The entries of a text that has them all on one line."""
        parts = [part.strip() for part in _BETWEEN_ENTRIES.split(line)]
        entries = []
        start = 0
        for mark, (part, following) in zip(_BETWEEN_ENTRIES.finditer(line), pairwise(parts), strict=True):
            if self._ends_an_entry(part, following):
                entries.append(line[start : mark.start()].strip())
                start = mark.end()
        return [entry for entry in (*entries, line[start:].strip()) if entry]


def _split_off_bonds(text: str, reader: _Reader, units: str | None) -> tuple[str, dict[str, Bond]]:
    """The text without the durations that follow its weights, and those durations by name."""
    kept = []
    bonds = {}
    start = 0
    for found in _DURATION.finditer(text):
        before = text[start : found.start()].rstrip(" \t,;")
        own = "".join(reader.entries_on(before.rpartition("\n")[2].lstrip(" ,;"))[-1:])
        is_part_of_a_name = reader.known_entry(own + found[0])  # as in "Low Duration 25"
        entry = None if is_part_of_a_name else reader.entry(own)
        if entry:
            years = float(found["years"].replace(",", ".").replace("−", "-"))
            bonds[entry[0]] = Bond(years, found["units"].lower() if found["units"] else units)
        elif reader.knows(own) and not is_part_of_a_name:
            raise InputError(f"Put the weight of {own} before its duration, as in “{own} 40% duration 7”.")
        kept.append(before if entry else text[start : found.end()])
        start = found.end()
    return "".join([*kept, text[start:]]), bonds


def read_bonds(text: str, names: Iterable[str], units: str | None) -> dict[str, Bond]:
    """The durations in entries such as "10Y 40% duration 8.5". The yields are in ``units``, unless an entry ends in
    its own, as in "duration 8.5 in bps".
    """
    return _split_off_bonds(text, _Reader(names), units)[1]


def _bare_parts(text: str) -> list[str]:
    parts = _BETWEEN_BARE.split(text)
    return text.split(",") if len(parts) == 1 and not read_weight(text) else parts


def _bare_weights(text: str, reader: _Reader) -> list[Weight]:
    """The weights of a text that names nothing, and none of any other."""
    parts = _bare_parts(text)
    weights = [weight for part in parts if (weight := read_weight(part)) and not reader.knows(part.rstrip(",%"))]
    return weights if len(weights) == len(parts) else []


def is_bare(text: str, names: Sequence[str]) -> bool:
    """Whether the text is weights alone, which follow the order of the list."""
    return bool(_bare_weights(text.strip(), _Reader(names)))


def with_names(text: str, names: Sequence[str]) -> str:
    """Bare weights, each after its name, so that they no longer depend on the order."""
    return "\n".join(f"{name}\t{part}" for name, part in zip(names, _bare_parts(text.strip()), strict=True))


def _check_brackets(lines: Sequence[str], weights: Sequence[Weight]) -> None:
    """Weights that make exactly 100% if their brackets are ignored may well be meant as long positions."""
    bracketed = [line for line in lines if _PERCENT_IN_BRACKETS.search(line)]
    if bracketed and math.isclose(sum(abs(weight.value) for weight in weights), 1):
        raise InputError(f"{bracketed[0][:60]!r} may be long or short. Drop the brackets, and put − before a short.")


def read_weights(text: str, names: Sequence[str], other_names: Iterable[str] = ()) -> list[tuple[str, Weight]]:
    """A name and a weight on each line, or several on one. Any durations are left to ``read_bonds``.

    Parameters
    ----------
    text : str
        The weights as they were typed or pasted.
    names : sequence of str
        The holdings, in the order that bare numbers follow.
    other_names : iterable of str
        Further names that the text may hold.
    """
    reader = _Reader([*names, *other_names])
    text = _split_off_bonds(text, reader, "percent")[0].strip()
    if bare := _bare_weights(text, reader):
        if len(bare) != len(names):
            raise InputError(f"There are {len(bare)} weights for {len(names)} series. Put a name before each weight.")
        return list(zip(names, bare, strict=True))
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if len(lines) == 1:
        lines = reader.entries_on(lines[0])
    elif lines and lines[0] not in names and not re.search(r"\d", lines[0]):
        del lines[0]  # a pasted header
    # Brackets mark a short position only if some weight is without them: "GE (30%), IBM (70%)" is a plain list.
    if all(_PERCENT_IN_BRACKETS.search(line) and not reader.knows(line) for line in lines):
        lines = [_PERCENT_IN_BRACKETS.sub(r" \1", line) for line in lines]
    entries = []
    for line in lines:
        if not (entry := reader.entry(line)):
            raise InputError(
                f"{line[:60]!r} is not a name followed by a weight, such as “{names[0]} 25%” or “{names[0]} -1,000”."
            )
        entries.append(entry)
    _check_brackets(lines, [weight for _, weight in entries])
    return entries
