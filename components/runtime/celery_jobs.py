"""Background jobs on Celery workers over Redis, with heartbeats so that a lost job is noticed."""

import json
import threading
import time
from contextlib import suppress
from typing import Any

import redis
from celery import Celery, Task, signals
from dash import CeleryManager
from kombu.exceptions import OperationalError

from components.runtime.config import Config
from components.runtime.jobs import BUSY, LOST, MAX_WAIT_SECONDS, TICKET_SECONDS, failure

SILENCE_SECONDS = 8
_NO_WORKER = "No job worker is running, so long computations cannot start. Ask whoever runs the server to start one."
_NO_REDIS = "The job queue (Redis) cannot be reached. Ask whoever runs the server to check it."


def _celery(config: Config, client: Any) -> Celery:
    class Beating(Task):
        def __call__(self, *args: Any, **kwargs: Any) -> Any:
            job, done = self.request.id, threading.Event()

            def beat() -> None:
                while True:
                    with suppress(redis.RedisError):
                        client.set(f"momentscope-beat:{job}", time.time(), ex=TICKET_SECONDS)
                        client.set(f"momentscope-alive:{job}", 1, ex=SILENCE_SECONDS)
                    if done.wait(1):
                        return

            # A revocation is forgotten by a worker that restarts, but this mark is not.
            if client.exists(f"momentscope-cancelled:{job}"):
                return None
            client.set(f"momentscope-alive:{job}", 1, ex=SILENCE_SECONDS)
            threading.Thread(target=beat, daemon=True).start()
            try:
                return self.run(*args, **kwargs)
            finally:
                done.set()
                client.expire(args[0], TICKET_SECONDS)

    app = Celery("momentscope", broker=config.redis_url, backend=config.redis_url, task_cls=Beating)
    # Late acknowledgement with no prefetch keeps waiting jobs in Redis, out of reach of a worker's death.
    app.conf.update(
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        task_ignore_result=True,
        result_expires=TICKET_SECONDS,
        broker_connection_retry_on_startup=True,
    )
    return app


class CeleryJobs(CeleryManager):
    def __init__(self, config: Config) -> None:
        self._redis: Any = redis.Redis.from_url(config.redis_url, socket_timeout=10, socket_connect_timeout=2)
        super().__init__(_celery(config, self._redis))
        signals.heartbeat_sent.connect(self._worker_alive, weak=False)
        signals.worker_ready.connect(self._worker_alive, weak=False)

    def _worker_alive(self, **_: Any) -> None:
        with suppress(redis.RedisError):
            self._redis.set("momentscope-worker", 1, ex=SILENCE_SECONDS)

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> str:
        try:
            self._redis.set(f"{key}-ticket", json.dumps([args[0], time.time()]), ex=TICKET_SECONDS)
            return super().call_job_fn(key, job_fn, args, {})
        except (redis.RedisError, OperationalError):
            return "unsent"

    def job_running(self, job: Any) -> bool:
        # Dash ends the wait in silence once this is False; get_result reports the cause instead.
        return True

    def terminate_job(self, job: Any) -> None:
        with suppress(redis.RedisError, OperationalError):
            # Dash also calls this after a result, when the process may have begun someone else's job.
            if job and self._redis.set(f"momentscope-cancelled:{job}", 1, ex=TICKET_SECONDS, nx=True):
                super().terminate_job(job)

    def _trouble(self, job: str, waited: float) -> str | None:
        if self._redis.exists(f"momentscope-cancelled:{job}"):
            return LOST
        if self._redis.exists(f"momentscope-beat:{job}"):
            return None if self._redis.exists(f"momentscope-alive:{job}") else LOST
        if waited > SILENCE_SECONDS and not self._redis.exists("momentscope-worker"):
            return _NO_WORKER
        return BUSY if waited > MAX_WAIT_SECONDS else None

    def get_progress(self, key: str) -> Any:
        with suppress(redis.RedisError):
            return super().get_progress(key)
        return None

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}

    def get_result(self, key: str, job: Any) -> Any:
        try:
            ticket, sent = json.loads(self._redis.get(f"{key}-ticket") or "[{}, 0]")
            trouble = self._trouble(job, time.time() - sent)
            result = super().get_result(key, None)
            if result is self.UNDEFINED and not trouble:
                return result
            self._redis.set(f"momentscope-cancelled:{job}", 1, ex=TICKET_SECONDS)
            self._redis.delete(f"{key}-ticket")
        except redis.RedisError:
            return failure({}, _NO_REDIS)
        return failure(ticket, trouble or LOST) if result is self.UNDEFINED else result
