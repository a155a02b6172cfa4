"""The production server over HTTP."""

import time
from concurrent.futures import ThreadPoolExecutor

import diskcache
import psutil
import pytest
import requests
from numpy.testing import assert_allclose

import analytics as ms
from analytics.data.reading.grid import MAX_BYTES
from components.runtime.jobs import QUEUE_PER_SLOT, UNPOLLED_SECONDS
from tests.support.client import Client, plotted, price_file
from tests.support.server import server, wait_for

LONG = {"view": "backtest", "values": {"src": "sample:sp500", "bt_refit": 1}}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="module")
def web(home):
    with server(home, jobs=1, budget=1e10) as running:
        yield running


def curve(client, identifier):
    figure = plotted(client.view("curves", src=f"upload:{identifier}")["lead"])[0]
    return next(trace["y"] for trace in figure["data"] if trace["name"] == "Curve")


def test_it_listens_on_loopback_with_strict_headers_and_cached_compressed_scripts(web):
    listening = {c.laddr.ip for c in psutil.Process(web.pid).net_connections() if c.status == "LISTEN"}
    page = requests.get(web.url)
    policy = page.headers["Content-Security-Policy"]
    assert listening == {"127.0.0.1"} and "default-src 'self'" in policy and "unsafe-eval" not in policy
    assert "//" not in "".join(line for line in page.text.splitlines() if "src=" in line or "href=" in line)
    for path in ("_dash-component-suites/plotly/package_data/plotly.min.js", "assets/page.css"):
        for _ in range(2):
            script = requests.get(f"{web.url}/{path}", headers={"Accept-Encoding": "gzip, deflate, br"})
            assert script.headers["Content-Encoding"] and "max-age=86400" in script.headers["Cache-Control"]


def test_simultaneous_users_each_get_their_own_result(web):
    def user(seed):
        client, (text, returns) = Client(web.url), price_file(seed)
        return curve(client, client.upload(text).json()["id"]), ms.moment_ratio_curve(returns)

    with ThreadPoolExecutor(6) as pool:
        for found, expected in pool.map(user, range(6)):
            assert_allclose(found, expected, atol=1e-9)


def test_uploads_cannot_be_listed_and_only_their_uploader_deletes_them(web):
    client = Client(web.url)
    stored = client.upload(price_file()[0]).json()
    address = f"{web.url}/uploads/{stored['id']}"
    assert curve(client, stored["id"])
    assert all(stored["id"] not in requests.get(f"{web.url}/{path}").text for path in ("uploads", "_dash-layout"))
    assert requests.delete(address).status_code == 403
    assert requests.delete(address, headers={"X-Delete-Token": stored["token"]}).ok
    assert "not on the server" in client.ask("curves", src=f"upload:{stored['id']}")["error"]


def test_oversized_uploads_and_requests_are_refused_at_once(web):
    client = Client(web.url)
    refused = client.upload(bytes(MAX_BYTES + 1))
    assert refused.status_code == 413 and "over the limit" in refused.json()["error"]
    assert "draws × length × horizon" in client.ask("curves", mr_draws=20_000, mr_horizon=1000)["error"]


def test_jobs_are_bounded_and_a_killed_one_is_reported(web):
    client = Client(web.url)
    handles = [client.start(LONG | {"id": 1})]
    wait_for(lambda: (client.poll(handles[0])[0] or {}).get("label") == "Backtesting")
    handles += [client.start(LONG | {"id": i}) for i in range(2, QUEUE_PER_SLOT + 3)]
    assert "Waiting" in wait_for(lambda: client.poll(handles[1])[0])["label"]
    assert "busy" in client.poll(handles.pop())[1]["error"]
    for handle in reversed(handles):
        job = psutil.Process(int(handle["job"].replace("~", ".").split(".")[0]))
        assert web.pid in {parent.pid for parent in job.parents()}
        job.kill()
    reply = wait_for(lambda: client.poll(handles[0])[1])
    assert "stopped before it finished" in reply["error"] and reply["ticket"]["id"] == 1
    time.sleep(0.2)
    assert plotted(client.view("backtest", start="2014-01-01", bt_refit=4)["lead"])


def test_a_job_lives_only_while_it_is_polled(web, home):
    client, jobs = Client(web.url), diskcache.Cache(home / "jobs")
    before = set(jobs)
    handle = client.start(LONG | {"id": 99})
    (lease,) = (key for key in set(jobs) - before if key.endswith("-wanted"))
    jobs.touch(lease, 30)
    assert client.poll(handle)[1] is None
    assert jobs.get(lease, expire_time=True)[1] > time.time() + UNPOLLED_SECONDS / 2
    jobs.touch(lease, 0)
    assert "lost touch" in wait_for(lambda: client.poll(handle)[1])["error"]


def test_an_upload_opens_on_another_server_and_a_password_guards_all_but_health(web, home):
    text, returns = price_file(42)
    identifier = Client(web.url).upload(text).json()["id"]
    with server(home, password="sé cret", workers=1) as second:
        paths = ("", "_dash-layout", "_dash-dependencies", "assets/page.css", "tables/series/0.csv", "health/x", "x")
        assert {requests.get(f"{second.url}/{path}").status_code for path in paths} == {401}
        client = Client(second.url)
        client.http.auth = ("anyone", "wrong")
        assert client.upload(text).status_code == 401
        client.http.auth = ("anyone", "sé cret".encode())
        assert_allclose(curve(client, identifier), ms.moment_ratio_curve(returns), atol=1e-9)
