"""The production server under a team's load, on loopback, while its parts are killed.

Usage: python -m benchmarks.load [team] [uploads] [memory]
"""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
import requests

from benchmarks import team
from benchmarks.tools import table
from components.runtime.store import UploadStore
from tests.support.client import Client, price_file
from tests.support.server import server

ANALYSES = 600


def killed_workers(web: Any, home: Path) -> None:
    deadline = time.monotonic() + 20
    kills = 0

    def uploader(seed: int) -> tuple[dict[str, bytes], int]:
        stored = {}
        failed = 0
        base = price_file(seed, rows=5000)[0].encode()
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
    store = UploadStore(home / "uploads", 0)
    results = [job.result() for job in running]
    acknowledged = {key: data for stored, _ in results for key, data in stored.items()}
    intact = sum(store.read(key) == data for key, data in acknowledged.items())
    row = [kills, sum(failed for _, failed in results), len(acknowledged), intact]
    table("Web workers killed during uploads", ["Kills", "Uploads cut off", "Acknowledged", "Intact"], [row])


def memory(web: Any) -> None:
    client = Client(web.url)
    sizes = []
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
    parts = sys.argv[1:] or ["team", "uploads", "memory"]
    with tempfile.TemporaryDirectory() as folder:
        if "team" in parts:
            team.main(Path(folder))
        if "uploads" in parts:
            with server(Path(folder) / "a", offline=1) as running:
                killed_workers(running, Path(folder) / "a")
        if "memory" in parts:
            with server(Path(folder) / "b", offline=1, workers=1) as running:
                memory(running)
