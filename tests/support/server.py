"""Start the production server, Redis and workers on loopback."""

import os
import shutil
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
    home.parent.mkdir(parents=True, exist_ok=True)
    clean = {key: value for key, value in os.environ.items() if not key.startswith("MOMENTSCOPE_")}
    own = {
        f"MOMENTSCOPE_{key.upper()}": str(value)
        for key, value in {"home": home, "scratch": home.parent, **settings}.items()
    }
    log = home.parent / f"{time.time_ns()}.log"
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

        def compiled():
            body = {"wanted": {"kind": "none", "values": {}}, "asker": "test"}
            return "First start" not in requests.post(f"{child.url}/ask", json=body, timeout=120).text

        wait_for(up)
        wait_for(compiled)
        yield child


@contextmanager
def redis_server(home, port=None):
    port = port or free_port()
    home.mkdir(parents=True, exist_ok=True)
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", str(home)]
    with process(command, home) as child:
        wait_for(lambda: "Ready to accept" in child.log.read_text())
        child.port, child.url = port, f"redis://127.0.0.1:{port}/0"
        yield child


@contextmanager
def worker(home, redis_url, command=(sys.executable, "-m", "tests.support.serve", "worker"), jobs=1):
    with process(command, home, redis_url=redis_url, jobs=jobs) as child:
        import redis

        client, key = redis.Redis.from_url(redis_url), "momentscope-jobs:a-worker-is-up"
        client.delete(key)

        def up():
            assert child.poll() is None, child.log.read_text()
            return client.exists(key)

        wait_for(up)
        yield child


_NGINX = """daemon off; pid nginx.pid; error_log stderr; events {{}}
http {{
    access_log off; client_max_body_size 101m; proxy_request_buffering off; proxy_http_version 1.1;
    client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t; uwsgi_temp_path t; scgi_temp_path t;
    proxy_set_header Host $host; proxy_max_temp_file_size 0; client_body_buffer_size 1m;
    server {{ listen 127.0.0.1:{ports[0]}; location {prefix} {{ proxy_pass {upstream}; }} }}
    server {{ listen 127.0.0.1:{ports[1]}; location {prefix}/ {{ proxy_pass {upstream}/; }} }}
}}"""


@contextmanager
def nginx(home, upstream, prefix):
    """Two addresses for ``prefix``: one passes the path on whole, and one takes the prefix off."""
    home.mkdir(parents=True)
    ports = free_port(), free_port()
    (home / "nginx.conf").write_text(_NGINX.format(ports=ports, prefix=prefix, upstream=upstream))
    with process([shutil.which("nginx") or "/usr/sbin/nginx", "-p", home, "-c", "nginx.conf", "-e", "stderr"], home):
        urls = [f"http://127.0.0.1:{port}{prefix}" for port in ports]
        wait_for(lambda: requests.get(f"{urls[1]}/health", timeout=5).ok, 30)
        yield urls
