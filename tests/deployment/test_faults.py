"""The production server while what it stands on fails."""

import signal
import sys

import psutil
import pytest
import requests
from redis import Connection, Redis

from components.jobs import UnavailableError
from components.runtime.cache import SharedCache
from components.runtime.ledger import RedisLedger
from tests.support.client import Client, plotted, price_file, wide_file
from tests.support.server import free_port, kill, process, redis_server, server, wait_for, worker

A_JOB = {"bt_refit": 3, "bt_window": 200}


def test_redis_can_go_down_and_come_back_empty(tmp_path):
    with (
        redis_server(tmp_path / "redis") as redis,
        server(tmp_path / "web", redis_url=redis.url) as web,
        # The worker has another home folder, so the upload can only reach it through Redis.
        worker(tmp_path / "elsewhere", redis.url),
    ):
        client = Client(web.url)
        kept, doomed = (client.upload(price_file(seed, rows=700)[0]).json() for seed in (1, 2))
        wanted = {"kind": "view", "view": "backtest", "values": {"src": f"upload:{kept['id']}", **A_JOB}}
        wait_for(lambda: client.ask(wanted, waiting=True)["job"]["state"] == "running")
        kill(redis)
        victim = psutil.Process(web.pid).children()[0]
        victim.kill()
        # A dying worker resets what it still holds, and the next question has no patience for that.
        wait_for(lambda: not victim.is_running())
        client = Client(web.url)

        assert "Redis" in client.answer(wanted, patience=0)["error"]
        assert plotted(client.view("curves", src=f"upload:{kept['id']}")["lead"])
        deleted = requests.delete(f"{web.url}/uploads/{doomed['id']}", headers={"X-Delete-Token": doomed["token"]})
        assert deleted.status_code == 200 and not (tmp_path / "web" / "uploads" / doomed["id"]).exists()

        with redis_server(tmp_path / "redis", redis.port):
            reply = client.answer(wanted)
            assert reply["as_job"] and "of 491 periods" in str(reply["lead"])
    assert "Traceback" not in web.log.read_text()


def test_a_redis_that_hangs_is_waited_for_once(tmp_path, monkeypatch):
    with redis_server(tmp_path / "redis") as redis:
        cache = SharedCache(RedisLedger(redis.url, "results:"))
        ledger = RedisLedger(redis.url, "jobs:")
        assert cache.set("", "large", bytes(2_000_000)) and cache.has("", "large")
        sent = []
        send = Connection.send_packed_command
        monkeypatch.setattr(Connection, "send_packed_command", lambda *a, **k: sent.append(1) or send(*a, **k))
        redis.send_signal(signal.SIGSTOP)
        assert cache.get("", "large") is None
        with pytest.raises(UnavailableError, match="Redis"):
            ledger.get(["any"])
        assert not cache.set("", "small", 1)
        assert len(sent) == 1
        redis.send_signal(signal.SIGCONT)
        assert len(wait_for(lambda: cache.get("", "large"))) == 2_000_000


def test_a_server_that_cannot_load_its_library_is_not_healthy(tmp_path):
    (tmp_path / "numba.py").write_text("raise RuntimeError('numba is broken')")
    port = free_port()
    command = [sys.executable, "-m", "momentscope", "--port", str(port)]
    with process(command, tmp_path / "home", extra={"PYTHONPATH": str(tmp_path)}, offline=1) as web:
        wait_for(lambda: requests.get(f"http://127.0.0.1:{port}/health", timeout=30).status_code == 503)
        wait_for(lambda: "numba is broken" in web.log.read_text())


def test_what_redis_kept_of_a_deleted_upload_is_not_given_out(tmp_path):
    with (
        redis_server(tmp_path / "redis") as redis,
        server(tmp_path / "web", redis_url=redis.url, workers=1) as web,
        worker(tmp_path / "elsewhere", redis.url),
    ):
        client = Client(web.url)
        kept, doomed = (client.upload(price_file(seed, rows=300)[0]).json() for seed in (1, 2))
        alone = {"values": {"src": f"upload:{doomed['id']}", "sections": "overview"}}
        listed = {"view": "series_list", "values": {"list": f"upload:{kept['id']};upload:{doomed['id']}"}}
        reports = [{"kind": "report", "format": "json", **subject} for subject in (alone, listed)]
        addresses = [f"{web.url}/{client.answer(wanted)['address']}" for wanted in reports]
        assert all(requests.get(address).ok for address in addresses)

        Redis.from_url(redis.url).save()
        kill(redis)
        assert requests.delete(f"{web.url}/uploads/{doomed['id']}", headers={"X-Delete-Token": doomed["token"]}).ok
        with redis_server(tmp_path / "redis", redis.port):
            for address in addresses:
                wait_for(lambda address=address: "has since been deleted" in requests.get(address).text, 30)
            assert "not on the server" in client.answer(reports[0])["error"]


def test_a_home_that_cannot_be_written_costs_only_uploads(tmp_path):
    # Permissions do not stop root, but nobody can make a folder inside a file.
    (home := tmp_path / "home").touch()
    with server(home, workers=1) as web:
        client = Client(web.url)
        assert client.view("backtest", start="2016-01-01", **A_JOB)["as_job"]
        report = client.answer({"kind": "report", "format": "json", "values": {"start": "2018-01-01", "paths": 10_000}})
        assert requests.get(f"{web.url}/{report['address']}").json()["format"] == 1
        refused = client.upload(price_file()[0])
        assert refused.status_code == 507 and "could not store" in refused.json()["error"]


def test_a_list_is_shared_out_over_workers_and_survives_the_loss_of_one(tmp_path):
    with (
        redis_server(tmp_path / "redis") as redis,
        server(tmp_path / "web", redis_url=redis.url, workers=1) as web,
        worker(tmp_path / "elsewhere", redis.url, jobs=2) as pool,
    ):
        client = Client(web.url)
        source = f"upload:{client.upload(wide_file(75, 400)).json()['id']}"
        wanted, memo = {"kind": "view", "view": "series_list", "values": {"list": source}}, {}
        while not memo.get("seen"):
            memo = client.ask(wanted, waiting=True, memo=memo)["job"]["memo"]
        psutil.Process(pool.pid).children()[0].kill()
        assert len(client.answer(wanted)["grid"]["rows"]) == 75
    assert pool.log.read_text().count("(run_part) finished") <= 25 + 1 and "Traceback" not in web.log.read_text()
