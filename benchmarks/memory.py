"""The server's memory when idle and through every view, and what a long series adds to a job's. Linux only.

Usage: python -m benchmarks.memory [serving] [first_start] [long_series]
"""

import ctypes
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from analytics import InputError
from analytics.core.cost import Cost
from benchmarks.tools import table
from components.jobs.schedule import Timing
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services
from components.runtime.store import UploadStore
from components.runtime.workbench import Workbench
from tests.support.client import Client, price_file
from tests.support.server import server, wait_for

IDLE_TARGET_MB = 600
BUSY_TARGET_MB = 1000
LONG_SERIES = 200_000
SECONDS_BETWEEN_SAMPLES = 0.2
SECONDS_TO_COMPILE = 1200  # on a slow, busy machine


def _family(web: Any) -> list[psutil.Process]:
    parent = psutil.Process(web.pid)
    return [parent, *parent.children(recursive=True)]


def _megabytes(web: Any) -> float:
    """The summed PSS. Another program that uses the same libraries, as this one does, takes a share of their pages."""
    total = 0
    for member in _family(web):
        with suppress(psutil.Error):
            total += member.memory_full_info().pss
    return total / 1e6


def _has_job_processes(web: Any) -> bool:
    with suppress(psutil.Error):
        return any("forkserver" in " ".join(member.cmdline()) for member in _family(web))
    return True


def _every_view_and_a_report(url: str) -> None:
    client = Client(url)
    values = {"src": f"upload:{client.upload(price_file(rows=5000)[0]).json()['id']}"}
    for view in VIEWS:
        reply = client.view(view, **values)
        assert "error" not in reply, (view, reply)
    assert "address" in client.answer({"kind": "report", "format": "html", "values": values})


def _serve(title: str, folder: str, environment: dict[str, str]) -> None:
    command = (sys.executable, "-m", "momentscope")
    with server(Path(folder, "home"), command, extra=environment, offline=1) as web, ThreadPoolExecutor(1) as pool:
        wait_for(lambda: "Warm-up is done" in web.log.read_text(), SECONDS_TO_COMPILE)
        idle = _megabytes(web)
        processes = len(_family(web))
        peak = idle
        viewing = pool.submit(_every_view_and_a_report, web.url)
        while not viewing.done():
            peak = max(peak, _megabytes(web))
            time.sleep(SECONDS_BETWEEN_SAMPLES)
        viewing.result()
        wait_for(lambda: not _has_job_processes(web), 2 * Timing().idle)
        after = _megabytes(web)
    rows = [
        [f"Idle, in {processes} processes", f"{idle:.0f}", IDLE_TARGET_MB],
        ["Peak over every view of 5,000 returns, and their report", f"{peak:.0f}", BUSY_TARGET_MB],
        ["Idle again, once the job processes have ended", f"{after:.0f}", IDLE_TARGET_MB],
    ]
    table(title, ["When", "Summed PSS, MB", "Target"], rows)


def serving() -> None:
    with tempfile.TemporaryDirectory() as folder:
        _serve("The server with its default settings", folder, {})


def first_start() -> None:
    with tempfile.TemporaryDirectory() as folder:
        _serve("The same after a first start, which compiles", folder, {"NUMBA_CACHE_DIR": f"{folder}/kernels"})


def _resident_bytes(field: str) -> int:
    return 1024 * int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0])


class _Counting(Workbench):
    """Keeps the most memory that the budget was asked for."""

    counted = 0.0

    def spend(self, cost: Cost) -> None:
        self.counted = max(self.counted, cost.memory)
        super().spend(cost)


def long_series() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        store = UploadStore(Path(folder), 10**9)
        services = Services(Config.from_environment(), MemoryCache(), store)
        short = store.save("short.csv", price_file(rows=1500)[0].encode())[0]
        long = store.save("long.csv", price_file(rows=LONG_SERIES, freq="h")[0].encode())[0]
        for view in VIEWS.values():
            if view.of_list:
                continue
            compute(Workbench(services), view, {"src": f"upload:{short}"})  # loads its modules and kernels
            ctypes.CDLL(None).malloc_trim(0)  # or memory that an earlier view freed would hide this one's
            Path("/proc/self/clear_refs").write_text("5")  # starts the peak afresh
            before = _resident_bytes("VmRSS")
            bench = _Counting(services)
            with suppress(InputError):
                compute(bench, view, {"src": f"upload:{long}"})
            added = _resident_bytes("VmHWM") - before
            rows.append([view.key, f"{added / LONG_SERIES:.0f}", f"{bench.counted / LONG_SERIES:.0f}"])
    table(f"Bytes a return, at {LONG_SERIES:,} returns", ["View", "Taken", "Counted by the budget"], rows)


if __name__ == "__main__":
    parts = {"serving": serving, "first_start": first_start, "long_series": long_series}
    for part in sys.argv[1:] or parts:
        parts[part]()
