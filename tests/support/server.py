"""Start the production server, Redis and workers on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import requests

ROOT = Path(__file__).parents[2]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(requests.RequestException):
            if result := condition():
                return result
        time.sleep(0.1)
    raise TimeoutError("The condition never held.")


@contextmanager
def process(command, home, cwd=ROOT, extra=None, **settings):
    """A process group with MOMENTSCOPE_* ``settings``, killed whole on exit. Its output is in ``.log``."""
    home.mkdir(parents=True, exist_ok=True)
    clean = {key: value for key, value in os.environ.items() if not key.startswith("MOMENTSCOPE_")}
    own = {f"MOMENTSCOPE_{key.upper()}": str(value) for key, value in {"home": home, **settings}.items()}
    log = home / f"{time.time_ns()}.log"
    with log.open("w") as out:
        child = subprocess.Popen(
            command, cwd=cwd, env=clean | own | (extra or {}), stdout=out, stderr=out, start_new_session=True
        )
    child.log = log
    try:
        yield child
    finally:
        kill(child)


def kill(child):
    with suppress(ProcessLookupError):
        os.killpg(child.pid, signal.SIGKILL)
    child.wait()


@contextmanager
def server(home, command=(sys.executable, "-m", "tests.support.serve"), **options):
    port = free_port()
    with process([*command, "--port", str(port)], home, **options) as child:
        child.url = f"http://127.0.0.1:{port}"

        def up():
            assert child.poll() is None, child.log.read_text()
            return requests.get(f"{child.url}/health", timeout=30).ok

        wait_for(up)
        yield child


@contextmanager
def redis_server(home):
    port = free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", str(home)]
    with process(command, home) as child:
        wait_for(lambda: "Ready to accept" in child.log.read_text())
        child.url = f"redis://127.0.0.1:{port}/0"
        yield child


@contextmanager
def worker(home, redis_url):
    with process([sys.executable, "-m", "tests.support.serve", "worker"], home, redis_url=redis_url, jobs=1) as child:
        import redis

        client = redis.Redis.from_url(redis_url)
        client.delete("momentscope-worker")
        wait_for(lambda: client.exists("momentscope-worker"))
        yield child
