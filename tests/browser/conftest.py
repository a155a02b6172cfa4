import pytest

from tests.support.browser import LEAN, App, chromium
from tests.support.server import server

# Drawing the signs of waiting would take the processor from what is being waited for.
STILL = {"reduced_motion": "reduce"}


@pytest.fixture(scope="session")
def browser():
    with chromium(*LEAN) as running:
        yield running


@pytest.fixture(scope="session")
def web(tmp_path_factory):
    with server(tmp_path_factory.mktemp("browser") / "home") as running:
        yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture
def new_app(browser):
    """Opens tabs, and fails the test if any of them logs an error or asks another host for anything."""
    opened = []

    def new(url, **options):
        opened.append(App(browser, url, **STILL, **options))
        return opened[-1]

    yield new
    for app in opened:
        app.context.close()
    assert [fault for app in opened for fault in app.faults] == []


@pytest.fixture(scope="session")
def used_app(browser, web):
    return App(browser, web.url, **STILL)


@pytest.fixture
def app(used_app):
    """As ``new_app`` would give. The tests share one tab, in which the page loads in half the time."""
    used_app.faults.clear()
    yield used_app
    faults = list(used_app.faults)
    used_app.forget()
    assert faults == []
