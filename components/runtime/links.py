"""A link's query string. The page writes links in assets/js/page.js."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any
from urllib.parse import parse_qs, urlencode

from analytics import InputError
from components.runtime.settings import Setting


@dataclass(frozen=True)
class Link:
    """``values`` holds what could be read, and ``problems`` says what could not."""

    values: dict[str, Any]
    problems: list[str]


def _was_a_setting(key: str, value: str, known: Collection[str]) -> bool:
    """Mail programs and social sites add keys of their own. One of ours that is cut short or mistyped looks like it."""
    cut_short = not value and any(name.startswith(key) for name in known)
    return cut_short or key.removeprefix("amp;") in known or bool(get_close_matches(key[:40], known, 1, 0.82))


def parse_link(query: str, known: Mapping[str, Setting], *, strict: bool = False) -> Link:
    """Keys that are plainly someone else's are passed over, unless ``strict``."""
    values = {}
    problems = []
    for key, raw in parse_qs(query.lstrip("?")[:20_000], keep_blank_values=True).items():
        try:
            if key not in known:
                if strict or _was_a_setting(key, raw[-1], known):
                    raise InputError(f"“{key[:40]}” is not a setting.")
                continue
            if not raw[-1]:
                raise InputError(f"“{known[key].label}” has no value.")
            values[key] = known[key].parse(raw if known[key].kind == "series" else raw[-1])
        except InputError as error:
            problems.append(str(error))
    return Link(values, problems)


def write_link(values: Mapping[str, Any]) -> str:
    return urlencode({key: value for key, value in values.items() if value is not None}, doseq=True)
