"""The checks of image.sh, on a container that buildah has made."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
import requests

from benchmarks.tools import table
from tests.support.client import Client, plotted, price_file
from tests.support.server import free_port, process, wait_for

BUILDAH = ["buildah", "--storage-driver", "vfs"]
VIEWS = ("curves", "ratios", "term", "backtest", "forecast", "intervals", "scores")
STRANGER = "4321:4321"  # a user whom the image does not know
# The folders that hold the program, and those in which Python and numba look for room. buildah itself writes in /run.
READ_ONLY = ("app", "home", "opt", "tmp", "usr", "var")


@dataclass(frozen=True)
class Start:
    """Starts that name one ``volume`` share it, and open the upload of the first of them."""

    title: str
    volume: str
    user: str = ""
    read_only: bool = False


STARTS = (
    Start("First", "usual"),
    Start("Second, on the same volume", "usual"),
    Start("`--read-only`", "usual", read_only=True),
    Start("`--user`", "stranger", STRANGER),
    Start("`--user` and `--read-only`", "stranger", STRANGER, read_only=True),
)


def _volume(path: Path, root: Path) -> Path:
    """Docker gives a new volume the owner and the mode of the image's folder."""
    if not path.exists():
        shutil.copytree(root / "data", path)
        owner = (root / "data").stat()
        os.chown(path, owner.st_uid, owner.st_gid)
    return path


def _run_command(start: Start, container: str, folder: Path, port: int) -> list[str]:
    root = Path(subprocess.check_output([*BUILDAH, "mount", container], text=True).strip())
    run = [*BUILDAH, "run", "--volume", f"{_volume(folder / start.volume, root)}:/data"]
    # Chroot isolation shares this machine's /dev/shm, where an earlier image's kernels may lie. Docker's is new.
    scratch = Path(tempfile.mkdtemp(dir=folder))
    scratch.chmod(0o1777)
    run += ["--volume", f"{scratch}:/scratch", "--env", "MOMENTSCOPE_SCRATCH=/scratch"]
    if start.user:
        run += ["--user", start.user]
    if start.read_only:  # buildah has no such flag
        for name in READ_ONLY:
            run += ["--volume", f"{root / name}:/{name}:ro"]
    # Chroot isolation shares this machine's network, so the server is kept to loopback.
    for setting in ("HOST=127.0.0.1", f"PORT={port}", "OFFLINE=1"):
        run += ["--env", f"MOMENTSCOPE_{setting}"]
    return [*run, "--env", "NUMBA_DEBUG_CACHE=1", container, "--"]


def _use(client: Client, source: str) -> list[Any]:
    """The page's status, the views that are drawn, and the status of a workbook, which needs a temporary folder."""
    page = requests.get(f"{client.url}/_dash-layout", timeout=120).status_code
    values = {"src": source, "bt_refit": 2, "seed": secrets.randbelow(10**6)}  # a long backtest, and nothing cached
    drawn = sum(bool(plotted(client.view(view, **values).get("lead"))) for view in VIEWS)
    report = client.answer({"kind": "report", "format": "xlsx", "values": {"src": source, "sections": "overview"}})
    workbook = requests.get(f"{client.url}/{report['address']}", timeout=120).status_code
    return [page, f"{drawn} of {len(VIEWS)}", workbook]


def _check(start: Start, container: str, folder: Path, uploads: dict[str, str]) -> list[Any]:
    config = json.loads((folder / "image.json").read_text())["Docker"]["config"]
    port = free_port()
    run = _run_command(start, container, folder, port)
    client = Client(f"http://127.0.0.1:{port}")
    can_write = subprocess.run([*run, "test", "-w", "/tmp"], capture_output=True, check=False).returncode == 0
    assert can_write != start.read_only
    with process([*run, *config["Cmd"]], folder / "logs") as running:
        try:
            wait_for(lambda: "Warm-up is done" in running.log.read_text())
            if start.volume not in uploads:
                uploads[start.volume] = client.upload(price_file()[0]).json()["id"]
            used = _use(client, f"upload:{uploads[start.volume]}")
            health = subprocess.run([*run, *config["Healthcheck"]["Test"][1:]], check=False).returncode
            family = psutil.Process(running.pid).children(recursive=True)
            users = {member.uids().real for member in family if member.name() == "momentscope"}
            return [start.title, *used, health, *users, running.log.read_text().count("data saved")]
        except Exception:
            print(running.log.read_text(), file=sys.stderr)
            raise
        finally:
            for member in psutil.Process(running.pid).children(recursive=True):
                with suppress(psutil.NoSuchProcess):
                    member.kill()


def main(container: str, folder: Path) -> None:
    uploads: dict[str, str] = {}
    rows = [_check(start, container, folder, uploads) for start in STARTS]
    head = ["Start", "Page", "Views drawn", "Workbook", "Health check's exit code", "User", "Kernels compiled"]
    table("The image", head, rows)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
