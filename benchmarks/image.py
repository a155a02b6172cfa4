"""The checks of image.sh, on a container that buildah has made."""

import json
import subprocess
import sys
from pathlib import Path

import psutil
import requests

from benchmarks.tools import table
from tests.support.client import Client, plotted, price_file
from tests.support.server import free_port, process, wait_for


def main(container: str, volume: Path) -> None:
    config, port = json.loads((volume / "image.json").read_text())["Docker"]["config"], free_port()
    run = ["buildah", "--storage-driver", "vfs", "run", "--volume", f"{volume}:/data"]
    # Chroot isolation shares this machine's network, so the server is kept to loopback.
    for setting in ("HOST=127.0.0.1", f"PORT={port}", "OFFLINE=1"):
        run += ["--env", f"MOMENTSCOPE_{setting}"]
    run += ["--env", "NUMBA_DEBUG_CACHE=1", container, "--"]
    client, stored, rows = Client(f"http://127.0.0.1:{port}"), "", []
    for start in ("first", "second"):
        with process([*run, *config["Cmd"]], volume / "logs") as running:
            family = []
            try:
                wait_for(lambda: requests.get(f"{client.url}/health", timeout=30).ok)
                stored = stored or client.upload(price_file()[0]).json()["id"]
                views = ("curves", "ratios", "term", "backtest", "forecast", "intervals", "scores")
                values = {"src": f"upload:{stored}", "bt_refit": 2}  # which makes the backtest a job
                drawn = sum(bool(plotted(client.view(view, **values)["lead"])) for view in views)
                health = subprocess.run([*run, *config["Healthcheck"]["Test"][1:]], check=False).returncode
                family = psutil.Process(running.pid).children(recursive=True)
                users = {member.uids().real for member in family if member.name() == "gunicorn"}
                compiled = running.log.read_text().count("data saved")
                rows.append([start, f"{drawn} of {len(views)}", health, users, compiled])
            finally:
                for member in family or psutil.Process(running.pid).children(recursive=True):
                    member.kill()
    table("The image", ["Start", "Views drawn", "Health check's exit code", "User", "Kernels compiled at start"], rows)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
