"""Run the web server, or a worker."""

import argparse
import socket
import sys
from typing import Any

from analytics import InputError
from components.runtime.config import Config


def serve(args: argparse.Namespace, config: Config) -> None:
    from components.server import warm
    from components.server.app import create_app
    from components.server.password import password_for

    host = args.host
    port = args.port
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        with socket.create_server((host, port), family=family) as probe:
            listens_on = probe.getsockname()[0]
    except (OSError, OverflowError) as error:
        raise InputError(f"Cannot listen on {host}:{port} ({error}). Choose another --port or --host.") from None
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    print(f"Starting Momentscope on http://{address}", flush=True)
    if sys.platform != "linux":  # gunicorn does not run on Windows, and forking is unsafe on macOS
        password_for(config, listens_on)
        warm.start()
        create_app().server.run(host, port, debug=False, threaded=True)
        return
    from gunicorn.app.base import BaseApplication

    from components.server import gunicorn_settings

    class Server(BaseApplication):
        def load_config(self) -> None:
            for key, value in (vars(gunicorn_settings) | {"bind": address}).items():
                if key in self.cfg.settings:
                    self.cfg.set(key, value)

        def load(self) -> Any:
            return server

    server = create_app().server  # once, before the workers fork
    Server().run()


def worker(_args: argparse.Namespace, config: Config) -> None:
    if sys.platform != "linux":  # Celery's processes must fork to inherit their task, which is unsafe elsewhere
        raise InputError("A worker runs only on Linux. Run it in the Docker image, or let the server run its own jobs.")
    if not config.redis_url:
        raise InputError("Set MOMENTSCOPE_REDIS_URL, the same as for the web server, to run a worker.")
    from components.jobs.celery_engine import serve
    from components.jobs.schedule import Timing
    from components.runtime import logs
    from components.server import preload  # noqa: F401

    logs.start()
    serve(config, Timing())
