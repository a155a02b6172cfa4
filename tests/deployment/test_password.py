"""Who may use a server. Some servers here listen on every interface, but all are asked through loopback."""

import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from components.runtime.services import services
from components.server import password
from components.server.app import create_app
from tests.support.server import ROOT, free_port, nginx, process, wait_for

GUNICORN = "-m gunicorn --workers 2 --bind 0.0.0.0:{port}"
SETTINGS = "--config python:components.server.gunicorn_settings"
STARTS = {
    "the command": ("-m momentscope --host 0.0.0.0 --port {port}", {}),
    "app.py, with the image's setting": ("app.py --port {port}", {"host": "0.0.0.0"}),
    "gunicorn with our settings": (f"{GUNICORN} {SETTINGS} app:server", {}),
    "gunicorn alone": (f"{GUNICORN} app:server", {}),
    "Flask alone": ("-m flask --app app:server run --host 0.0.0.0 --port {port}", {}),
}


def start(name, home, port):
    arguments, settings = STARTS[name]
    return process([sys.executable, *arguments.format(port=port).split()], home, offline=1, **settings)


@pytest.mark.parametrize("name", STARTS)
def test_a_server_beyond_loopback_makes_a_password_and_logs_it(name, tmp_path):
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    with start(name, tmp_path / "home", port) as web:
        wait_for(lambda: requests.get(f"{url}/health", timeout=30).ok, 60)
        (made,) = set(re.findall(r"The password is (\w+)", web.log.read_text()))
        assert requests.get(url).status_code == 401
        assert requests.get(url, auth=("anyone", "")).status_code == 401
        assert requests.get(url, auth=("anyone", made), headers={"Host": "risk.example"}).ok
    kept = tmp_path / "home" / "password"
    assert kept.read_text().strip() == made
    assert kept.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("name", ["the command", "gunicorn with our settings"])
def test_it_does_not_start_if_it_cannot_keep_one(name, tmp_path):
    (home := tmp_path / "home").touch()  # permissions do not stop root
    with start(name, home, free_port()) as web:
        assert web.wait(60) != 0
    assert "Set MOMENTSCOPE_PASSWORD" in web.log.read_text()


def test_the_documented_proxy_does_not_open_a_server_without_a_password(tmp_path):
    port = free_port()
    command = [sys.executable, "-m", "flask", "--app", "app:server", "run", "--port", str(port)]
    with (
        process(command, tmp_path / "home", offline=1, prefix="/risk", allowed_hosts="risk.example"),
        nginx(tmp_path / "nginx", f"http://127.0.0.1:{port}", "/risk") as (url, _),
    ):
        assert requests.get(f"{url}/", headers={"Host": "risk.example"}).ok
        assert requests.get(f"{url}/", headers={"Host": "other.example"}).status_code == 403


def test_workers_and_later_starts_agree(tmp_path):
    path = tmp_path / "home" / "password"
    as_a_new_process = password._own.__wrapped__
    with ThreadPoolExecutor(8) as pool:
        (made,) = set(pool.map(as_a_new_process, [path] * 8))
    assert as_a_new_process(path) == made
    path.write_text("\n")
    assert as_a_new_process(path) not in ("", made)


@pytest.fixture
def get(monkeypatch):
    """One request to an app with these settings, without a socket."""
    monkeypatch.setattr(os, "environ", dict(os.environ))

    def get(host, path="/", listens="127.0.0.1", peer="127.0.0.1", **settings):
        os.environ.update({f"MOMENTSCOPE_{key.upper()}": value for key, value in settings.items()})
        services.cache_clear()
        connection = {"SERVER_NAME": listens, "REMOTE_ADDR": peer, "HTTP_HOST": host}
        return create_app().server.test_client().get(path, environ_overrides=connection)

    yield get
    services.cache_clear()


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:8050", "127.0.0.1:8050", "[::1]:8050"])
def test_loopback_needs_no_password(get, host):
    assert get(host).status_code == 200
    assert not (services().config.home / "password").exists()


@pytest.mark.parametrize("host", ["risk.example:8050", "localhost.example", "127.0.0.1.example", "192.0.2.1", "[", ""])
def test_without_a_password_another_name_is_refused_with_the_cure(get, host):
    refusal = get(host)
    assert refusal.status_code == 403
    assert "MOMENTSCOPE_PASSWORD" in refusal.text
    assert "MOMENTSCOPE_ALLOWED_HOSTS" in refusal.text


def test_the_health_check_answers_to_any_name(get):
    assert get("risk.example", "/health").status_code == 200


def test_a_unix_socket_counts_as_loopback(get):
    assert get("localhost", listens="localhost", peer="").status_code == 200
    assert get("risk.example", listens="risk.example", peer="").status_code == 403


def test_another_machine_needs_the_password_whatever_name_it_gives(get):
    assert get("localhost", listens="localhost", peer="192.0.2.1").status_code == 401


def test_turning_the_password_off_is_explicit_and_keeps_the_check_of_names(get):
    assert get("risk.example", listens="0.0.0.0", allowed_hosts="a.example, Risk.example").status_code == 401
    assert get("localhost", listens="0.0.0.0", no_password="off").status_code == 401
    assert get("localhost", listens="0.0.0.0", no_password="1").status_code == 200
    assert get("risk.example:443", listens="0.0.0.0").status_code == 200
    assert get("other.example", listens="0.0.0.0").status_code == 403
    assert get("localhost", listens="0.0.0.0", password="set as well").status_code == 401


def test_a_server_that_started_without_our_settings_refuses_all_if_it_cannot_keep_one(get, tmp_path):
    (tmp_path / "home").touch()
    assert get("localhost", listens="0.0.0.0").status_code == 503
    assert get("localhost", "/health", listens="0.0.0.0").status_code == 503


def test_compose_publishes_on_loopback_and_passes_the_settings_on():
    compose = (ROOT / "compose.yaml").read_text()
    assert '- "${MOMENTSCOPE_PUBLISH:-127.0.0.1}:${MOMENTSCOPE_PORT:-8050}:8050"' in compose
    for name in ("PASSWORD", "NO_PASSWORD", "ALLOWED_HOSTS"):
        assert f"MOMENTSCOPE_{name}: ${{MOMENTSCOPE_{name}:-}}" in compose
