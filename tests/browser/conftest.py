import pytest

from tests.support.browser import App, chromium
from tests.support.server import server


@pytest.fixture(scope="session")
def browser():
    with chromium() as running:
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
        opened.append(App(browser, url, **options))
        return opened[-1]

    yield new
    for app in opened:
        app.context.close()
    assert [fault for app in opened for fault in app.faults] == []


@pytest.fixture
def app(new_app, web):
    return new_app(web.url)
