"""The header's Export menu."""

from typing import Any

import dash_mantine_components as dmc


def _item(label: str, action: str, shown: str = "", **data: str) -> dmc.MenuItem:
    """``shown`` is a class by which assets/page.css hides it elsewhere."""
    attributes: Any = {f"data-{key}": value for key, value in {"action": action, **data}.items()}
    return dmc.MenuItem(label, className=shown, **attributes)


def export_menu() -> dmc.Menu:
    items = [
        _item("Copy link", "copy-link", "narrow-only"),
        dmc.MenuLabel("The whole analysis", className="of-series"),
        dmc.MenuLabel("This view of the list", className="of-list"),
        _item("Memo…", "ask-memo", "of-series"),
        _item("HTML report", "report", format="html"),
        _item("Excel workbook", "report", format="xlsx"),
        _item("JSON", "report", format="json"),
        _item("Report with some sections…", "ask-sections", "of-series"),
    ]
    # The menu puts its ARIA attributes on the wrapper, so the wrapper has to be the button.
    trigger: Any = {"component": "button", "className": "export"}
    return dmc.Menu([dmc.MenuTarget("Export", boxWrapperProps=trigger), dmc.MenuDropdown(items)], position="bottom-end")
