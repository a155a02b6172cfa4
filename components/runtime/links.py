"""Read a link's query string. The page writes links in assets/0-state.js."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qs, urlencode

from analytics import InputError
from components.panels import PANELS, SETTINGS, VIEWS
from components.runtime.settings import Setting
from components.runtime.sources import DATA_SETTINGS

_PLACE = (
    Setting("tab", "Tab", "choice", PANELS[0].key, {panel.key: panel.title for panel in PANELS}),
    Setting("view", "View", "choice", None, {key: view.title for key, view in VIEWS.items()}),
)
_TAB_OF = {view.key: panel.key for panel in PANELS for view in panel.views}
_KNOWN = {setting.key: setting for setting in (*DATA_SETTINGS, *SETTINGS.values(), *_PLACE)}


@dataclass(frozen=True)
class Link:
    """``values`` holds what could be read, and ``problems`` says what could not."""

    values: dict[str, Any]
    problems: list[str]


def read_link(query: str) -> Link:
    values, problems = {}, []
    for key, raw in parse_qs(query.lstrip("?")[:20_000], keep_blank_values=True).items():
        try:
            if key.startswith("utm_"):
                continue
            if key not in _KNOWN:
                raise InputError(f"“{key[:40]}” is not a setting.")
            if not raw[-1]:
                raise InputError(f"“{_KNOWN[key].label}” has no value.")
            values[key] = _KNOWN[key].parse(raw if _KNOWN[key].kind == "series" else raw[-1])
        except InputError as error:
            problems.append(str(error))
    # A view can move to another tab, and links made before must still find it.
    if values.get("view"):
        values["tab"] = _TAB_OF[values["view"]]
    return Link(values, problems)


def write_link(values: dict[str, Any]) -> str:
    return urlencode({key: value for key, value in values.items() if value is not None}, doseq=True)
