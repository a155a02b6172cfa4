"""The rules of the queue, as plain data and functions: who runs next, and what happens when a worker dies."""

import json
from collections import Counter
from dataclasses import dataclass, field

MOST_JOBS = 400  # the whole schedule is read at every question, so it must stay small
MOST_JOBS_A_USER = 16  # room for every card of the Overview, on two pages
BUSY = "The server is busy with other long jobs. Try again in a minute."
LOST = "The job stopped before it finished, twice: its worker was shut down or ran out of memory."
TOO_LONG = "The job was stopped because it had run for too long. Ask for less, or use a shorter date range."
NO_WORKER = "No job worker is running, so long computations cannot start. Ask whoever runs the server to start one."


@dataclass(frozen=True)
class Timing:
    """In seconds. ``silence`` makes a worker count as dead, and ``unasked`` makes a job count as unwanted."""

    beat: float = 0.5
    silence: float = 10
    unasked: float = 90  # a browser may let a hidden tab ask only once a minute
    no_worker: float = 25
    longest_wait: float = 600
    longest_run: float = 3600
    keep_results: float = 120
    idle: float = 300  # without a job, after which local processes end


@dataclass
class Entry:
    """One job. ``waiting`` are the parts yet to start, and ``running`` has each attempt's part and start.

    ``askers`` has the time until which each request still wants the job, and ``moved`` is when a part last started.
    """

    user: str
    parts: int
    waiting: list[int]
    moved: float
    askers: dict[str, float] = field(default_factory=dict)
    running: dict[str, tuple[int, float]] = field(default_factory=dict)
    retried: list[int] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)
    label: str = ""

    @property
    def ended(self) -> bool:
        return not (self.waiting or self.running)

    def lose(self, attempt: str) -> None:
        """The part of a dead worker gets one more try."""
        part, _ = self.running.pop(attempt)
        if part in self.retried:
            self.errors[str(part)] = LOST
        else:
            self.retried.append(part)
            self.waiting.insert(0, part)


@dataclass
class Schedule:
    """``served`` is when each user with a job last had a part started."""

    entries: dict[str, Entry] = field(default_factory=dict)
    served: dict[str, float] = field(default_factory=dict)

    @classmethod
    def decode(cls, data: bytes | None) -> "Schedule":
        entries, served = json.loads(data) if data else ({}, {})
        return cls({key: Entry(**entry) for key, entry in entries.items()}, served)

    def encode(self) -> bytes:
        return json.dumps([{key: vars(entry) for key, entry in self.entries.items()}, self.served]).encode()

    def forget_unwanted(self, now: float) -> None:
        for entry in self.entries.values():
            entry.askers = {asker: until for asker, until in entry.askers.items() if until > now}
        self.entries = {key: entry for key, entry in self.entries.items() if entry.askers}
        users = {entry.user for entry in self.entries.values()}
        self.served = {user: when for user, when in self.served.items() if user in users}

    def has_room(self, user: str) -> bool:
        users = [entry.user for entry in self.entries.values() if not entry.ended]
        return len(users) < MOST_JOBS and users.count(user) < MOST_JOBS_A_USER

    def next_job(self, slots: int | None) -> str | None:
        """Users take turns. A job in one piece may be long, so each user runs one of those at a time."""
        busy: Counter[str] = Counter()
        for entry in self.entries.values():
            busy[entry.user] += len(entry.running)
        if slots is not None and busy.total() >= slots:
            return None
        on_a_whole_job = {entry.user for entry in self.entries.values() if entry.parts == 1 and entry.running}
        ready = {
            key: (busy[entry.user], self.served.get(entry.user, entry.moved), entry.moved)
            for key, entry in self.entries.items()
            if entry.waiting and not (entry.parts == 1 and entry.user in on_a_whole_job)
        }
        return min(ready, key=ready.__getitem__, default=None)
