"""A hundred users for two minutes on each engine, while web workers, job workers and Redis are killed in turn."""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import requests

import analytics as ms
from benchmarks.tools import table
from components.panels import VIEWS
from components.runtime import lists
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services
from components.runtime.store import UploadStore
from components.runtime.workbench import Given, Workbench
from tests.support.client import Client, price_file
from tests.support.server import kill, redis_server, server, worker

USERS = 100
SECONDS = 120
ARRIVAL = 20
MEAN_PAUSE = 15
BETWEEN_KILLS = 15
WEB_PROCESSES = 2  # one for each core, as the manual advises for a large team
LONG_SHARE = 0.15  # of the clicks, which ask for a backtest with many refits


@dataclass
class Visit:
    """``waits`` has each view's start, its seconds and whether a job gave it."""

    data: bytes
    identifier: str = ""
    waits: list[tuple[float, float, bool]] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    crossed: int = 0


def _upload(client: Client, data: bytes) -> str:
    """A person whose upload is cut off by a kill tries again."""
    for _ in range(20):
        with suppress(requests.RequestException):
            return client.upload(data).json()["id"]
        time.sleep(1)
    raise TimeoutError("No upload got through.")


def _fingerprints(data: bytes) -> set[str]:
    """Of a file as one series, and as a list."""
    bench = Workbench(Services(Config.from_environment(), MemoryCache()))
    bench.given = Given(ms.read_many(data, name="prices.csv"), "", "")
    return {lists.numbers_hash(ms.read_series(data)), lists.catalogue(bench, lists.GIVEN).fingerprint}


def user(url: str, seed: int, data: bytes, own: set[str], deadline: float) -> Visit:
    """Upload a file, then click through random views with pauses. Each reply must be about this user's data."""
    client = Client(url)
    rng = np.random.default_rng(seed)
    visit = Visit(data)
    time.sleep(rng.uniform(0, ARRIVAL))
    visit.identifier = _upload(client, data)
    source = f"upload:{visit.identifier}"
    client.load(src=source)
    while (start := time.monotonic()) < deadline:
        view = str(rng.choice(list(VIEWS)))
        options = {"seed": int(rng.integers(10**6))}
        if rng.random() < LONG_SHARE:
            view = "backtest"
            options = options | {"bt_refit": 25}
        try:
            reply = client.view(view, src=source, **options)
        except (TimeoutError, requests.RequestException) as error:
            reply = {"error": f"Endless wait or broken reply: {error}", "as_job": True}
        visit.waits.append((start, time.monotonic() - start, reply["as_job"]))
        if "error" in reply:
            visit.errors.append(reply["error"])
        else:
            visit.crossed += reply["provenance"]["Data SHA-256"] not in own
        time.sleep(max(min(rng.exponential(MEAN_PAUSE), deadline - time.monotonic()), 0))
    return visit


def _kill_one(parent: Any, depth: int) -> None:
    """The busiest process so many generations below ``parent``."""
    with suppress(psutil.Error, ValueError):
        generation = [psutil.Process(parent.pid)]
        for _ in range(depth):
            generation = [child for member in generation for child in member.children()]
        max(generation, key=lambda member: (member.status() == "running", member.cpu_times().user)).kill()


def _run(name: str, web: Any, home: Path, faults: Sequence[Callable[[], None]]) -> tuple[list[Any], list[Any]]:
    files = [price_file(seed, rows=5000)[0].encode() for seed in range(USERS)]
    prints = [_fingerprints(data) for data in files]
    Client(web.url).view("backtest", bt_refit=20)  # until the workers are warm
    deadline = time.monotonic() + SECONDS
    kills = 0
    with ThreadPoolExecutor(USERS) as pool:
        running = [pool.submit(user, web.url, seed, files[seed], prints[seed], deadline) for seed in range(USERS)]
        for fault in cycle(faults):
            if time.monotonic() + BETWEEN_KILLS > deadline:
                break
            time.sleep(BETWEEN_KILLS)
            fault()
            kills += 1
    visits = [future.result() for future in running]
    store = UploadStore(home / "uploads", 0)
    lost = sum(store.read(visit.identifier) != visit.data for visit in visits)
    errors = Counter(error for visit in visits for error in visit.errors)
    for error, count in errors.items():
        print(f"{name}: {count} × {error}")

    waits = np.array([wait for visit in visits for wait in visit.waits])
    quick = waits[waits[:, 2] == 0]
    jobs = waits[waits[:, 2] == 1]
    queued = ((jobs[:, 0] < quick[:, :1]) & (quick[:, :1] < jobs[:, 0] + jobs[:, 1])).sum(axis=1)

    def spread(seconds: np.ndarray) -> str:
        return "{:.2f} / {:.2f} / {:.1f} s ({})".format(*np.quantile(seconds, [0.5, 0.95, 1]), seconds.size)

    behind = spread(quick[queued >= 5, 1]) if (queued >= 5).any() else "–"
    safety = [name, kills, len(waits), lost, sum(visit.crossed for visit in visits), errors.total()]
    return safety, [name, spread(quick[:, 1]), behind, spread(jobs[:, 1])]


def _local(folder: Path) -> tuple[list[Any], list[Any]]:
    with server(folder / "local", offline=1, workers=WEB_PROCESSES) as web:
        # Job processes fork from each web worker's fork server.
        return _run("Local", web, folder / "local", [lambda: _kill_one(web, 3), lambda: _kill_one(web, 1)])


def _celery(folder: Path) -> tuple[list[Any], list[Any]]:
    with ExitStack() as stack:
        redis = stack.enter_context(redis_server(folder / "redis"))
        web = stack.enter_context(server(folder / "celery", offline=1, redis_url=redis.url, workers=WEB_PROCESSES))
        jobs = stack.enter_context(worker(folder / "worker", redis.url, jobs=2))

        def restart_redis() -> None:
            nonlocal redis
            kill(redis)
            time.sleep(3)
            redis = stack.enter_context(redis_server(folder / "redis", redis.port))

        return _run(
            "Celery", web, folder / "celery", [lambda: _kill_one(jobs, 1), restart_redis, lambda: _kill_one(web, 1)]
        )


def main(folder: Path) -> None:
    safety, waits = zip(_local(folder), _celery(folder), strict=True)
    head = ["Engine", "Kills", "Views", "Uploads lost", "Another user's result", "Errors"]
    table(f"{USERS} users for {SECONDS} s", head, safety)
    head = ["Engine", "Quick views", "Quick views, with 5 or more jobs open", "Jobs"]
    table("Waits: median / 95th percentile / longest (count)", head, waits)
