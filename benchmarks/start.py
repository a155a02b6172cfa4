"""How soon Momentscope is there: its import, its help, its server and a whole report. Usage: make bench"""

import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import requests
from arch import arch_model
from threadpoolctl import threadpool_limits

import analytics as ms
from benchmarks.tools import race, table
from components.exports import report
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services
from tests.support.client import Client
from tests.support.server import free_port, process, server


def _python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)


def _started(home: Path, kernels: Path) -> list[float]:
    """The seconds until the page, its layout and the first forecast are served."""
    url = f"http://127.0.0.1:{(port := free_port())}"
    start = time.perf_counter()
    command = [sys.executable, "-m", "momentscope", "--port", str(port)]
    with process(command, home, extra={"NUMBA_CACHE_DIR": str(kernels)}, offline=1) as web:
        while True:
            try:
                requests.get(url, timeout=60).raise_for_status()
                break
            except requests.ConnectionError:
                time.sleep(0.01)
        times = [time.perf_counter() - start]
        for step in (partial(requests.get, f"{url}/_dash-layout", timeout=60), partial(Client(url).view, "loss")):
            step()
            times.append(time.perf_counter() - start)
        while "Warm-up is done" not in web.log.read_text():
            time.sleep(0.2)
    return times


def starting() -> None:
    commands = (("-c", "import pandas"), ("-c", "import analytics"), ("-m", "momentscope", "--help"))
    pandas, library, helped = race(*(partial(_python, *command) for command in commands))
    rows = [["`import analytics`", library, "1.3"], ["`momentscope --help`", helped, "1"]]
    with tempfile.TemporaryDirectory() as folder:
        first, *warm = (_started(Path(folder, f"home-{turn}"), Path(folder, "kernels")) for turn in range(4))
    for name, (page, layout, forecast) in (("First start", first), ("Warm start", np.median(warm, axis=0))):
        rows += [
            [f"{name}: the page", page, "4"],
            ["… its controls", layout, ""],
            ["… its first forecast", forecast, ""],
        ]
    shown = [[name, f"{taken:.2f} s", f"{taken / pandas:.1f}", target] for name, taken, target in rows]
    table(f"Against importing pandas ({pandas:.2f} s)", ["What", "Time", "Ratio", "Target"], shown)


def reporting() -> None:
    """Every round starts a day later, so that the server has none of its results.

    BLAS has one thread, as in the command and the server.
    """
    sample = ms.load_sample("sp500").returns
    starts = iter(sample.index.strftime("%Y-%m-%d"))
    returns = 100 * sample.to_numpy()

    def in_this_process() -> None:
        document = report.build(Services(Config.from_environment(), MemoryCache()), {})
        assert not any(section.error for section in document.sections)
        report.FORMATS["html"](document)

    def from_the_server() -> None:
        wanted = {"kind": "report", "format": "html", "values": {"start": next(starts)}}
        requests.get(f"{web.url}/{Client(web.url).answer(wanted)['address']}", timeout=60).raise_for_status()

    def ten_fits() -> None:
        for _ in range(10):
            arch_model(returns, o=1, dist="t").fit(disp="off")

    ways = {"In Python": in_this_process, "Export, to the downloaded file": from_the_server}
    with tempfile.TemporaryDirectory() as home, server(Path(home, "home"), offline=1) as web, threadpool_limits(1):
        *times, ten = race(*ways.values(), ten_fits)
    rows = [[name, f"{taken:.2f} s", f"{10 * taken / ten:.0f}"] for name, taken in zip(ways, times, strict=True)]
    title = f"The whole HTML report on the S&P 500 sample; an arch GJR t fit takes {100 * ten:.0f} ms"
    table(title, ["Report", "Time", "Fits (target: 70)"], rows)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("starting", "reporting"):
        {"starting": starting, "reporting": reporting}[part]()
