"""Small values that every process of a deployment can see: in a scratch folder, or in Redis."""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

import diskcache

from components.jobs.job import UnavailableError
from components.runtime.cache import erase
from components.runtime.redis_link import redis_link

Change = Callable[[bytes | None], bytes | None]


class Ledger(Protocol):
    """Every method raises UnavailableError if the ledger cannot be used."""

    def get(self, keys: Sequence[str]) -> list[bytes | None]: ...

    def put(self, key: str, value: bytes, seconds: float, *, only_if_new: bool = False) -> bool: ...

    def update(self, key: str, change: Change) -> None:
        """Replace a value atomically, unless ``change`` gives None. It may be called more than once."""

    def names(self, prefix: str) -> list[str]: ...

    def erase(self, keys: Sequence[str]) -> None: ...


class FolderLedger:
    def __init__(self, find_folder: Callable[[], Path]) -> None:
        self._find_folder = find_folder
        self._values: diskcache.Cache | None = None

    @contextmanager
    def _open(self) -> Iterator[diskcache.Cache]:
        try:
            # Another process starts afresh in a folder that was cleared away, and this one must join it there.
            if self._values is None or not Path(self._values.directory, "cache.db").exists():
                folder = self._find_folder()
                self._values = diskcache.Cache(folder, timeout=5, eviction_policy="none", sqlite_secure_delete=1)
            yield self._values
        except (OSError, sqlite3.Error, diskcache.Timeout) as error:
            raise UnavailableError(
                "The server has no room to keep track of long jobs. Ask whoever runs it to check its disk."
            ) from error

    def get(self, keys: Sequence[str]) -> list[bytes | None]:
        with self._open() as values:
            return [values.get(key) for key in keys]

    def put(self, key: str, value: bytes, seconds: float, *, only_if_new: bool = False) -> bool:
        with self._open() as values:
            write = values.add if only_if_new else values.set
            return bool(write(key, value, expire=seconds))

    def update(self, key: str, change: Change) -> None:
        with self._open() as values, values.transact():
            if (new := change(values.get(key))) is not None:
                values.set(key, new)

    def names(self, prefix: str) -> list[str]:
        with self._open() as values:
            return [key for key in values if key.startswith(prefix)]

    def erase(self, keys: Sequence[str]) -> None:
        with self._open() as values:
            erase(values, keys)


class RedisLedger:
    def __init__(self, url: str) -> None:
        self._link = redis_link(url)

    @contextmanager
    def _open(self, sending: int = 0) -> Iterator[Any]:
        from redis import RedisError

        try:
            with self._link.client(sending) as redis:
                yield redis
        except RedisError as error:
            raise UnavailableError(
                "The job queue (Redis) cannot be reached, or is full. Ask whoever runs the server to check it."
            ) from error

    def get(self, keys: Sequence[str]) -> list[bytes | None]:
        with self._open() as redis:
            return redis.mget([f"momentscope-jobs:{key}" for key in keys]) if keys else []

    def put(self, key: str, value: bytes, seconds: float, *, only_if_new: bool = False) -> bool:
        with self._open(len(value)) as redis:
            return bool(redis.set(f"momentscope-jobs:{key}", value, px=int(1000 * seconds), nx=only_if_new))

    def update(self, key: str, change: Change) -> None:
        name = f"momentscope-jobs:{key}"

        def attempt(pipe: Any) -> None:
            if (new := change(pipe.get(name))) is not None:
                pipe.multi()
                pipe.set(name, new)

        with self._open() as redis:
            redis.transaction(attempt, name)

    def names(self, prefix: str) -> list[str]:
        with self._open() as redis:
            found = redis.scan_iter(f"momentscope-jobs:{prefix}*", count=1000)
            return [name.decode().removeprefix("momentscope-jobs:") for name in found]

    def erase(self, keys: Sequence[str]) -> None:
        with self._open() as redis:
            for key in keys:
                redis.delete(f"momentscope-jobs:{key}")
