"""Gunicorn's configuration: gunicorn --config python:components.server.gunicorn_settings app:server"""

import os
from typing import Any

from components.runtime.config import Config
from components.runtime.process import tune_process
from components.server.password import password_for

tune_process()
_config = Config.from_environment()

bind = f"{os.environ.get('MOMENTSCOPE_HOST', '127.0.0.1')}:{os.environ.get('MOMENTSCOPE_PORT', '8050')}"
workers = _config.workers
worker_class = "gthread"
threads = 16
timeout = 120
graceful_timeout = 5
limit_request_line = 8190
control_socket_disable = True


def when_ready(server: Any) -> None:
    """Log the password, or stop for want of one, before the first request. The sockets reflect any --bind."""
    addresses = [listener.getsockname() for listener in server.LISTENERS]
    password_for(_config, *(address[0] for address in addresses if isinstance(address, tuple)))


def pre_fork(_server: Any, worker: Any) -> None:
    """The first workers warm up behind the page. One that replaces them meets traffic at once, so it starts warm."""
    if worker.age > workers:
        from components.server import warm

        warm.load_if_compiled()


def post_worker_init(_worker: Any) -> None:
    from components.server import warm

    warm.start()
