"""Drive the page in Chromium."""

import os
import shutil
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
_SETTLED = """() => document.body?.matches('[data-ready]')
    && !document.body.matches('[data-busy], [data-loading], [data-job], [data-typing]')
    && [...document.querySelectorAll('figure')].filter(f => f.offsetParent)
        .every(f => f.querySelector('.main-svg .cartesianlayer .subplot'))"""
_FIGURES = """() => [...document.querySelectorAll('figure')].filter(f => f.offsetParent).map(f => ({
    title: f.querySelector('figcaption span').textContent, data: f.querySelector('.js-plotly-plot').data}))"""


@contextmanager
def chromium():
    """The system's Chromium, or else the one that Playwright installed."""
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


class App:
    """One browser tab. ``faults`` collects console errors and requests to anywhere but the server."""

    def __init__(self, browser, url, width=1280, height=800, **options):
        self.url, self.faults = url, []
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.context.route(lambda address: not address.startswith((url, "file:", "blob:", "data:")), self._refuse)
        self.page = self.context.new_page()
        self.page.set_default_timeout(20_000)
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))

    def _refuse(self, route):
        self.faults.append(f"Outside request: {route.request.url}")
        route.abort()

    def open(self, query=""):
        self.page.goto(f"{self.url}/?{query}")
        return self.settle()

    @property
    def link(self):
        """The settings in the address bar."""
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def drag(self, start, end):
        """Across the first chart, between two shares of its width."""
        box = self.page.locator(".nsewdrag:visible").first.bounding_box()
        self.page.mouse.move(box["x"] + box["width"] * start, box["y"] + 20)
        self.page.mouse.down()
        self.page.mouse.move(box["x"] + box["width"] * end, box["y"] + 20, steps=5)
        self.page.mouse.up()
        return self

    def download(self, element):
        with self.page.expect_download(timeout=120_000) as started:
            element.click()
        return started.value.path()

    def until(self, script, seconds=90):
        # Polled from outside, because the page's policy forbids the eval that wait_for_function uses.
        for _ in range(seconds * 20):
            if self.page.evaluate(script):
                return self
            self.page.wait_for_timeout(50)
        raise TimeoutError(f"Never true: {script}\n{self.faults}")

    def settle(self):
        for _ in range(2):
            self.page.wait_for_timeout(120)
            self.until(_SETTLED)
        return self

    def tab(self, title):
        if self.page.locator(".tab-menu").is_visible():
            return self.choose("Tab", title)
        self.page.get_by_role("tab", name=title).click()
        return self.settle()

    def view(self, title):
        self.page.locator(".views:visible").get_by_text(title, exact=True).click()
        return self.settle()

    def field(self, label):
        return self.page.get_by_label(label, exact=True).locator("visible=true").and_(self.page.locator("input"))

    def keys(self, label, text):
        """Types over what the field holds, key by key, and stays in it."""
        field = self.field(label)
        field.click()
        field.press("ControlOrMeta+A")
        field.press("Delete")
        field.press_sequentially(str(text), delay=15)
        return self

    def type(self, label, value, wait=True):
        self.keys(label, value).field(label).blur()
        return self.settle() if wait else self

    def refusal(self, label):
        """The words beside a field, if it has any."""
        described = self.field(label).get_attribute("aria-describedby")
        return self.page.locator(f"[id='{described}']").inner_text() if described else ""

    def choose(self, label, option):
        self.field(label).focus()
        self.field(label).click(force=True)
        self.page.get_by_role("option", name=option, exact=True).click()
        return self.settle()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).locator("visible=true").first.click()
        return self.settle()

    def toggle(self, label):
        self.page.get_by_text(label, exact=True).locator("visible=true").click()
        return self.settle()

    def upload(self, name, data):
        return self.drop({name: data}).settle()

    def drop(self, files):
        payloads = [
            {"name": name, "mimeType": "text/csv", "buffer": data.encode() if isinstance(data, str) else data}
            for name, data in files.items()
        ]
        self.page.locator("input[type=file]").set_input_files(payloads)
        return self

    def text(self, selector):
        return " ".join(self.page.locator(selector).locator("visible=true").all_inner_texts())

    def figures(self):
        return self.page.evaluate(_FIGURES)

    def trace(self, figure, name):
        return next(trace for trace in self.figures()[figure]["data"] if trace.get("name") == name)
