"""The configuration, store and cache of this process."""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from components.runtime.cache import Cache, SharedCache, on_disk
from components.runtime.config import Config
from components.runtime.ledger import RedisLedger
from components.runtime.store import UploadStore

# Docker gives a container 64 MB of shared memory, which also holds the jobs' board and perhaps the kernels.
_SPARE_SHARE = 3 / 8
_USUAL_SPARE_BYTES = 24_000_000
_MOST_SPARE_BYTES = 250_000_000  # the scratch folder is usually in memory


@dataclass(frozen=True)
class Services:
    """``store`` is None where uploads cannot be reached: on the command line and on Celery workers."""

    config: Config
    cache: Cache
    store: UploadStore | None = None


def _spare_bytes(config: Config) -> int:
    try:
        room = shutil.disk_usage(config.scratch_folder()).total
    except OSError:
        return _USUAL_SPARE_BYTES
    return min(int(_SPARE_SHARE * room), _MOST_SPARE_BYTES, config.cache_bytes)


@cache
def services() -> Services:
    """Nothing here may fail: samples, and the uploads that are there, need no writable home."""
    config = Config.from_environment()
    with suppress(OSError):
        config.home.mkdir(parents=True, exist_ok=True, mode=0o700)
    if config.redis_url:
        # It also carries each upload to Celery workers, which need no shared disk.
        results = SharedCache(RedisLedger(config.redis_url, "momentscope:"))
    else:
        spare = on_disk(lambda: config.scratch_folder() / "cache", _spare_bytes(config))
        results = SharedCache(on_disk(lambda: config.home / "cache", config.cache_bytes), spare)
    return Services(config, results, UploadStore(config.home / "uploads", config.quota_bytes))


def worker_services() -> Services:
    """A Celery worker may be on another machine, so it gets uploads through the cache alone."""
    usual = services()
    return Services(usual.config, usual.cache) if usual.config.redis_url else usual
