"""The default engine: a pool of processes from Pebble, which a web process keeps for as long as jobs come."""

import multiprocessing
import os
import sys
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import wait
from typing import Any

from pebble import ProcessPool

from components.jobs import runner
from components.jobs.boards import board_for
from components.jobs.schedule import Timing
from components.runtime import logs
from components.runtime.config import Config
from components.runtime.failures import UnavailableError
from components.runtime.process import tune_process

_working = threading.Lock()


def _end_with_the_server() -> None:
    """A process whose server is killed finishes its work, which another server can hand out, and then ends."""
    parent: Any = multiprocessing.parent_process()
    wait([parent.sentinel])
    with _working:
        os._exit(0)


def _start_process(preload: Sequence[str]) -> None:
    tune_process()
    logs.start()
    runner.give_way()
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    for module in preload:  # a fork has them already, and a spawned process does not
        import_module(module)


def _work(config: Config, timing: Timing) -> None:
    with _working:
        runner.work(board_for(config, timing))


def _context(preload: Sequence[str]) -> Any:
    """Processes fork from a quiet parent: a fork of a threaded web worker can inherit a held lock."""
    if sys.platform != "linux":  # Windows cannot fork, and macOS's own libraries do not survive it
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(list(preload))
    return context


def _stop_fork_server() -> None:
    """It holds the preloaded library. Python has no public way to stop it, but starts it again when it is needed."""
    if sys.platform == "linux":
        import_module("multiprocessing.forkserver")._forkserver._stop()


class LocalEngine:
    """``preload`` names the modules that every process should start with."""

    def __init__(self, config: Config, timing: Timing, preload: Sequence[str]) -> None:
        self._config = config
        self._timing = timing
        self._preload = preload
        self._pool: ProcessPool | None = None
        self._calls: dict[Future[None], float] = {}
        self._lock = threading.Lock()
        self._countdown: threading.Timer | None = None

    def wake(self, workers: int) -> None:
        # Starting a pool takes seconds, which no request should wait for.
        if self._lock.acquire(blocking=False):
            threading.Thread(target=self._call_workers, args=[workers], daemon=True).start()

    def _call_workers(self, workers: int) -> None:
        try:
            if self._pool is None or not self._pool.active:
                self._pool = ProcessPool(
                    self._config.jobs,
                    initializer=_start_process,
                    initargs=[self._preload],
                    context=_context(self._preload),
                )
                self._calls = {}
            # A call that the pool has lost track of must not count for ever.
            recent = time.monotonic() - self._timing.silence
            self._calls = {call: made for call, made in self._calls.items() if made > recent and not call.done()}
            with suppress(RuntimeError):  # a pool that has just broken is replaced on the next call
                for _ in range(min(workers, self._config.jobs - len(self._calls))):
                    self._calls[self._pool.schedule(_work, [self._config, self._timing])] = time.monotonic()
        finally:
            self._count_down()
            self._lock.release()

    def _count_down(self) -> None:
        if self._countdown:
            self._countdown.cancel()
        self._countdown = threading.Timer(self._timing.idle, self._end_if_idle)
        self._countdown.daemon = True
        self._countdown.start()

    def _end_if_idle(self) -> None:
        """The pool takes as much memory as the web process does. The next job starts it again."""
        with self._lock:
            with suppress(UnavailableError):
                if board_for(self._config, self._timing).change(lambda schedule: bool(schedule.entries)):
                    self._count_down()
                    return
            self._stop_pool()
            _stop_fork_server()

    def _stop_pool(self) -> None:
        if self._pool:
            self._pool.stop()
            self._pool.join()
            self._pool = None

    def has_workers(self) -> bool:
        return True

    def close(self) -> None:
        with self._lock:
            if self._countdown:
                self._countdown.cancel()
            self._stop_pool()
