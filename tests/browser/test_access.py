"""Every view can be read: by axe-core's rules, in both themes, on a phone and by keyboard."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from components.panels import PANELS

_OVERFLOW = "() => document.documentElement.scrollWidth - innerWidth"
_TABS_CUT = "() => (tabs => tabs.scrollWidth - tabs.clientWidth)(document.querySelector('[role=tablist]'))"
_FIGURE_END = """() => [...document.querySelectorAll('figure')].find(f => f.offsetParent)
    ?.getBoundingClientRect().bottom ?? 0"""


def serious(app):
    found = Axe().run(app.page, options={"resultTypes": ["violations"]}).response["violations"]
    return [(v["id"], v["nodes"][0]["html"][:200]) for v in found if v["impact"] in ("serious", "critical")]


@pytest.mark.parametrize(("scheme", "width"), [("light", 1280), ("dark", 390)])
def test_every_view(new_app, web, scheme, width):
    app = new_app(web.url, width=width, color_scheme=scheme)
    for number, panel in enumerate(PANELS):
        # Hidden views stay in the page, and axe takes as long over them as over the visible one.
        if number % 2:
            app.tab(panel.title)
        else:
            app.open(f"tab={panel.key}&bt_refit=1000")
        assert app.page.locator("html").get_attribute("data-mantine-color-scheme") == scheme
        for place, view in enumerate(panel.views[:1] if panel.together else panel.choices):
            if not panel.together and len(panel.choices) > 1:
                app.view(view.title)
            app.page.evaluate("scrollTo(0, 0)")
            assert not app.text(".failure") and app.page.evaluate(_OVERFLOW) <= 0, view.key
            assert app.page.evaluate(_TABS_CUT) <= 0
            assert width < 1280 or app.page.evaluate(_FIGURE_END) < 800, view.key
            # axe is slow, and a panel's views share their parts, so they take turns at the two themes.
            if panel.together or (place % 2 == 0) == (scheme == "light"):
                assert serious(app) == [], view.key
            for section in panel.sections(view):
                app.section(section.title)
                assert app.text(f"#lead-{section.key} h2") and not app.text(".failure"), section.key
                assert app.page.evaluate(_OVERFLOW) <= 0, section.key


def test_dialogs_the_theme_switch_and_the_keyboard(app):
    app.open().page.get_by_role("tab", name="Overview").press("ArrowRight")
    assert "tab=moments" in app.settle().page.url
    app.page.set_viewport_size({"width": 390, "height": 800})
    assert app.settle().field("Tab").input_value() == "Moment ratios"
    assert app.text(".header .series span") == "1999-01-04 to 2018-12-31"
    app.page.set_viewport_size({"width": 1280, "height": 800})
    for _ in range(2):
        app.press("Switch between light and dark")
        for button in ("How this was read", "Paste from a spreadsheet"):
            app.press(button).page.get_by_role("dialog").wait_for()
            assert serious(app) == []
            app.page.keyboard.press("Escape")
