"""The screen's speed beside arch's, its growth with the list, and its false discoveries.

python -m benchmarks.screen [speed] [scale] [noise] [workers]
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
from arch import arch_model

import analytics as ms
from analytics.diagnosis import QUESTIONS
from benchmarks.tools import race, seconds, table
from tests.support.client import Client, wide_file
from tests.support.server import redis_server, server, worker


class Simulated(Mapping[str, np.ndarray]):
    """Share-like series, made when asked for."""

    def __init__(self, count: int, length: int) -> None:
        self.count = count
        self.length = length

    def __getitem__(self, name: str) -> np.ndarray:
        return 0.01 * ms.simulate_process("garch", length=self.length, tail=0.15, rng=int(name))

    def __iter__(self) -> Iterator[str]:
        return map(str, range(self.count))

    def __len__(self) -> int:
        return self.count


def speed() -> None:
    series = dict(Simulated(500, 5000))
    fitted = list(series.values())[:250]

    def fits() -> None:
        for x in fitted:
            arch_model(100 * x, o=1, dist="t").fit(disp="off")

    ours, theirs = race(partial(ms.screen, series), fits, rounds=2)
    fits_a_series = (ours / len(series)) / (theirs / len(fitted))
    rows = [[f"{ours:.1f} s", f"{theirs:.1f} s", f"{fits_a_series:.2f}"]]
    table("500 series of 5,000 returns", ["Screen", "250 arch GJR t fits", "Fits a series (target 0.75)"], rows)


def _peak_megabytes() -> float:
    """Of this process alone. getrusage would count that of the process which started it."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1e3


def _one_size(count: int) -> None:
    series = dict(Simulated(count, 1000))
    ms.screen(dict(Simulated(1, 1000)))
    before = _peak_megabytes()
    taken = seconds(partial(ms.screen, series))
    print(1e3 * taken / count, before, _peak_megabytes())


def scale() -> None:
    rows = []
    for count in (500, 5000):
        script = f"from benchmarks.screen import _one_size; _one_size({count})"
        each, before, after = map(float, subprocess.check_output([sys.executable, "-c", script]).split())
        rows.append([f"{count:,}", f"{each:.1f}", f"{before:.0f}", f"{after:.0f}"])
    table("Series of 1,000 returns", ["Series", "ms each", "MB with the data", "Peak MB while screening"], rows)


def noise() -> None:
    rows = []
    for name, process, lists in (("Normal", "normal", 10), ("Student t(3)", "student", 2)):
        alone = []
        lit = []
        apart = []
        for source in np.random.default_rng(7).spawn(lists):
            result = ms.screen({str(i): ms.simulate_process(process, length=1000, rng=source) for i in range(500)})
            false = [key for key in QUESTIONS if process == "normal" or key not in ("fat_tails", "square_root_rule")]
            alone.append(result.alone[false].eq(True).sum(axis=None))
            lit.append(int(result.table[false].sum(axis=None)))
            apart.append(int((ms.atlas(result).places["differs"] != "").sum()))
        rows.append([name, f"{np.mean(alone):.0f}", " ".join(map(str, lit)), " ".join(map(str, apart))])
    head = ["Noise", "False findings, series by series", "False discoveries in each list", "Said to differ"]
    table("Lists of 500 independent series of 1,000 returns", head, rows)


def _screened(client: Client, count: int, seed: int) -> float:
    """The seconds that the screen of an upload takes, once that has been read."""
    source = f"upload:{client.upload(wide_file(count, 2500, seed)).json()['id']}"
    client.view("portfolio", list=source)
    return seconds(lambda: client.view("series_list", list=source)["grid"])


def workers() -> None:
    times = []
    with tempfile.TemporaryDirectory() as folder, ExitStack() as running:
        home = Path(folder)
        redis = running.enter_context(redis_server(home / "redis"))
        client = Client(running.enter_context(server(home / "web", redis_url=redis.url, workers=1)).url)
        for core in sorted(os.sched_getaffinity(0))[:2]:
            command = ["taskset", "-c", str(core), sys.executable, "-m", "tests.support.serve", "worker"]
            running.enter_context(worker(home / f"worker-{core}", redis.url, command))
            time.sleep(15)  # the first worker's sign of life says nothing of the second's
            _screened(client, 60, 10 + core)
            times.append(_screened(client, 1000, core))
    rows = [[f"{times[0]:.1f} s", f"{times[1]:.1f} s", f"{times[0] / times[1]:.2f}"]]
    table("1,000 series of 2,500 returns on single-core Celery workers", ["One", "Two", "Ratio (target 1.7)"], rows)


if __name__ == "__main__":
    for study in sys.argv[1:] or ("speed", "scale", "noise", "workers"):
        {"speed": speed, "scale": scale, "noise": noise, "workers": workers}[study]()
