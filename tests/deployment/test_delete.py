"""Deleting an upload leaves nothing that was made from it, on disk or in Redis."""

import random
import zlib
from contextlib import ExitStack, suppress
from urllib.parse import urlencode

import pytest
from flask import Flask
from redis import Redis

from analytics import InputError
from components.cli import main
from components.jobs import Job, Jobs, forget_upload
from components.page import requests
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime import sources, uploads
from components.runtime.cache import SharedCache, on_disk
from components.runtime.services import services as make_services
from components.runtime.workbench import Workbench
from components.server.addresses import add_routes
from tests.jobs.test_board import NoEngine
from tests.support import tasks
from tests.support.client import price_file
from tests.support.server import redis_server

SECRET = "Zanzibar"


@pytest.fixture(params=["disk", "redis"])
def services(request, tmp_path, monkeypatch):
    with ExitStack() as stack:
        if request.param == "redis":
            monkeypatch.setenv("MOMENTSCOPE_REDIS_URL", stack.enter_context(redis_server(tmp_path / "redis")).url)
        make_services.cache_clear()
        yield make_services()
    make_services.cache_clear()


def upload(services, column, seed):
    text = price_file(seed, 300, f"Date,{column}")[0]
    return services.store.save(f"{column}.csv", text.encode())[0]


def delete(services, identifier):
    services.store.remove(identifier)
    assert forget_upload(services, identifier)


def everything(services):
    """The bytes of the home and scratch folders, and of Redis."""
    held = [path.read_bytes() for path in services.config.scratch.rglob("*") if path.is_file()]
    if services.config.redis_url:
        redis = Redis.from_url(services.config.redis_url)
        held += [key + (redis.get(key) or b"") for key in redis.scan_iter()]
    return b"".join(held)


def packed(services):
    """What the board holds compressed, wherever it lies."""
    data = everything(services)
    found = []
    start = -1
    while (start := data.find(b"\x78\x01", start + 1)) >= 0:
        with suppress(zlib.error):
            found.append(zlib.decompressobj().decompress(data[start:]))
    return b"".join(found)


def show(services, view, **values):
    return compute(Workbench(services), VIEWS[view], values)


@pytest.mark.parametrize("place", [0, 1], ids=["first", "second"])
def test_nothing_is_left_of_one_file_among_several(services, place):
    kept = upload(services, "Kept", 1)
    doomed = upload(services, SECRET, 2)
    files = [f"upload:{kept}"]
    files.insert(place, f"upload:{doomed}")
    listed = ";".join(files)
    portfolio = sources.load(Workbench(services), {"src": f"portfolio:{listed}"})
    show(services, "curves", src=f"portfolio:{listed}")
    show(services, "portfolio", list=listed)
    show(services, "compare", list=listed, every_series=True)
    show(services, "compare", src=files[0], compare=[urlencode({"src": files[1]})])
    report = {"kind": "report", "format": "json", "view": "series_list", "values": {"list": listed}}
    uploads.share_uploads(services, report["values"])
    address = requests.run(report, lambda _label, _done: None)["address"]
    add_routes(server := Flask(__name__))
    traces = [SECRET.encode(), portfolio.observations.to_numpy()[5:7].tobytes()]
    assert SECRET in server.test_client().get(address).text
    assert all(trace in everything(services) for trace in traces)

    delete(services, doomed)
    assert not any(trace in everything(services) for trace in traces)
    assert "has since been deleted" in server.test_client().get(address).text
    assert compute(Workbench(services, allowance=0), VIEWS["series_list"], {"list": f"upload:{kept}"})


def test_nothing_is_left_of_stored_weights(services):
    listed = f"upload:{upload(services, 'A', 1)};upload:{upload(services, 'B', 2)}"
    weights = services.store.save("Weights", b"A 31.7%\nB 68.3%")[0]
    portfolio = sources.load(Workbench(services), {"src": f"portfolio:{listed}", "weights": f"@{weights}"})
    show(services, "portfolio", list=listed, pf_weights=f"@{weights}")
    trace = portfolio.observations.to_numpy()[5:7].tobytes()
    assert trace in everything(services)
    delete(services, weights)
    assert trace not in everything(services)


def test_an_old_link_says_that_a_file_is_gone(services):
    kept = upload(services, "Kept", 1)
    doomed = upload(services, SECRET, 2)
    listed = f"upload:{kept};upload:{doomed}"
    for still_cached in (f"upload:{kept}", listed):
        sources.load(Workbench(services), {"src": f"portfolio:{still_cached}"})
    delete(services, doomed)
    with pytest.raises(InputError, match=r"File 2 of 2 is missing.*it was deleted"):
        sources.load(Workbench(services), {"src": f"portfolio:{listed}"})
    with pytest.raises(InputError, match="File 2 of 2 is missing"):
        show(services, "portfolio", list=listed)
    assert "it was deleted" in show(services, "series_list", list=listed)[1].tables[-1].frame["cause"].item()


def test_jobs_are_forgotten_and_one_that_ends_later_leaves_nothing(services):
    doomed = upload(services, "Doomed", 1)
    stored_list = services.store.save("List", f"upload:{doomed}".encode())[0]
    jobs = Jobs(services.config)
    jobs.engine = NoEngine()
    board = jobs.board

    def start(source):
        job = Job(tasks.note, [{"values": {"src": source}}])
        jobs.ask(job, user=source, asker=source)
        return job, board.claim()

    ended_job, ended = start(f"portfolio:@{stored_list}")
    board.beat(ended, f"Reading {SECRET}.csv", 0)
    board.store(ended, SECRET, 100)
    board.finish(ended)
    assert jobs.ask(ended_job, user="ann", asker="1").results == {0: SECRET}
    _, late = start(f"upload:{doomed}")
    _, other = start("sample:sp500")
    assert SECRET.encode() in packed(services)

    delete(services, doomed)
    assert board.beat(other, "", 0)
    assert not board.beat(late, f"Reading {SECRET}.csv", 0)
    assert not services.cache.set(doomed, "late", SECRET)
    board.store(late, SECRET, 100)
    board.finish(late, f"{SECRET} is not a number.")
    left = everything(services) + packed(services)
    assert SECRET.encode() not in left


def test_pruning_leaves_nothing_either(services):
    sources.load(Workbench(services), {"src": f"upload:{upload(services, SECRET, 1)}"})
    assert main(["uploads", "prune", "--older-than", "0"]) == 0
    assert SECRET.encode() not in everything(services)


def test_rows_that_sqlite_has_moved_leave_no_copy(tmp_path):
    rng = random.Random(0)
    cache = SharedCache(on_disk(lambda: tmp_path, 10**9))
    owners = [f"{rng.getrandbits(128):032x}" for _ in range(8)]
    while len(owners) > 2:
        for _ in range(500):
            owner = rng.choice(owners)
            cache.set(
                owner, f"{rng.getrandbits(256):064x}", f"SECRET{owner}".encode() * rng.choice([1, 3, 10, 30, 100])
            )
        doomed = owners.pop(0)
        assert cache.purge(doomed)
        assert not any(doomed.encode() in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
