"""A bounded cache of derived results that all workers share. Losing it costs only time, so it never raises."""

import hashlib
import logging
import pickle
import sqlite3
import time
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path
from typing import Any, Protocol, TypeVar

import diskcache

from components.runtime.redis_link import redis_client as redis_client, redis_link

T = TypeVar("T")
LIFETIME = 24 * 3600
_SLOW_SECONDS = 1  # a failure that took longer, as on a locked database, is likely to do so again
_REST_SECONDS = 2
_SECONDS_BETWEEN_WARNINGS = 60
_LARGEST_ROW_BYTES = 4096  # larger values are files, so the database is quick to write anew
_LATE_SECONDS = 300  # for which work that began before a deletion may still bring results
_log = logging.getLogger(__name__)


def jointly(*owners: str) -> str:
    """The owner of a result that derives from all of these."""
    return " ".join(sorted({identifier for owner in owners for identifier in owner.split()}))


def _is_owned(name: str, identifier: str) -> bool:
    return identifier in name.partition("/")[0].split()


def erase(values: diskcache.Cache, keys: Iterable[str]) -> None:
    """Delete, and leave no copy in SQLite's pages or its write-ahead log."""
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


class Cache(Protocol):
    """``owner`` has the identifiers of the uploads that a result derives from. Purging any one of them removes it.

    ``set`` and ``purge`` say whether they succeeded.
    """

    def get(self, owner: str, key: str) -> Any: ...
    def has(self, owner: str, key: str) -> bool: ...
    def set(self, owner: str, key: str, value: Any) -> bool: ...
    def purge(self, identifier: str) -> bool: ...


class MemoryCache:
    """For one command-line run."""

    def __init__(self) -> None:
        self.entries: dict[tuple[str, str], Any] = {}

    def get(self, owner: str, key: str) -> Any:
        return self.entries.get((owner, key))

    def has(self, owner: str, key: str) -> bool:
        return (owner, key) in self.entries

    def set(self, owner: str, key: str, value: Any) -> bool:
        self.entries[owner, key] = value
        return True

    def purge(self, identifier: str) -> bool:
        self.entries = {key: value for key, value in self.entries.items() if not _is_owned(key[0], identifier)}
        return True


class _Guard:
    """Turns a cache's failures into misses, logs them now and then, and lets one that is slow to fail rest."""

    def __init__(self, *failures: type[Exception]) -> None:
        self._failures: tuple[type[Exception], ...] = (OSError, pickle.UnpicklingError, EOFError, *failures)
        self._resting_until = self._quiet_until = 0.0

    def __call__(self, action: Callable[[], T]) -> T | None:
        if (start := time.monotonic()) < self._resting_until:
            return None
        try:
            return action()
        except self._failures as error:
            now = time.monotonic()
            if now - start > _SLOW_SECONDS:
                self._resting_until = now + _REST_SECONDS
            if now > self._quiet_until:
                self._quiet_until = now + _SECONDS_BETWEEN_WARNINGS
                _log.warning("The cache cannot be used: %s", error)
            return None


class DiskCache:
    """``folder`` may be a function that finds it. It is opened on first use, and again if that failed."""

    def __init__(self, folder: Path | Callable[[], Path], size_limit: int) -> None:
        self._folder = folder
        self._size_limit = size_limit
        self._opened: diskcache.Cache | None = None
        self._guard = _Guard(sqlite3.Error, diskcache.Timeout)

    @property
    def _cache(self) -> diskcache.Cache:
        if self._opened is None:
            folder = self._folder() if callable(self._folder) else self._folder
            self._opened = diskcache.Cache(
                folder,
                size_limit=self._size_limit,
                timeout=5,
                disk_min_file_size=_LARGEST_ROW_BYTES,
                sqlite_secure_delete=1,
            )
        return self._opened

    def get(self, owner: str, key: str) -> Any:
        return self._guard(lambda: self._cache.get(f"{owner}/{key}"))

    def has(self, owner: str, key: str) -> bool:
        return bool(self._guard(lambda: f"{owner}/{key}" in self._cache))

    def set(self, owner: str, key: str, value: Any) -> bool:
        return bool(self._guard(lambda: self._cache.set(f"{owner}/{key}", value, expire=LIFETIME)))

    def purge(self, identifier: str) -> bool:
        def delete_all() -> bool:
            erase(self._cache, [name for name in self._cache if _is_owned(name, identifier)])
            return True

        return bool(self._guard(delete_all))


class RedisCache:
    """Also carries each upload to Celery workers, which need no shared disk. Redis's maxmemory bounds it."""

    def __init__(self, url: str) -> None:
        from redis import RedisError

        self._link = redis_link(url)
        self._guard = _Guard(RedisError)

    def _try(self, action: Callable[[Any], T], sending: int = 0) -> T | None:
        def with_a_client() -> T:
            with self._link.client(sending) as redis:
                return action(redis)

        return self._guard(with_a_client)

    def get(self, owner: str, key: str) -> Any:
        data = self._try(lambda redis: redis.get(f"momentscope:{owner}/{key}"))
        return self._guard(lambda: pickle.loads(data)) if data else None

    def has(self, owner: str, key: str) -> bool:
        return bool(self._try(lambda redis: redis.exists(f"momentscope:{owner}/{key}")))

    def set(self, owner: str, key: str, value: Any) -> bool:
        data = pickle.dumps(value)
        return bool(self._try(lambda redis: redis.set(f"momentscope:{owner}/{key}", data, LIFETIME), len(data)))

    def purge(self, identifier: str) -> bool:
        def delete_all(redis: Any) -> bool:
            for key in redis.scan_iter(f"momentscope:*{identifier}*/*", count=1000):
                redis.delete(key)
            return True

        return bool(self._try(delete_all))


class WithSpare:
    """A cache, and a small ``spare`` that takes what the first cannot, as when its disk is full."""

    def __init__(self, usual: Cache, spare: Cache) -> None:
        self._usual = usual
        self._spare = spare

    def get(self, owner: str, key: str) -> Any:
        value = self._usual.get(owner, key)
        return self._spare.get(owner, key) if value is None else value

    def has(self, owner: str, key: str) -> bool:
        return self._usual.has(owner, key) or self._spare.has(owner, key)

    def set(self, owner: str, key: str, value: Any) -> bool:
        return self._usual.set(owner, key, value) or self._spare.set(owner, key, value)

    def purge(self, identifier: str) -> bool:
        self._spare.purge(identifier)
        return self._usual.purge(identifier)


class StaysPurged:
    """A cache that keeps no result that arrives after its upload was purged, from whichever process."""

    def __init__(self, cache: Cache) -> None:
        self._cache = cache

    def get(self, owner: str, key: str) -> Any:
        return self._cache.get(owner, key)

    def has(self, owner: str, key: str) -> bool:
        return self._cache.has(owner, key)

    def set(self, owner: str, key: str, value: Any) -> bool:
        is_stored = self._cache.set(owner, key, value)
        # Looking afterwards needs no lock: either this sees the mark, or the purge sees the value.
        for identifier in owner.split():
            marked_until = self._cache.get("", _mark(identifier)) or 0
            if time.time() < marked_until:
                self._cache.purge(identifier)
                return False
        return is_stored

    def purge(self, identifier: str) -> bool:
        self._cache.set("", _mark(identifier), time.time() + _LATE_SECONDS)
        return self._cache.purge(identifier)


def _mark(identifier: str) -> str:
    return f"purged-{hashlib.sha256(identifier.encode()).hexdigest()}"
