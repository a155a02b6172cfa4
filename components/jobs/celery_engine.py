"""The engine for several machines: Celery workers, woken through Redis."""

import os
import signal
import threading
import time
from contextlib import suppress
from typing import Any

from celery import Celery, signals
from kombu.exceptions import OperationalError
from redis import RedisError

from components.jobs import runner
from components.jobs.boards import board_for
from components.jobs.schedule import Timing
from components.runtime.config import Config
from components.runtime.failures import UnavailableError
from components.runtime.ledger import PATIENCE_SECONDS, redis_client

_QUEUE = "momentscope"
_TASK = f"{__name__}.work"
_PRESENT = "a-worker-is-up"
_MOST_MESSAGES = 100  # they pile up while every worker is busy, and one for each worker is enough
_WORKER_PATIENCE_SECONDS = 10  # nobody waits on a worker's connection, and renewing it is slow
_LOOKS_A_SILENCE = 5  # so that a worker is not taken for dead when it misses a few


def _app(config: Config, **transport: float) -> Celery:
    """A message only says that there is work, so losing one, or getting one twice, does no harm."""
    app = Celery("momentscope", broker=config.redis_url, set_as_current=False)
    app.conf.update(
        task_default_queue=_QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_hijack_root_logger=False,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"socket_connect_timeout": PATIENCE_SECONDS, **transport},
    )
    return app


class CeleryEngine:
    def __init__(self, config: Config, timing: Timing) -> None:
        self._app = _app(config, socket_timeout=PATIENCE_SECONDS, max_retries=0)
        self._board = board_for(config, timing)

    def wake(self, workers: int) -> None:
        with suppress(OperationalError, RedisError, OSError):  # the next request wakes them again
            for _ in range(workers):
                self._app.send_task(_TASK)

    def has_workers(self) -> bool:
        return self._board.ledger.has(_PRESENT)

    def close(self) -> None:
        self._app.close()


def serve(config: Config, timing: Timing) -> None:
    """Run a worker with ``config.jobs`` processes, until it is stopped."""
    app = _app(config, socket_timeout=_WORKER_PATIENCE_SECONDS)
    board = board_for(config, timing)
    pause = timing.silence / _LOOKS_A_SILENCE
    turn = threading.Lock()  # a process runs one part at a time

    def work() -> None:
        with turn:
            runner.work(board)

    def look_unasked() -> None:
        """After Redis restarts, Celery can stop taking messages for good, and with no error."""
        while True:
            time.sleep(pause)
            work()

    def start_process(**_: Any) -> None:
        runner.give_way()
        threading.Thread(target=look_unasked, daemon=True).start()

    def announce() -> None:
        redis = redis_client(str(config.redis_url))
        while True:
            with suppress(UnavailableError, RedisError):
                board.ledger.put(_PRESENT, b"1", timing.silence)
                redis.ltrim(_QUEUE, 0, _MOST_MESSAGES - 1)
            time.sleep(pause)

    def ready(**_: Any) -> None:
        # Celery's own answer to SIGTERM is to wait for the task, which lasts while the board has work. Its answer to
        # SIGQUIT stops at once, and the board then gives the unfinished parts to other workers.
        signal.signal(signal.SIGTERM, signal.getsignal(signal.SIGQUIT))
        threading.Thread(target=announce, daemon=True).start()

    app.task(name=_TASK)(work)
    signals.worker_ready.connect(ready, weak=False)
    signals.worker_process_init.connect(start_process, weak=False)
    alone = ["--without-mingle", "--without-gossip", "--without-heartbeat"]
    app.worker_main(["worker", f"--concurrency={config.jobs}", f"--hostname=momentscope-{os.getpid()}@%h", *alone])
