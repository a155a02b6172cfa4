"""What a worker process does, on either engine: take parts from the board until none is left."""

import logging
import os
import pkgutil
import threading
import time
from contextlib import suppress

from analytics import InputError
from components.jobs.board import Board, Claim
from components.runtime.failures import NotWantedError, UnavailableError, explained

_BEATS_OF_GRACE = 4  # for an unwanted task to notice, before its process ends
_NICENESS = 10  # a tenth of the processor's time that the web server gets
_log = logging.getLogger(__name__)


class _Watch:
    """Reports a running part's progress, and ends it once it is not wanted."""

    def __init__(self, board: Board, claim: Claim) -> None:
        self._board = board
        self._claim = claim
        self._progress = ("", 0.0)
        self._wanted = True
        self._over = threading.Event()
        self._ending = threading.Lock()
        threading.Thread(target=self._keep, daemon=True).start()

    def report(self, label: str, done: float) -> None:
        if not self._wanted:
            raise NotWantedError
        self._progress = label, done

    def close(self) -> None:
        with self._ending:
            self._over.set()

    def _keep(self) -> None:
        beat = self._board.timing.beat
        while self._wanted:
            with suppress(UnavailableError):
                self._wanted = self._board.beat(self._claim, *self._progress)
            if self._over.wait(beat):
                return
        # A task that reports no progress cannot be asked to stop. This process holds no other, and is replaced.
        self._over.wait(_BEATS_OF_GRACE * beat)
        with self._ending:
            if not self._over.is_set():
                _log.info("Job %s is not wanted, so its process ends", self._claim.job[:8])
                os._exit(1)  # a pool takes 0 for a planned exit, and waits on for the result


def _run(board: Board, claim: Claim) -> None:
    watch = _Watch(board, claim)
    start = time.monotonic()
    error = ""
    name = f"Job {claim.job[:8]}, part {claim.part + 1} ({claim.task_name.rpartition(':')[2]})"
    try:
        with explained():
            result = pkgutil.resolve_name(claim.task_name)(claim.payload, watch.report)
        board.store(claim, result, board.timing.keep_results)
        _log.info("%s finished in %.1f s", name, time.monotonic() - start)
    except NotWantedError:
        _log.info("%s stopped after %.1f s: it is not wanted", name, time.monotonic() - start)
    except (InputError, UnavailableError) as failure:
        error = str(failure)
        _log.warning("%s failed: %r", name, error)
    finally:
        watch.close()
    board.finish(claim, error)


def work(board: Board) -> None:
    # Whoever waits for the job will wake a worker again once the board is back.
    with suppress(UnavailableError):
        while claim := board.claim():
            _run(board, claim)


def give_way() -> None:
    """Let quick views go first on a machine that jobs share with the web server."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
