"""The control for a setting, and small shared parts."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from components.runtime.settings import MAX_COMPARED, Setting

# By default Mantine suspends what is hidden, and a suspended control misses the values that a link sets.
KEEP_LIVE: Any = "display-none"


def icon(name: str) -> html.Span:
    return html.Span(className=f"icon icon-{name}")


def options(labels: Any) -> Any:
    return [{"value": value, "label": label} for value, label in labels.items()]


def control(setting: Setting, group: str = "setting", key: str = "", **overrides: Any) -> Any:
    """``group`` is the id's type, by which assets/js/main.js tells view settings from data settings.

    ``key`` names the control where the setting has more than one.
    """
    identity = {"type": "flag" if setting.kind == "flag" else group, "key": key or setting.key}
    common: Any = {"id": identity, "label": setting.label, "size": "xs", "value": setting.default} | overrides
    clear: Any = {"aria-label": f"Clear {setting.label}"}
    match setting.kind:
        case "flag":
            return dmc.Switch(id=identity, label=setting.label, checked=setting.default, size="xs")
        case "slider":
            slider = dmc.Slider(
                id=identity,
                value=setting.low if setting.default is None else setting.default,
                min=setting.low,
                max=setting.high,
                step=setting.step,
                thumbLabel=setting.label,
                labelAlwaysOn=True,
                size="sm",
            )
            return html.Div([html.Span(setting.label), slider], className="slider")
        case "choice":
            optional = setting.default is None
            labels = ({"auto": setting.blank} if optional else {}) | dict(setting.options)
            common["value"] = setting.default or "auto"
            return dmc.Select(data=options(labels), allowDeselect=False, maxDropdownHeight=400, **common)
        case "column" | "source":
            return dmc.Select(
                data=[],
                placeholder=setting.blank,
                searchable=True,
                clearable=True,
                clearButtonProps=clear,
                limit=200,
                **common,
            )
        case "series":
            common["value"] = []
            return dmc.MultiSelect(
                data=[],
                placeholder=setting.blank,
                maxValues=MAX_COMPARED,
                searchable=True,
                hidePickedOptions=True,
                comboboxProps={"width": 300},
                **common,
            )
    return _field(setting, key or setting.key)


def _field(setting: Setting, key: str) -> dmc.TextInput:
    """Plain text, which assets/js/fields.js has read. Mantine's number and date inputs change what is typed."""
    usual = "" if setting.default is None else str(setting.default)
    options: Any = {"data-field": key, "spellCheck": False}
    if setting.kind == "date":
        clear: Any = {"aria-label": f"Clear {setting.label}", "data-action": "clear-field", "data-key": key}
        options["rightSection"] = html.Button("×", className="clear", tabIndex=-1, **clear)
    placeholder = usual or setting.blank
    return dmc.TextInput(
        id=f"field-{key}",
        label=setting.label,
        size="xs",
        value=usual,
        placeholder=placeholder,
        debounce=True,
        **options,
    )


def action(label: str, name: str, **props: Any) -> dmc.Button:
    """A button that assets/js/actions.js handles by name."""
    return dmc.Button(label, **{"size": "xs", "variant": "default", "data-action": name} | props)


def fold(items: dict[str, Any], **props: Any) -> dmc.Accordion:
    folds = [
        dmc.AccordionItem([dmc.AccordionControl(title), dmc.AccordionPanel(body)], value=title)
        for title, body in items.items()
    ]
    return dmc.Accordion(
        folds,
        chevronPosition="left",
        multiple=True,
        keepMountedMode=KEEP_LIVE,
        transitionDuration=0,
        **{"className": "fold"} | props,
    )
