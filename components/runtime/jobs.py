"""Long work as Dash background jobs: on this machine by default, and on Celery workers if Redis is set."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import diskcache
import multiprocess
import psutil
from dash import DiskcacheManager
from filelock import FileLock, Timeout

from analytics import InputError
from components.runtime.config import Config

QUEUE_PER_SLOT = 8
MAX_WAIT_SECONDS = 600
LOST = "The job stopped before it finished, because its worker was shut down or ran out of memory."
BUSY = "The server is busy with other long jobs. Try again in a minute."
ABANDONED = "The job was stopped because the page lost touch with the server."
TICKET_SECONDS = 24 * 3600
# A browser may let a hidden tab poll only once a minute.
UNPOLLED_SECONDS = 150


def failure(ticket: dict[str, Any], message: str) -> dict[str, Any]:
    return {"ticket": ticket, "error": message, "retry": True}


def _free_slot(folder: Path, count: int) -> FileLock | None:
    for number in range(count):
        with suppress(Timeout):
            lock = FileLock(folder / f"slot-{number}.lock")
            lock.acquire(blocking=False)
            return lock
    return None


@contextmanager
def job_slot(config: Config, waiting: Callable[[], None]) -> Iterator[None]:
    """Hold one of ``config.jobs`` slots. They are file locks, so a killed job gives its slot back."""
    if config.redis_url:  # a Celery worker's concurrency is the bound
        yield
        return
    folder, deadline = config.home / "jobs", time.monotonic() + MAX_WAIT_SECONDS
    folder.mkdir(parents=True, exist_ok=True)
    while not (slot := _free_slot(folder, config.jobs)):
        if time.monotonic() > deadline:
            raise InputError(BUSY)
        waiting()
        time.sleep(0.2)
    try:
        yield
    finally:
        slot.release()


def _alive(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def job_context() -> Any:
    """Jobs fork from a quiet helper process: a fork of a threaded web worker can inherit a held lock."""
    if os.name != "posix":
        return multiprocess.get_context("spawn")
    context = multiprocess.get_context("forkserver")
    context.set_forkserver_preload(["components.runtime.preload"])
    return context


def _while_wanted(cache: diskcache.Cache, job_fn: Any, key: str, *args: Any) -> None:
    """Run a job, and end it once nobody polls for it: its tab was closed, or its server has stopped."""

    def watch() -> None:
        while f"{key}-wanted" in cache:
            time.sleep(1)
        cache.add(key, failure(cache.get(f"{key}-ticket", {}), ABANDONED), expire=TICKET_SECONDS)
        with cache.transact(retry=True):  # so that the job is not in the middle of a write
            os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
    job_fn(key, *args, expire=TICKET_SECONDS)


class LocalJobs(DiskcacheManager):
    """Dash's Diskcache manager, with a bound on waiting jobs and an answer for a job that dies."""

    def __init__(self, config: Config) -> None:
        super().__init__(diskcache.Cache(config.home / "jobs", size_limit=config.cache_bytes))
        self._limit = config.jobs * (1 + QUEUE_PER_SLOT)

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> int:
        self.handle.set(f"{key}-ticket", args[0], expire=TICKET_SECONDS)
        with FileLock(Path(self.handle.directory) / "start.lock"):
            running = [pid for pid in self.handle.get("running", []) if _alive(pid)]
            if len(running) >= self._limit:
                self.handle.set(key, failure(args[0], BUSY), expire=TICKET_SECONDS)
                return 0
            self.handle.set(f"{key}-wanted", True, expire=UNPOLLED_SECONDS)
            process = job_context().Process(
                target=_while_wanted, args=(self.handle, job_fn, key, self._make_progress_key(key), args, {})
            )
            process.start()
            self.handle.set("running", [*running, process.pid], expire=TICKET_SECONDS)
        return process.pid

    def job_running(self, job: Any) -> bool:
        # Dash ends the wait in silence once this is False; get_result reports a death instead.
        return True

    def terminate_job(self, job: Any) -> None:
        if job and int(job) and _alive(int(job)):
            # The transaction keeps the job from being killed in the middle of a write.
            with self.handle.transact(retry=True), suppress(psutil.Error):
                psutil.Process(int(job)).kill()

    def get_result(self, key: str, job: Any) -> Any:
        alive = bool(job) and bool(int(job)) and _alive(int(job))
        result = super().get_result(key, None)
        if result is self.UNDEFINED and alive:
            self.handle.touch(f"{key}-wanted", UNPOLLED_SECONDS, retry=True)
            return result
        ticket = self.handle.pop(f"{key}-ticket", {})
        return failure(ticket, LOST) if result is self.UNDEFINED else result


def job_manager(config: Config) -> Any:
    if not config.redis_url:
        return LocalJobs(config)
    from components.runtime.celery_jobs import CeleryJobs

    return CeleryJobs(config)
