"""Drive the page in Chromium."""

import os
import shutil
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import sync_playwright

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    # No request can leave the machine. Playwright's routes would see to that too, but they turn the cache off.
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# The browser's own toolbar is made of web pages, which take nearly as long to draw as ours.
_TOOLBAR = "InitialWebUI,WebUIReloadButton,WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI"
# Playwright turns these off, and its list is lost when another is given.
_BACKGROUND = "MediaRouter,OptimizationHints,NetworkTimeServiceQuerying,LensOverlay,AimEnabled,PaintHolding"
LEAN = [
    "--disable-gpu",
    "--disable-software-rasterizer",
    f"--disable-features={_TOOLBAR},{_BACKGROUND},SpareRendererForSitePerProcess",
]
# Dash, Mantine, Plotly and the grid all put work off with short timers. Longer ones only tidy up.
_COUNT_TIMERS = """{
    const [set, clear] = [setTimeout, clearTimeout];
    window.pause = (wait) => new Promise((resolve) => set(resolve, wait));
    const timers = (window.shortTimers = new Set());
    window.setTimeout = (then, wait = 0, ...more) => {
        const id = set(() => { timers.delete(id); then(...more); }, wait);
        if (wait < 1000) timers.add(id);
        return id;
    };
    window.clearTimeout = (id) => { timers.delete(id); clear(id); };
}"""
# For three frames on end, because a dialog or a figure can be two frames from starting, with no other sign of it.
_SETTLED = """async () => {
    const isMoving = (animation) =>
        animation.playState === 'running' && animation.effect.getComputedTiming().endTime < Infinity;
    const isStill = () => document.body?.matches('[data-ready]')
        && !document.body.matches('[data-busy], [data-loading], [data-job], [data-typing]')
        && !window.shortTimers.size
        && !document.getAnimations().some(isMoving)
        && [...document.querySelectorAll('figure')].filter(f => f.offsetParent)
            .every(f => f.querySelector('.main-svg .cartesianlayer .subplot'));
    for (let frame = 0; frame < 3; frame += 1) {
        if (!isStill()) return false;
        await new Promise(requestAnimationFrame);
    }
    return isStill();
}"""
_FOR_A_SECOND = """async () => {
    for (const end = performance.now() + 1000; performance.now() < end; await window.pause(25)) {
        const condition = (CONDITION);
        if (await (typeof condition === 'function' ? condition() : condition)) return true;
    }
    return false;
}"""
_FIGURES = """() => [...document.querySelectorAll('figure')].filter(f => f.offsetParent).map(f => ({
    title: f.querySelector('figcaption span').textContent, data: f.querySelector('.js-plotly-plot').data}))"""


@contextmanager
def chromium(*flags):
    """The system's Chromium, or else the one that Playwright installed."""
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*QUIET, *flags])
        yield browser
        browser.close()


class App:
    """One browser tab. ``faults`` collects console errors and requests to anywhere but the server."""

    def __init__(self, browser, url, width=1280, height=800, **options):
        self.url, self.faults = url, []
        self._size = {"width": width, "height": height}
        self.context = browser.new_context(viewport=self._size, **options)
        self.context.on("request", self._note_request)
        self.context.add_init_script(_COUNT_TIMERS)
        self.page = self.context.new_page()
        self.page.set_default_timeout(20_000)
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))

    def _note_request(self, request):
        if not request.url.startswith((self.url, "file:", "blob:", "data:")):
            self.faults.append(f"Outside request: {request.url}")

    def forget(self):
        """Leaves the first tab blank and as if it had never been used, but for its compiled scripts."""
        self.page, *others = self.context.pages
        for other in others:
            other.close()
        self.page.evaluate("location.protocol === 'http:' && sessionStorage.clear()")
        self.context.clear_permissions()
        self.page.goto("about:blank")
        self.page.mouse.up()
        self.page.mouse.move(0, 0)
        self.page.set_viewport_size(self._size)
        session = self.context.new_cdp_session(self.page)
        session.send("Storage.clearDataForOrigin", {"origin": self.url, "storageTypes": "cookies,local_storage"})
        session.send("Page.resetNavigationHistory")
        session.detach()

    def open(self, query=""):
        self.page.goto(f"{self.url}/?{query}")
        return self.settle()

    def open_light(self, query=""):
        """For a test of what surrounds the views, which would otherwise draw the whole Overview at every step."""
        return self.open(f"view=tails&{query}".rstrip("&"))

    @property
    def link(self):
        """The settings in the address bar."""
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def drag(self, start, end):
        """Across the first chart that sets the dates, between two shares of its width."""
        chart = self.page.locator("[id*=range-chart] .nsewdrag:visible").first
        chart.evaluate("chart => chart.scrollIntoView({block: 'center', behavior: 'instant'})")
        box = chart.bounding_box()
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
        # The page's policy forbids the eval that wait_for_function uses.
        polling = _FOR_A_SECOND.replace("CONDITION", script)
        for _ in range(seconds):
            if self.page.evaluate(polling):
                return self
        raise TimeoutError(f"Never true: {script}\n{self.faults}")

    def settle(self):
        return self.until(_SETTLED)

    def tab(self, title):
        if self.page.locator(".tab-menu").is_visible():
            return self.choose("Tab", title)
        self.page.get_by_role("tab", name=title).click()
        return self.settle()

    def view(self, title):
        self.page.locator(".views:visible").get_by_text(title, exact=True).click()
        return self.settle()

    def section(self, title):
        """Opens or closes one."""
        self.page.locator(".sections:visible").get_by_role("button", name=title, exact=True).click()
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
