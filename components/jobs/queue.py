"""The interface that the page uses. Any web process can answer for any job."""

import logging
import time
from collections.abc import Collection, Sequence
from functools import cache
from typing import Protocol

from components.jobs.boards import board_for
from components.jobs.job import Job, Status
from components.jobs.schedule import BUSY, NO_WORKER, Entry, Schedule, Timing
from components.runtime.config import Config
from components.runtime.process import PACKAGE
from components.runtime.services import services

CANCELLED = "Cancelled."
_MOST_WAKES = 32  # at one question; the next one wakes more
_RENEW_BELOW = 0.8  # of a request's lifetime, so that most questions write nothing to the board
_log = logging.getLogger(__name__)


class Engine(Protocol):
    def wake(self, workers: int) -> None:
        """Have up to so many idle workers look at the board. A call that comes to nothing is repeated later."""

    def has_workers(self) -> bool: ...

    def close(self) -> None: ...


class Jobs:
    """``asker`` names one request of one page, and ``user`` the person whose turn the job takes.

    Every method raises UnavailableError while the board cannot be used.
    """

    def __init__(self, config: Config, timing: Timing | None = None, preload: Sequence[str] = ()) -> None:
        self.timing = timing or Timing()
        self.board = board_for(config, self.timing)
        self.engine: Engine
        if config.redis_url:
            from components.jobs.celery_engine import CeleryEngine

            self.engine = CeleryEngine(config, self.timing)
        else:
            from components.jobs.local import LocalEngine

            self.engine = LocalEngine(config, self.timing, preload)

    def knows(self, job: Job) -> bool:
        return job.key in self.board.schedule().entries

    def ask(self, job: Job, *, user: str, asker: str, seen: Collection[int] = ()) -> Status:
        """Start the job unless it is under way, and give its state. It stops once nobody keeps asking.

        The results of the parts in ``seen`` are not sent again.
        """
        if self.board.ledger.has(f"cancelled:{asker}"):
            return Status("stopped", reason=CANCELLED)
        self.board.reap()
        entry = self.board.schedule().entries.get(job.key)
        if entry is None or entry.askers.get(asker, 0) < time.time() + _RENEW_BELOW * self.timing.unasked:
            entry = self._enter(job, user, asker, seen)
        if entry is None:
            return self._stop(job, asker, BUSY)
        if entry.waiting and (reason := self._reason_to_give_up(entry)):
            return self._stop(job, asker, reason)
        if entry.waiting and self.board.ledger.put("woken", b"1", 2 * self.timing.beat, only_if_new=True):
            self.engine.wake(min(len(entry.waiting), _MOST_WAKES))
        return self._status(job, entry, asker, seen)

    def cancel(self, asker: str) -> None:
        """Withdraw a request. Its job goes on if another wants it."""
        # A question of the same asker may still be on its way, and must not start the job again.
        self.board.ledger.put(f"cancelled:{asker}", b"1", self.timing.unasked)
        self._withdraw(asker)

    def _withdraw(self, asker: str) -> None:
        def edit(schedule: Schedule) -> None:
            for entry in schedule.entries.values():
                entry.askers.pop(asker, None)
            schedule.forget_unwanted(time.time())

        self.board.change(edit)

    def _stop(self, job: Job, asker: str, reason: str) -> Status:
        _log.warning("Job %s was given up: %s", job.key[:8], reason)
        self._withdraw(asker)
        return Status("stopped", reason=reason)

    def _enter(self, job: Job, user: str, asker: str, seen: Collection[int]) -> Entry | None:
        self.board.describe(job)
        unseen = [part for part in range(len(job.payloads)) if part not in seen]
        finished = set() if self.knows(job) else set(self.board.results(job, unseen))

        def edit(schedule: Schedule) -> tuple[Entry | None, bool]:
            entry = schedule.entries.get(job.key)
            now = time.time()
            # A new request for a job that has failed is a request to try again.
            fresh = entry is None or (entry.ended and bool(entry.errors) and asker not in entry.askers)
            if entry is None or fresh:
                if not schedule.has_room(user):
                    return None, False
                waiting = [part for part in unseen if part not in finished]
                others = entry.askers if entry else {}
                entry = Entry(user, len(job.payloads), waiting, now, others, label=job.label)
                schedule.entries[job.key] = entry
            entry.askers[asker] = now + self.timing.unasked
            return entry, fresh

        entry, fresh = self.board.change(edit)
        if entry and fresh and entry.waiting:
            _log.info("Job %s is queued: %s, parts: %d", job.key[:8], job.label, len(entry.waiting))
            self.engine.wake(min(len(entry.waiting), _MOST_WAKES))
        return entry

    def _reason_to_give_up(self, entry: Entry) -> str:
        waited = 0 if entry.running else time.time() - entry.moved
        if waited > self.timing.no_worker and not self.engine.has_workers():
            return NO_WORKER
        return BUSY if waited > self.timing.longest_wait else ""

    def _status(self, job: Job, entry: Entry, asker: str, seen: Collection[int]) -> Status:
        errors = {int(part): error for part, error in entry.errors.items()}
        unfinished = {*entry.waiting, *(part for part, _ in entry.running.values())}
        due = sorted(set(range(entry.parts)).difference(unfinished, errors, seen))
        results = self.board.results(job, due)
        if missing := [part for part in due if part not in results]:  # expired or evicted, or seen only by another
            self.board.change(lambda schedule: _queue_again(schedule, job.key, missing))
        elif entry.ended:
            self._withdraw(asker)
            return Status("done", entry.label, 1.0, results, errors)
        progress = self.board.progress(entry)
        ended = entry.parts - len(unfinished) - len(missing)
        done = (ended + sum(share for _, share in progress)) / entry.parts
        if not entry.running:
            return Status("waiting", "Waiting for a free worker", done, results, errors)
        label = progress[0][0] if entry.parts == 1 and progress else ""
        return Status("running", label or entry.label, done, results, errors)


def _queue_again(schedule: Schedule, key: str, parts: list[int]) -> None:
    """A result that vanishes counts as a lost worker, so that a board with no room cannot make a job run for ever."""
    if entry := schedule.entries.get(key):
        under_way = {*entry.waiting, *(part for part, _ in entry.running.values())}
        for part in set(parts) - under_way:
            entry.running["vanished"] = part, 0
            entry.lose("vanished")


@cache
def jobs() -> Jobs:
    """This web process's own. Its workers import the page's tasks, and compile, before their first job."""
    return Jobs(services().config, preload=[f"{PACKAGE}.server.preload"])
