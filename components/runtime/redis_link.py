"""The connection to Redis, made so that one which hangs costs a request little."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

PATIENCE_SECONDS = 2  # Redis answers in milliseconds, so this much silence means that it hangs
_REST_SECONDS = 5  # with the wait before it, less than the silence after which a job's worker counts as dead
_SLOWEST_BYTES_A_SECOND = 1_000_000  # of a tunnel to another machine
_LONGEST_SEND_SECONDS = 100  # the largest upload, at that speed


def redis_client(url: str, seconds: float = PATIENCE_SECONDS) -> Any:
    """One quick retry renews a connection that a restart has broken. After a timeout it would only double the wait."""
    import redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    retry = Retry(NoBackoff(), 1, supported_errors=(redis.ConnectionError,))
    return redis.Redis.from_url(url, socket_timeout=seconds, socket_connect_timeout=PATIENCE_SECONDS, retry=retry)


class RedisLink:
    """After a timeout it fails at once for a while, so that not every call of every request waits."""

    def __init__(self, url: str) -> None:
        self._quick = redis_client(url)
        self._patient = redis_client(url, _LONGEST_SEND_SECONDS)
        self._resting_until = 0.0

    @contextmanager
    def client(self, sending: int = 0) -> Iterator[Any]:
        """``sending`` is the size of a value, since a timeout covers the whole of a send. Raises RedisError."""
        import redis

        if time.monotonic() < self._resting_until:
            raise redis.TimeoutError("Redis did not answer a moment ago.")
        try:
            if sending > _SLOWEST_BYTES_A_SECOND:
                self._quick.ping()
                yield self._patient
            else:
                yield self._quick
        except redis.TimeoutError:
            self._resting_until = time.monotonic() + _REST_SECONDS
            raise


@cache
def redis_link(url: str) -> RedisLink:
    """The cache and the job board share one, so that what either learns spares the other."""
    return RedisLink(url)
