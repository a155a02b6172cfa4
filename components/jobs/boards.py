"""The board that a configuration calls for."""

from functools import cache

from components.jobs.board import Board
from components.jobs.schedule import Timing
from components.runtime.config import Config
from components.runtime.failures import UnavailableError
from components.runtime.ledger import FolderLedger, RedisLedger
from components.runtime.services import Services
from components.runtime.uploads import needed_by


@cache
def board_for(config: Config, timing: Timing) -> Board:
    if config.redis_url:
        return Board(RedisLedger(config.redis_url, "momentscope-jobs:"), timing, None)
    return Board(FolderLedger(lambda: config.scratch_folder() / "jobs", eviction_policy="none"), timing, config.jobs)


def forget_upload(services: Services, identifier: str) -> bool:
    """Remove the results and the jobs of an upload that has been deleted. Says whether all could be reached."""
    is_purged = services.cache.purge(identifier)
    try:
        board_for(services.config, Timing()).forget(lambda payload: identifier in needed_by(services, payload))
    except UnavailableError:
        return False
    return is_purged
