"""Phrases that the library's messages and the page share."""

from collections.abc import Iterable, Sequence
from datetime import datetime

MOST_LISTED = 4  # dates or names in one message


def counted(number: int, one: str, many: str = "") -> str:
    """Such as "1 row has" or "2 rows have"; ``many`` defaults to ``one`` with an s."""
    plural = many or one + "s"
    return f"{number:,} {one if number == 1 else plural}"


def listed(items: Iterable[object], last: str = "and") -> str:
    words = [str(item) for item in items]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def paragraph(*sentences: str) -> str:
    """Those that are not empty, as a paragraph."""
    return " ".join(filter(None, sentences))


def p_phrase(p: float, floor: float = 0.0) -> str:
    """``floor`` is the smallest p-value that the number of draws can give."""
    if p < 0.001:
        phrase = "p < 0.001"
    elif p <= floor * 1.0001:  # the factor allows for rounding
        phrase = f"p ≤ {p:.3f}"
    else:
        phrase = f"p = {p:.3f}"
    return phrase.replace(" ", "\u00a0")


def when(label: object) -> str:
    """A date, or a position in an undated series, as users see it."""
    if isinstance(label, datetime):
        return label.isoformat(" ", "minutes").removesuffix(" 00:00")
    return f"observation {label}"


def first_few(items: Sequence[str], total: int) -> str:
    """``items`` need hold only the first ``MOST_LISTED`` of the ``total``."""
    text = ", ".join(items[:MOST_LISTED])
    if total > MOST_LISTED:
        text += f" and {total - MOST_LISTED:,} more"
    return text
