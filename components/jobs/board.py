"""The shared state of all jobs. It can be lost at any time: whoever still wants a job asks again, which restores it."""

import json
import logging
import secrets
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from components.jobs.job import Job
from components.jobs.schedule import TOO_LONG, Entry, Schedule, Timing
from components.runtime.ledger import Ledger

T = TypeVar("T")
_SCHEDULE = "schedule-3"
_log = logging.getLogger(__name__)


def _pack(value: Any) -> bytes:
    return zlib.compress(json.dumps(value).encode(), 1)


def _unpack(data: bytes) -> Any:
    return json.loads(zlib.decompress(data))


@dataclass(frozen=True)
class Claim:
    """One worker's attempt at one part."""

    job: str
    attempt: str
    part: int
    part_key: str
    task_name: str
    payload: Any


@dataclass(frozen=True)
class Board:
    """``slots`` bounds the parts that run at once, where the number of workers does not."""

    ledger: Ledger
    timing: Timing
    slots: int | None

    def schedule(self) -> Schedule:
        return Schedule.decode(self.ledger.get([_SCHEDULE])[0])

    def change(self, edit: Callable[[Schedule], T]) -> T:
        """Apply ``edit`` atomically, to a schedule without unwanted jobs. It may be called more than once."""
        outcomes = []

        def rewrite(data: bytes | None) -> bytes | None:
            schedule = Schedule.decode(data)
            schedule.forget_unwanted(time.time())
            outcomes.append(edit(schedule))
            new = schedule.encode()
            return None if new == data else new

        self.ledger.update(_SCHEDULE, rewrite)
        return outcomes[-1]

    def describe(self, job: Job) -> None:
        """Leave what a worker needs. Each request that renews the job renews this too."""
        description = _pack([job.task_name, job.part_keys, list(job.payloads)])
        # It outlasts the job's results, which ``forget`` finds through it.
        self.ledger.put(f"job:{job.key}", description, 2 * self.timing.unasked + self.timing.keep_results)

    def forget(self, is_meant: Callable[[Any], bool]) -> None:
        """Stop the jobs whose first payload is meant, and erase all that they have left, also if they have ended."""
        names = self.ledger.names("job:*")
        meant = []
        results = []
        for name, description in zip(names, self.ledger.get(names), strict=True):
            if description:
                _, part_keys, payloads = _unpack(description)
                if any(map(is_meant, payloads[:1])):
                    meant.append(name)
                    results += [f"result:{key}" for key in part_keys]

        def edit(schedule: Schedule) -> set[str]:
            for name in meant:
                schedule.entries.pop(name.removeprefix("job:"), None)
            return {f"beat:{attempt}" for entry in schedule.entries.values() for attempt in entry.running}

        beats = set(self.ledger.names("beat:*"))  # a label can name a file
        still_running = self.change(edit)
        self.ledger.erase([*meant, *results, *(beats - still_running)])

    def results(self, job: Job, parts: list[int]) -> dict[int, Any]:
        found = self.ledger.get([f"result:{job.part_keys[part]}" for part in parts])
        return {part: _unpack(data) for part, data in zip(parts, found, strict=True) if data}

    def progress(self, entry: Entry) -> list[tuple[str, float]]:
        """The label and the share done of each part whose worker is alive."""
        beats = self.ledger.get([f"beat:{attempt}" for attempt in entry.running])
        return [tuple(json.loads(beat)) for beat in beats if beat]

    def reap(self) -> None:
        """Take parts away from workers that have gone silent, or have run for too long."""
        now = time.time()
        starts = {a: start for entry in self.schedule().entries.values() for a, (_, start) in entry.running.items()}
        settled = [attempt for attempt, start in starts.items() if now - start > self.timing.silence]
        beats = self.ledger.get([f"beat:{attempt}" for attempt in settled])
        dead = {attempt for attempt, beat in zip(settled, beats, strict=True) if not beat}
        overdue = {attempt for attempt in settled if now - starts[attempt] > self.timing.longest_run} - dead

        def edit(schedule: Schedule) -> list[str]:
            hit = []
            for key, entry in schedule.entries.items():
                for attempt in dead & set(entry.running):
                    entry.lose(attempt)
                    hit.append(key)
                for attempt in overdue & set(entry.running):
                    entry.errors[str(entry.running.pop(attempt)[0])] = TOO_LONG
            return hit

        if dead or overdue:
            for key in self.change(edit):
                _log.warning("Job %s lost its worker", key[:8])

    def claim(self) -> Claim | None:
        """The next part in turn, if there is one that may start."""
        attempt = secrets.token_hex(8)

        def take(schedule: Schedule) -> tuple[str, int] | None:
            if (key := schedule.next_job(self.slots)) is None:
                return None
            entry = schedule.entries[key]
            now = time.time()
            part = entry.waiting.pop(0)
            entry.running[attempt] = (part, now)
            entry.moved = now
            schedule.served[entry.user] = now
            return key, part

        while taken := self.change(take):
            key, part = taken
            if description := self.ledger.get([f"job:{key}"])[0]:
                task_name, part_keys, payloads = _unpack(description)
                return Claim(key, attempt, part, part_keys[part], task_name, payloads[part])
            self.change(lambda schedule, key=key: schedule.entries.pop(key, None))  # type: ignore[misc]
        return None

    def beat(self, claim: Claim, label: str, done: float) -> bool:
        """Show that the worker is alive. Returns whether its work is still wanted."""
        entry = self.schedule().entries.get(claim.job)
        if entry is None or max(entry.askers.values(), default=0) <= time.time():
            return False
        self.ledger.put(f"beat:{claim.attempt}", json.dumps([label, done]).encode(), self.timing.silence)
        return claim.attempt in entry.running

    def store(self, claim: Claim, result: Any, seconds: float) -> None:
        name = f"result:{claim.part_key}"
        self.ledger.put(name, _pack(result), seconds)
        if not self.ledger.has(f"job:{claim.job}"):  # it was forgotten meanwhile
            self.ledger.erase([name])

    def finish(self, claim: Claim, error: str = "") -> None:
        def edit(schedule: Schedule) -> None:
            entry = schedule.entries.get(claim.job)
            if entry and entry.running.pop(claim.attempt, None) and error:
                entry.errors[str(claim.part)] = error

        self.change(edit)
