"""The default engine: each web process keeps a pool of warm processes, from Pebble."""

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


class LocalEngine:
    """``preload`` names the modules that every process should start with."""

    def __init__(self, config: Config, timing: Timing, preload: Sequence[str]) -> None:
        self._config = config
        self._timing = timing
        self._preload = preload
        self._pool: ProcessPool | None = None
        self._calls: dict[Future[None], float] = {}
        self._lock = threading.Lock()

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
            self._lock.release()

    def has_workers(self) -> bool:
        return True

    def close(self) -> None:
        with self._lock:
            if self._pool:
                self._pool.stop()
                self._pool.join()
