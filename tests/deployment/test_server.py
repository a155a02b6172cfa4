"""The production server over HTTP."""

import socket
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import psutil
import pytest
import requests
from numpy.testing import assert_allclose

import analytics as ms
from analytics.data.reading.grid import MAX_BYTES
from tests.support import packed
from tests.support.client import Client, plotted, price_file
from tests.support.server import server, wait_for


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("server") / "home"


@pytest.fixture(scope="module")
def web(home):
    with server(home, jobs=1, budget=1e10) as running:
        yield running


def curve(client, identifier):
    figure = plotted(client.view("curves", src=f"upload:{identifier}")["lead"])[1]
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
    assert "not on the server" in client.view("curves", src=f"upload:{stored['id']}")["error"]


def test_deleting_a_file_stops_its_job_and_leaves_nothing_of_it(web, home):
    client = Client(web.url)
    stored = client.upload(price_file(7, 4000, "Date,Zanzibar")[0]).json()
    wanted = {"kind": "view", "view": "backtest", "values": {"src": f"upload:{stored['id']}", "bt_refit": 1}}
    wait_for(lambda: client.ask(wanted, waiting=True)["job"]["state"] == "running")
    assert requests.delete(f"{web.url}/uploads/{stored['id']}", headers={"X-Delete-Token": stored["token"]}).ok
    assert "not on the server" in client.ask(wanted, waiting=True)["error"]
    wait_for(lambda: "is not wanted" in web.log.read_text(), 30)
    left = b"".join(path.read_bytes() for path in home.parent.rglob("*") if path.is_file())
    assert b"Zanzibar" not in left and stored["id"].encode() not in left


def test_oversized_uploads_and_requests_are_refused_at_once(web):
    client = Client(web.url)
    refused = client.upload(bytes(MAX_BYTES + 1))
    assert refused.status_code == 413 and "over the limit" in refused.json()["error"]
    assert "draws × length × horizon" in client.view("curves", mr_draws=20_000, mr_horizon=1000)["error"]


def test_a_chunked_or_broken_upload_is_refused_and_not_cut_short(web, home):
    def chunks(size):
        yield from (bytes(10**6) for _ in range(size // 10**6))
        yield bytes(size % 10**6)

    before, client = set(home.glob("uploads/*/data")), Client(web.url)
    assert client.upload(chunks(MAX_BYTES + 1)).status_code == 413
    for framing in (b"Content-Length: 999\r\n\r\n1\n2\n", b"Transfer-Encoding: chunked\r\n\r\n4\r\n1\n2\n\r\n9\r\n3"):
        with socket.create_connection(("127.0.0.1", urlsplit(web.url).port)) as line:
            line.sendall(b"POST /uploads HTTP/1.1\r\nHost: localhost\r\nX-File-Name: a\r\n" + framing)
            line.shutdown(socket.SHUT_WR)
            assert b" 200 " not in line.recv(100)
    assert set(home.glob("uploads/*/data")) == before
    stored = client.upload(chunks(1_000_005)).json()["id"]
    assert (home / "uploads" / stored / "data").stat().st_size == 1_000_005


def test_a_large_file_is_read_by_a_job_and_the_log_tells_without_its_key(web):
    client = Client(web.url)
    stored = client.upload(packed.parquet(200_000), "notes.parquet").json()
    reply = client.load(src=f"upload:{stored['id']}")
    assert reply["as_job"] and "199,999" in reply["series"]["span"]
    assert not client.load(src=f"upload:{stored['id']}")["as_job"]
    requests.delete(f"{web.url}/uploads/{stored['id']}", headers={"X-Delete-Token": stored["token"]})
    log, start = web.log.read_text(), stored["id"][:8]
    for line in (
        f"Upload {start} stored: 'notes.parquet'",
        "queued: Reading the file",
        "finished in",
        f"{start} deleted",
    ):
        assert line in log
    assert stored["id"] not in log


def test_a_job_outlives_the_web_worker_that_started_it(web):
    client = Client(web.url)
    wanted = {"kind": "view", "view": "backtest", "values": {"start": "2012-01-01", "bt_refit": 2}}
    earlier = web.log.read_text().count("queued: Backtesting")
    wait_for(lambda: client.ask(wanted, waiting=True)["job"]["state"] == "running")
    for member in psutil.Process(web.pid).children():
        member.kill()
    assert plotted(client.answer(wanted)["lead"])
    assert web.log.read_text().count("queued: Backtesting") == earlier + 1


def test_an_upload_opens_on_another_server_and_a_password_guards_all_but_health(web, home):
    text, returns = price_file(42)
    identifier = Client(web.url).upload(text).json()["id"]
    with server(home, password="sé cret", workers=1) as second:
        paths = ("", "_dash-layout", "_dash-dependencies", "assets/page.css", "tables/series/0.csv", "health/x", "ask")
        assert {requests.get(f"{second.url}/{path}").status_code for path in paths} == {401}
        client = Client(second.url)
        client.http.auth = ("anyone", "wrong")
        assert client.upload(text).status_code == 401
        client.http.auth = ("anyone", "sé cret".encode())
        assert_allclose(curve(client, identifier), ms.moment_ratio_curve(returns), atol=1e-9)
