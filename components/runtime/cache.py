"""A bounded cache of derived results that all workers share. Losing it costs only time."""

import logging
import pickle
import sqlite3
from pathlib import Path
from typing import Any, Protocol

import diskcache

LIFETIME = 24 * 3600
_log = logging.getLogger(__name__)


class Cache(Protocol):
    """``owner`` names the source that a result derives from, so that deleting the source can purge it."""

    def get(self, owner: str, key: str) -> Any: ...
    def set(self, owner: str, key: str, value: Any) -> None: ...
    def purge(self, owner: str) -> None: ...


class MemoryCache:
    """For one command-line run."""

    def __init__(self) -> None:
        self._values: dict[tuple[str, str], Any] = {}

    def get(self, owner: str, key: str) -> Any:
        return self._values.get((owner, key))

    def set(self, owner: str, key: str, value: Any) -> None:
        self._values[owner, key] = value

    def purge(self, owner: str) -> None:
        self._values = {key: value for key, value in self._values.items() if key[0] != owner}


class DiskCache:
    def __init__(self, folder: Path, size_limit: int) -> None:
        self._cache = diskcache.Cache(folder, size_limit=size_limit, tag_index=True, timeout=5)

    def get(self, owner: str, key: str) -> Any:
        try:
            return self._cache.get(f"{owner}/{key}")
        except (OSError, sqlite3.Error, diskcache.Timeout, pickle.UnpicklingError, EOFError) as error:
            _log.warning("Cannot read the cache: %s", error)
            return None

    def set(self, owner: str, key: str, value: Any) -> None:
        try:
            self._cache.set(f"{owner}/{key}", value, expire=LIFETIME, tag=owner)
        except (OSError, sqlite3.Error, diskcache.Timeout) as error:
            _log.warning("Cannot write the cache: %s", error)

    def purge(self, owner: str) -> None:
        self._cache.evict(owner, retry=True)


class RedisCache:
    """Also carries each series to Celery workers, which need no shared disk. Redis's maxmemory bounds it."""

    def __init__(self, url: str) -> None:
        import redis

        self._redis: Any = redis.Redis.from_url(url, socket_timeout=10, socket_connect_timeout=2)
        self._failure = redis.RedisError

    def get(self, owner: str, key: str) -> Any:
        try:
            data = self._redis.get(f"momentscope:{owner}/{key}")
        except self._failure as error:
            _log.warning("Cannot read the cache: %s", error)
            return None
        return None if data is None else pickle.loads(data)

    def set(self, owner: str, key: str, value: Any) -> None:
        try:
            self._redis.set(f"momentscope:{owner}/{key}", pickle.dumps(value), ex=LIFETIME)
        except self._failure as error:
            _log.warning("Cannot write the cache: %s", error)

    def purge(self, owner: str) -> None:
        for key in self._redis.scan_iter(f"momentscope:{owner}/*"):
            self._redis.delete(key)
