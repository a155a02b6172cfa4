"""Phrases that the library's messages and the page share."""

from collections.abc import Iterable


def counted(number: int, one: str, many: str = "") -> str:
    """Such as "1 row has" or "2 rows have"; ``many`` defaults to ``one`` with an s."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def listed(items: Iterable[object], last: str = "and") -> str:
    words = [str(item) for item in items]
    return f" {last} ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)


def p_phrase(p: float, floor: float = 0.0) -> str:
    """``floor`` is the smallest p-value that the number of draws can give."""
    return ("p < 0.001" if p < 0.001 else f"p {'≤' if p <= floor * 1.0001 else '='} {p:.3f}").replace(" ", "\u00a0")
