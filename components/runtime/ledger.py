"""Bytes by name that every process of a deployment can see: in a folder, or in Redis.

The cache of results and the board of jobs are each kept in one.
"""

import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any, Protocol

import diskcache

from components.runtime.failures import UnavailableError

Change = Callable[[bytes | None], bytes | None]
PATIENCE_SECONDS = 2  # Redis answers in milliseconds, so this much silence means that it hangs
_SLOW_SECONDS = 1  # a failure that took longer, as on a locked database, is likely to do so again
_REST_SECONDS = 4  # with the wait before it, less than the silence after which a job's worker counts as dead
_SLOWEST_BYTES_A_SECOND = 1_000_000  # of a tunnel to another machine
_LONGEST_SEND_SECONDS = 100  # the largest upload, at that speed
_NO_ROOM = "The server has no room to keep track of long jobs. Ask whoever runs it to check its disk."
_NO_REDIS = "The job queue (Redis) cannot be reached, or is full. Ask whoever runs the server to check it."


class Ledger(Protocol):
    """Every method raises UnavailableError if the ledger cannot be used."""

    def get(self, keys: Sequence[str]) -> list[bytes | None]: ...

    def has(self, key: str) -> bool: ...

    def put(self, key: str, value: bytes, seconds: float, *, only_if_new: bool = False) -> bool: ...

    def update(self, key: str, change: Change) -> None:
        """Replace a value atomically, unless ``change`` gives None. It may be called more than once."""

    def names(self, pattern: str) -> list[str]:
        """The keys that fit a pattern in which * stands for any text."""

    def erase(self, keys: Sequence[str]) -> None:
        """Delete, and leave no copy."""


class _Breaker:
    """After a slow failure it fails at once for a while, so that not every call of every request waits."""

    def __init__(self, message: str, *failures: type[Exception]) -> None:
        self._message = message
        self._failures = failures
        self._resting_until = 0.0

    @contextmanager
    def attempt(self) -> Iterator[None]:
        start = time.monotonic()
        if start < self._resting_until:
            raise UnavailableError(self._message)
        try:
            yield
        except self._failures as error:
            if time.monotonic() - start > _SLOW_SECONDS:
                self._resting_until = time.monotonic() + _REST_SECONDS
            raise UnavailableError(self._message) from error


class FolderLedger:
    """It is opened on first use, and again if that failed. ``settings`` are those of a ``diskcache.Cache``."""

    def __init__(self, find_folder: Callable[[], Path], **settings: Any) -> None:
        self._find_folder = find_folder
        self._settings = settings
        self._values: diskcache.Cache | None = None
        self._breaker = _Breaker(_NO_ROOM, OSError, sqlite3.Error, diskcache.Timeout)

    @contextmanager
    def _open(self) -> Iterator[diskcache.Cache]:
        with self._breaker.attempt():
            # Another process starts afresh in a folder that was cleared away, and this one must join it there.
            if self._values is None or not Path(self._values.directory, "cache.db").exists():
                self._values = diskcache.Cache(self._find_folder(), timeout=5, sqlite_secure_delete=1, **self._settings)
            yield self._values

    def get(self, keys: Sequence[str]) -> list[bytes | None]:
        with self._open() as values:
            return [values.get(key) for key in keys]

    def has(self, key: str) -> bool:
        with self._open() as values:
            return key in values

    def put(self, key: str, value: bytes, seconds: float, *, only_if_new: bool = False) -> bool:
        with self._open() as values:
            write = values.add if only_if_new else values.set
            return bool(write(key, value, expire=seconds))

    def update(self, key: str, change: Change) -> None:
        with self._open() as values, values.transact():
            if (new := change(values.get(key))) is not None:
                values.set(key, new)

    def names(self, pattern: str) -> list[str]:
        with self._open() as values:
            return [key for key in values if fnmatchcase(key, pattern)]

    def erase(self, keys: Sequence[str]) -> None:
        with self._open() as values:
            for key in keys:
                values.delete(key)
            values.expire()  # which deleting passes over
            with closing(sqlite3.connect(Path(values.directory, "cache.db"), timeout=values.timeout)) as database:
                try:
                    # secure_delete needs no free disk, but misses the copies that SQLite leaves as it moves rows about.
                    database.execute("VACUUM")
                finally:
                    is_busy, *_ = database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
            if is_busy:
                raise diskcache.Timeout


def redis_client(url: str, seconds: float = PATIENCE_SECONDS) -> Any:
    """One quick retry renews a connection that a restart has broken. After a timeout it would only double the wait."""
    import redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    retry = Retry(NoBackoff(), 1, supported_errors=(redis.ConnectionError,))
    return redis.Redis.from_url(url, socket_timeout=seconds, socket_connect_timeout=PATIENCE_SECONDS, retry=retry)


@cache
def _link(url: str) -> tuple[Any, Any, _Breaker]:
    """A quick client, a patient one and their breaker. Ledgers share them, so what one learns spares the other."""
    from redis import RedisError

    return redis_client(url), redis_client(url, _LONGEST_SEND_SECONDS), _Breaker(_NO_REDIS, RedisError, OSError)


class RedisLedger:
    """``prefix`` sets its keys apart from the others in that Redis, whose maxmemory bounds them all."""

    def __init__(self, url: str, prefix: str) -> None:
        self._redis, self._patient, self._breaker = _link(url)
        self._prefix = prefix

    def get(self, keys: Sequence[str]) -> list[bytes | None]:
        with self._breaker.attempt():
            return self._redis.mget([self._prefix + key for key in keys]) if keys else []

    def has(self, key: str) -> bool:
        with self._breaker.attempt():
            return bool(self._redis.exists(self._prefix + key))

    def put(self, key: str, value: bytes, seconds: float, *, only_if_new: bool = False) -> bool:
        with self._breaker.attempt():
            redis = self._redis
            if len(value) > _SLOWEST_BYTES_A_SECOND:  # a timeout covers the whole of a send
                redis.ping()
                redis = self._patient
            return bool(redis.set(self._prefix + key, value, px=int(1000 * seconds), nx=only_if_new))

    def update(self, key: str, change: Change) -> None:
        name = self._prefix + key

        def attempt(pipe: Any) -> None:
            if (new := change(pipe.get(name))) is not None:
                pipe.multi()
                pipe.set(name, new)

        with self._breaker.attempt():
            self._redis.transaction(attempt, name)

    def names(self, pattern: str) -> list[str]:
        with self._breaker.attempt():
            found = self._redis.scan_iter(self._prefix + pattern, count=1000)
            return [name.decode().removeprefix(self._prefix) for name in found]

    def erase(self, keys: Sequence[str]) -> None:
        with self._breaker.attempt():
            for key in keys:
                self._redis.delete(self._prefix + key)
