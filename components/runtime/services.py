"""The configuration, store and cache of this process."""

from dataclasses import dataclass
from functools import cache

from components.runtime.cache import Cache, DiskCache, RedisCache
from components.runtime.config import Config
from components.runtime.store import UploadStore


@dataclass(frozen=True)
class Services:
    """``store`` is None where uploads cannot be reached: on the command line and on Celery workers."""

    config: Config
    cache: Cache
    store: UploadStore | None = None


@cache
def services() -> Services:
    config = Config.from_environment()
    config.home.mkdir(parents=True, exist_ok=True, mode=0o700)
    results = RedisCache(config.redis_url) if config.redis_url else DiskCache(config.home / "cache", config.cache_bytes)
    return Services(config, results, UploadStore(config.home / "uploads", config.quota_bytes))
