"""The configuration, store and cache of this process."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from components.runtime.cache import Cache, DiskCache, RedisCache, WithSpare
from components.runtime.config import Config
from components.runtime.store import UploadStore

_SPARE_BYTES = 24_000_000  # Docker gives a container 64 MB of shared memory


@dataclass(frozen=True)
class Services:
    """``store`` is None where uploads cannot be reached: on the command line and on Celery workers."""

    config: Config
    cache: Cache
    store: UploadStore | None = None


@cache
def services() -> Services:
    """Nothing here may fail: samples, and the uploads that are there, need no writable home."""
    config = Config.from_environment()
    with suppress(OSError):
        config.home.mkdir(parents=True, exist_ok=True, mode=0o700)
    results: Cache
    if config.redis_url:
        results = RedisCache(config.redis_url)
    else:
        spare = DiskCache(lambda: config.scratch_folder() / "cache", _SPARE_BYTES)
        results = WithSpare(DiskCache(config.home / "cache", config.cache_bytes), spare)
    return Services(config, results, UploadStore(config.home / "uploads", config.quota_bytes))


def worker_services() -> Services:
    """A Celery worker may be on another machine, so it gets uploads through the cache alone."""
    usual = services()
    return Services(usual.config, usual.cache) if usual.config.redis_url else usual
