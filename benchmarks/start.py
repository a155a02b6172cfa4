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

import analytics as ms
from benchmarks.tools import race, table
from components.exports import report
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services
from tests.support.client import Client
from tests.support.server import free_port, process


def _python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)


def _started(home: Path, kernels: Path) -> list[float]:
    """The seconds until the page, its layout and the first forecast are served."""
    url, start = f"http://127.0.0.1:{(port := free_port())}", time.perf_counter()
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
    def whole_report() -> None:
        report.FORMATS["html"](report.build(Services(Config.from_environment(), MemoryCache()), {}))

    returns = 100 * ms.load_sample("sp500").returns.to_numpy()
    ours, ten = race(
        whole_report, lambda: [arch_model(returns, o=1, dist="t").fit(disp="off") for _ in range(10)], rounds=5
    )
    rows = [[f"{ours:.2f} s", f"{100 * ten:.0f} ms", f"{10 * ours / ten:.0f}"]]
    table("The whole HTML report on the S&P 500 sample", ["Report", "An arch GJR t fit", "Ratio (target 50)"], rows)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("starting", "reporting"):
        {"starting": starting, "reporting": reporting}[part]()
