"""Read a link: its data, its place on the page and its settings."""

from collections.abc import Mapping
from typing import Any

from components.panels import PANELS, SETTINGS, VIEWS
from components.panels.base import View
from components.runtime.data_settings import DATA_SETTINGS
from components.runtime.links import Link, parse_link
from components.runtime.settings import Setting

_PLACE = (
    Setting("tab", "Tab", "choice", PANELS[0].key, {panel.key: panel.title for panel in PANELS}),
    Setting("view", "View", "choice", None, {key: view.title for key, view in VIEWS.items()}),
)
_TAB_OF = {view.key: panel.key for panel in PANELS for view in panel.views}
_KNOWN = {setting.key: setting for setting in (*DATA_SETTINGS, *SETTINGS.values(), *_PLACE)}


def read_link(query: str, *, strict: bool = False) -> Link:
    link = parse_link(query, _KNOWN, strict=strict)
    # A view can move to another tab, and links made before must still find it.
    if link.values.get("view"):
        link.values["tab"] = _TAB_OF[link.values["view"]]
    return link


def list_view_in(values: Mapping[str, Any]) -> View | None:
    """The view that a link's values show, if it is one of a list."""
    first = next((panel.views[0] for panel in PANELS if panel.key == values.get("tab")), None)
    view = VIEWS.get(str(values.get("view")), first)
    return view if view and view.of_list else None
