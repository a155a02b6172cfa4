"""The page's frame: header, tabs, controls and the empty slots that views fill."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from analytics.data import MAX_BYTES
from components import theme
from components.exports import memo
from components.page import sidebar
from components.page.export_menu import export_menu
from components.page.widgets import KEEP_LIVE, action, control, fold, icon, options
from components.panels import PANELS, SETTINGS, VIEWS
from components.panels.base import Panel, View
from components.panels.ingredients import SIMULATED
from components.panels.screen import table
from components.panels.screen.shared import FROM_LIST
from components.runtime.data_settings import DATA_SETTINGS, DEFAULT_SOURCE, PERIOD_KEYS
from components.runtime.settings import TYPED, Setting


def _control_keys(setting: Setting) -> dict[str, str]:
    """By panel, the key of the setting's control there. Panels that share a setting keep their controls in step."""
    owners = [panel.key for panel in PANELS if setting in panel.settings]
    return {owner: f"{setting.key}@{owner}" if turn else setting.key for turn, owner in enumerate(owners)}


def _tagged(children: Any, name: str, **data: str) -> html.Div:
    """An element that assets/js/page.js shows, hides or dims by its data attributes."""
    attributes: Any = {f"data-{key}": value for key, value in data.items()}
    return html.Div(children, className=name, **attributes)


def _slot(view: View, part: str) -> html.Div:
    attributes: Any = {"data-slot": view.key}
    return html.Div(id=f"{part}-{view.key}", className=f"blocks slot {part}", **attributes)


def _controls(panel: Panel, settings: list[Setting], actions: dict[str, str], owner: str) -> html.Div:
    """``owner`` is the key of the section that they stand in, and empty for those at the top of the tab."""

    def wrapped(settings: list[Setting]) -> list[Any]:
        return [
            _tagged(control(s, key=_control_keys(s)[panel.key]), f"control {s.kind}", control=s.key) for s in settings
        ]

    buttons = [_tagged(action(label, name), "control button", control=name) for name, label in actions.items()]
    shown = wrapped([s for s in settings if not s.advanced and s.kind != "flag"]) + buttons
    shown += wrapped([s for s in settings if not s.advanced and s.kind == "flag"])
    advanced = html.Div(wrapped([s for s in settings if s.advanced]), className="control-row")
    parts = [html.Div(shown, className="control-row"), html.Div(fold({"Advanced": advanced}), className="advanced")]
    return _tagged(parts, "card controls", owner=owner)


def _own_settings(panel: Panel, section: View) -> list[Setting]:
    """Those that no other view of the tab takes. Their controls stand in the section."""
    elsewhere = [setting for view in panel.views if view is not section for setting in view.settings]
    return [setting for setting in panel.settings if setting not in elsewhere]


def _sections(panel: Panel, view: View) -> html.Div:
    """One is open at a time, so that a link's ``view`` says all that is on show."""
    items = []
    for section in panel.sections(view):
        controls = _controls(panel, _own_settings(panel, section), {}, section.key)
        body = dmc.AccordionPanel([controls, _slot(section, "lead"), _slot(section, "rest")])
        items.append(dmc.AccordionItem([dmc.AccordionControl(section.title), body], value=section.key))
    folds = dmc.Accordion(
        items,
        id={"type": "section", "key": view.key},
        chevronPosition="left",
        keepMountedMode=KEEP_LIVE,
        transitionDuration=0,
    )
    return _tagged(folds, "sections", of=view.key)


def _grid_card() -> html.Div:
    """assets/js/grid.js puts the table here when there first is one, so that no other page loads its scripts."""
    parts = [
        html.Div(id="grid-head", className="table-head"),
        html.Div(id="grid"),
        html.P(id="grid-caption", className="caption"),
    ]
    return _tagged(html.Div(parts, className="card"), "blocks slot grid", slot=table.VIEW.key)


def _tab(panel: Panel) -> dmc.TabsTab:
    attributes: Any = {"data-tab": panel.key}
    return dmc.TabsTab(panel.title, value=panel.key, **attributes)


def _panel(panel: Panel) -> dmc.TabsPanel:
    if panel.together:
        portrait, curves, *lines, series = (_slot(view, "lead") for view in panel.views)
        overview = html.Div([portrait, curves, html.Div(lines, className="card answers"), series], className="overview")
        return dmc.TabsPanel([overview, _slot(panel.views[-1], "rest")], value=panel.key)
    labels: Any = [{"value": view.key, "label": view.title} for view in panel.choices]
    named: Any = {"aria-label": f"{panel.title} views"}
    folded: Any = {"data-action": "settings", "aria-expanded": "false"}
    switch = dmc.SegmentedControl(
        id={"type": "view", "key": panel.key},
        data=labels,
        value=panel.views[0].key,
        size="xs",
        transitionDuration=0,
        display=None if len(labels) > 1 else "none",
        **named,
    )
    in_sections = [setting for view in panel.views if view.within for setting in _own_settings(panel, view)]
    actions = {name: label for view in panel.views for name, label in view.actions.items()}
    parts = [
        html.Div(
            [
                switch,
                None if panel.views[0].of_list else html.Button("Settings", className="tool settings-toggle", **folded),
            ],
            className="views",
        ),
        _controls(panel, [setting for setting in panel.settings if setting not in in_sections], actions, ""),
        *(_slot(view, "lead") for view in panel.choices),
        *([_grid_card()] if table.VIEW in panel.views else []),
        *(_slot(view, "rest") for view in panel.choices),
        *(_sections(panel, view) for view in panel.choices if panel.sections(view)),
    ]
    return dmc.TabsPanel(parts, value=panel.key)


