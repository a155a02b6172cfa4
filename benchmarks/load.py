"""The production server under a team's load, on loopback. Usage: python -m benchmarks.load"""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import requests

import analytics as ms
from benchmarks.tools import table
from components.panels import VIEWS
from components.runtime.sources import fingerprint
from components.runtime.store import UploadStore
from tests.support.client import Client, plotted, price_file
from tests.support.server import server

USERS, SECONDS, ANALYSES = 20, 60, 600


def user(url: str, seed: int) -> list[tuple[float, bool, bool]]:
    """Without pause, ask for random views with fresh seeds. Each reply must carry this user's own data."""
    text, returns = price_file(seed, rows=5000)
    client, rng, own = Client(url), np.random.default_rng(seed), fingerprint(ms.read_series(text.encode()))
    source, curve = f"upload:{client.upload(text).json()['id']}", ms.moment_ratio_curve(returns)
    log, deadline = [], time.monotonic() + SECONDS
    while (start := time.monotonic()) < deadline:
        view = str(rng.choice(list(VIEWS)))
        try:
            reply = client.view(view, src=source, seed=int(rng.integers(10**6)))
        except requests.RequestException as error:
            reply = {"error": str(error)}
        if failed := "error" in reply:
            print(view, reply["error"])
        foreign = not failed and reply["provenance"]["Data SHA-256"] != own
        if view == "curves" and not failed:
            drawn = next(t["y"] for t in plotted(reply["lead"])[0]["data"] if t["name"] == "Curve")
            foreign |= not np.allclose(drawn, curve, atol=1e-8)
        log.append((time.monotonic() - start, failed, foreign))
    return log


def team(web: Any) -> None:
    with ThreadPoolExecutor(USERS) as pool:
        log = np.concatenate(list(pool.map(user, [web.url] * USERS, range(USERS))))
    times = (f"{np.quantile(log[:, 0], q):.1f} s" for q in (0.5, 0.95))
    head = ["Views served", "Errors", "Another user's result", "Median wait", "95th percentile"]
    table(
        f"{USERS} users on different series for {SECONDS} s",
        head,
        [[len(log), *log[:, 1:].sum(axis=0).astype(int), *times]],
    )


def killed_workers(web: Any, home: Path) -> None:
    deadline, kills = time.monotonic() + 20, 0

    def uploader(seed: int) -> tuple[dict[str, bytes], int]:
        stored, failed, base = {}, 0, price_file(seed, rows=5000)[0].encode()
        for i in range(400):
            if time.monotonic() > deadline:
                break
            data = base + b"\n" * i
            try:
                stored[Client(web.url).upload(data).json()["id"]] = data
            except requests.RequestException:
                failed += 1
        return stored, failed

    with ThreadPoolExecutor(8) as pool:
        running = [pool.submit(uploader, seed) for seed in range(8)]
        while not all(job.done() for job in running):
            time.sleep(1.5)
            with suppress(psutil.Error, IndexError):
                psutil.Process(web.pid).children()[0].kill()
                kills += 1
    store, results = UploadStore(home / "uploads", 0), [job.result() for job in running]
    acknowledged = {key: data for stored, _ in results for key, data in stored.items()}
    intact = sum(store.read(key) == data for key, data in acknowledged.items())
    row = [kills, sum(failed for _, failed in results), len(acknowledged), intact]
    table("Web workers killed during uploads", ["Kills", "Uploads cut off", "Acknowledged", "Intact"], [row])


def memory(web: Any) -> None:
    client, sizes = Client(web.url), []
    views = ("curves", "ratios", "term", "risk", "intervals", "scores")
    for done in range(1, ANALYSES + 1):
        if done % len(views) == 1:
            source = f"upload:{client.upload(price_file(done, rows=5000)[0]).json()['id']}"
        assert "error" not in client.view(views[done % len(views)], src=source)
        if done % 100 == 0:
            sizes.append(sum(worker.memory_info().rss for worker in psutil.Process(web.pid).children()))
    head = [str(100 * k) for k in range(1, len(sizes) + 1)]
    row = [f"{size / 1e6:.0f} MB ({size / sizes[0]:.2f})" for size in sizes]
    table("The web worker's memory after so many analyses (relative to the first)", head, [row])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        with server(Path(folder) / "a", offline=1) as running:
            team(running)
            killed_workers(running, Path(folder) / "a")
        with server(Path(folder) / "b", offline=1, workers=1) as running:
            memory(running)