def _header() -> dmc.AppShellHeader:
    burger: Any = {"aria-label": "Show or hide the data side bar"}
    toggle: Any = {"aria-label": "Switch between light and dark"}
    spans = [html.Span(id="series-span", className="wide-only"), html.Span(id="series-brief", className="narrow-only")]
    return dmc.AppShellHeader(
        [
            dmc.Burger(id="burger", size="sm", hiddenFrom="md", opened=False, **burger),
            html.H1([html.Img(src="assets/icon.svg", alt=""), html.Span("Momentscope")], className="brand"),
            html.Div([html.Strong(id="series-name"), *spans], className="series"),
            html.Div([html.Strong(id="list-name"), html.Span(id="list-span")], className="series of-list"),
            html.Div(action("Copy link", "copy-link"), className="wide-only"),
            export_menu(),
            dmc.ColorSchemeToggle(
                id="theme", lightIcon=icon("sun"), darkIcon=icon("moon"), variant="default", size=30, **toggle
            ),
        ],
        className="header",
    )


def _sections_dialog() -> dmc.Modal:
    titles = {memo.KEY: "Memo"} | {panel.key: panel.title for panel in PANELS if not panel.views[0].of_list}
    boxes = dmc.Stack([dmc.Checkbox(label=title, value=key, size="sm") for key, title in titles.items()], gap=8)
    close: Any = {"closeButtonProps": {"aria-label": "Close"}, "zIndex": 250}
    chosen = dmc.CheckboxGroup(boxes, id="sections", value=list(titles))
    download = action("Download the report", "report-sections", variant="filled", mt="md")
    return dmc.Modal([chosen, download], id="sections-dialog", title="Sections of the HTML report", **close)


def _described(setting: Setting) -> dict[str, Any]:
    described = {
        "label": setting.label,
        "default": setting.default,
        "kind": setting.kind,
        "typed": setting.kind in TYPED,
        "money": setting.money,
        "hint": setting.hint,
        "when": setting.when,
        "advanced": setting.advanced,
        "chosenFor": setting.chosen_for,
        "controls": (list(_control_keys(setting).values()) or [setting.key]) if setting.control else [],
    }
    if setting.kind in ("int", "float"):
        described |= {"step": setting.step, "low": setting.low, "high": setting.high}
    return described


def _manifest() -> dict[str, Any]:
    """What the client needs to know of panels, views and settings."""
    own = {view.key: _own_settings(panel, view) for panel in PANELS for view in panel.views if view.within}
    return {
        "panels": {
            panel.key: {
                "views": [view.key for view in panel.views],
                "together": panel.together,
                "ofList": panel.views[0].of_list,
            }
            for panel in PANELS
        },
        "views": {
            key: {
                "inputs": [s.key for s in view.inputs],
                "ofList": view.of_list,
                "needs": view.needs,
                "within": view.within,
                "hasGrid": view is table.VIEW,
                "controls": [*(s.key for s in view.settings), *view.actions],
                "inSection": [s.key for s in own.get(key, [])],
            }
            for key, view in VIEWS.items()
        },
        "settings": {key: _described(s) for key, s in SETTINGS.items()},
        "data": {s.key: _described(s) for s in DATA_SETTINGS},
        "fromList": FROM_LIST,
        "ofEverySeries": PERIOD_KEYS,
        "samples": [*sidebar.REAL, *SIMULATED],
        "defaultSource": DEFAULT_SOURCE,
        "maxBytes": MAX_BYTES,
    }


def layout() -> dmc.MantineProvider:
    menu_name: Any = {"aria-label": "Tab"}
    menu = dmc.Select(
        id="tab-menu",
        data=options({p.key: p.title for p in PANELS}),
        value=PANELS[0].key,
        allowDeselect=False,
        maxDropdownHeight=400,
        className="tab-menu",
        **menu_name,
    )
    tabs = dmc.Tabs(
        [dmc.TabsList([_tab(panel) for panel in PANELS]), menu, *map(_panel, PANELS)],
        id="tabs",
        keepMountedMode=KEEP_LIVE,
        value=PANELS[0].key,
    )
    named: Any = {"aria-label": "Progress"}
    progress = [
        html.Span(id="job-label"),
        dmc.Progress(id="job-bar", value=0, size="sm", **named),
        action("Cancel", "cancel", id="job-cancel"),
    ]
    shell = dmc.AppShell(
        [
            _header(),
            dmc.AppShellNavbar(sidebar.sidebar(), className="sidebar"),
            dmc.AppShellMain(
                html.Div(
                    [
                        html.Div(id="message", role="alert"),
                        html.Div(id="data-warnings"),
                        html.Div(id="notice", role="status"),
                        tabs,
                        html.Div(id="question"),
                    ],
                    className="page",
                )
            ),
        ],
        id="shell",
        header={"height": 52},
        navbar={"width": 280, "breakpoint": "md", "collapsed": {"mobile": True}},
        transitionDuration=0,
    )
    parts = [
        shell,
        html.Div(progress, id="job-status", role="status"),
        *sidebar.dialogs(),
        _sections_dialog(),
        dcc.Store("manifest", data=_manifest()),
    ]
    return dmc.MantineProvider(parts, theme=theme.MANTINE, defaultColorScheme="auto")
